"""The sums behind the KKT residuals."""

import math

from agppa_kernels.arrays import Vec
from agppa_kernels.jit import vector_kernel


@vector_kernel
def row_sums(activity: Vec, y: Vec, lower: Vec, upper: Vec) -> tuple[float, float, float, float]:
    """With r the distance of Ax from its bounds: ||r||^2, max r, |y|'r, and the rows' part of the dual objective."""
    square = largest = worth = value = 0.0
    for i in range(y.size):
        violation = max(lower[i] - activity[i], activity[i] - upper[i], 0.0)
        square += violation * violation
        largest = max(largest, violation)
        worth += violation * abs(y[i])
        bound = lower[i] if y[i] > 0 else upper[i]
        value += y[i] * (bound if abs(bound) < math.inf else 0.0)
    return square, largest, worth, value


@vector_kernel
def column_sums(priced: Vec, x: Vec, c: Vec, lower: Vec, upper: Vec) -> tuple[float, float, float, float, float]:
    """With r the part of c - A'y that no finite bound absorbs, and ``priced`` = A'y:

    ||r||^2, max |r|, |x|'|r|, the bounds' part of the dual objective, and c'x.
    """
    square = largest = worth = value = cost = 0.0
    for j in range(x.size):
        reduced = c[j] - priced[j]
        bound = lower[j] if reduced > 0 else upper[j]
        absorbed = abs(bound) < math.inf
        violation = 0.0 if absorbed else abs(reduced)
        square += violation * violation
        largest = max(largest, violation)
        worth += violation * abs(x[j])
        value += reduced * (bound if absorbed else 0.0)
        cost += c[j] * x[j]
    return square, largest, worth, value, cost
