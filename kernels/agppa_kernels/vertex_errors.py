"""The products of a linear program's point and its errors that have no unit, in one pass over the matrix."""

import math

from numpy import uint64

from agppa_kernels.residuals import TINY
from agppa_kernels.runtime.arrays import Repeatable, Vec
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.sparse import Rows, entry


@kernel
def column_errors(
    A: Rows,
    c: Vec,
    lower: Repeatable,
    upper: Repeatable,
    x: Vec,
    y: Vec,
    rounding: float,
    Ax: Vec,
    row_terms: Vec,
    priced: Vec,
) -> tuple[float, float, float]:
    """Add Ax and |A| |x| to zeros, and write A'y. A is by columns, and each sum runs from its first term to its last.

    Returns the largest dual violation over its own terms, and the sum and the norm of the columns' terms in the gap.
    Those two leave out each reduced cost that is at most ``rounding`` times its terms.
    """
    worst = total = square = 0.0
    for j in range(x.size):
        price, terms = 0.0, abs(c[j])
        for k in range(uint64(A.start[j]), uint64(A.start[j + 1])):
            i, value = A.columns[k], entry(A, k)
            price += value * y[i]
            terms += abs(value * y[i])
            Ax[i] += value * x[j]
            row_terms[i] += abs(value * x[j])
        priced[j] = price
        reduced = c[j] - price
        bound = lower[j] if reduced > 0 else upper[j]
        is_absorbed = abs(bound) < math.inf
        worst = max(worst, 0.0 if is_absorbed else abs(reduced) / (terms + TINY))
        is_rounding = abs(reduced) <= rounding * terms < math.inf
        term = 0.0 if is_rounding else reduced * (x[j] - (bound if is_absorbed else 0.0))
        total += term
        square += term * term
    return worst, total, math.sqrt(square)


@kernel
def row_errors(
    lower: Repeatable, upper: Repeatable, y: Vec, rounding: float, Ax: Vec, terms: Vec
) -> tuple[float, float, float]:
    """The same three for the rows. The last two leave out each row that misses its bound only by rounding."""
    worst = total = square = 0.0
    for i in range(y.size):
        nearest = min(max(Ax[i], lower[i]), upper[i])
        worst = max(worst, abs(Ax[i] - nearest) / (abs(nearest) + terms[i] + TINY))
        bound = lower[i] if y[i] > 0 else upper[i]
        slack = Ax[i] - (bound if abs(bound) < math.inf else 0.0)
        term = 0.0 if abs(slack) <= rounding * terms[i] < math.inf else y[i] * slack
        total += term
        square += term * term
    return worst, total, math.sqrt(square)
