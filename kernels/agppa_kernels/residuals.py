"""The sums behind the KKT residuals.

The duality gap is the sum of one complementarity term per row and per column. Their ``worth`` is |sum| + norm: what
they are worth in objective, with no credit for a few large terms that happen to cancel. To undo scaling, each
violation is divided by its ``unit``, and a column's is multiplied by ``scale``, unless that vector is empty.
"""

import math
import sys

from numpy import uint64

from agppa_kernels.runtime.arrays import Repeatable, Vec
from agppa_kernels.runtime.intrinsics import bits_of, float_of
from agppa_kernels.runtime.jit import kernel, vector_kernel

TINY = sys.float_info.min


@vector_kernel
def row_sums(
    product: Vec, sign: float, y: Vec, lower: Repeatable, upper: Repeatable, unit: Vec
) -> tuple[float, float, float, float]:
    """With Ax = sign ``product`` and r its distance from its bounds:

    ||r||^2, max r, the rows' worth and part of the dual objective.
    """
    square = terms = terms_square = value = 0.0
    largest = 0
    for i in range(y.size):
        activity, low, high = sign * product[i], lower[i], upper[i]
        violation = max(low - activity, activity - high, 0.0) / (unit[i] if unit.size else 1.0)
        square += violation * violation
        largest = max(largest, bits_of(violation))
        bound = low if y[i] > 0 else high
        bound = bound if abs(bound) < math.inf else 0.0
        term = y[i] * (activity - bound)
        terms += term
        terms_square += term * term
        value += y[i] * bound
    return square, float_of(largest), abs(terms) + math.sqrt(terms_square), value


@vector_kernel
def column_sums(
    priced: Vec, x: Vec, c: Vec, lower: Repeatable, upper: Repeatable, unit: Vec, scale: float
) -> tuple[float, float, float, float, float]:
    """With ``priced`` = A'y and r the part of c - A'y that no finite bound absorbs:

    ||r||^2, max |r|, the columns' worth and part of the dual objective, and c'x.
    """
    square = terms = terms_square = value = cost = 0.0
    largest = 0
    for j in range(x.size):
        reduced, low, high, factor = c[j] - priced[j], lower[j], upper[j], scale / unit[j] if unit.size else 1.0
        bound = low if reduced > 0 else high
        violation = 0.0 if abs(bound) < math.inf else abs(reduced) * factor
        bound = bound if abs(bound) < math.inf else 0.0
        square += violation * violation
        largest = max(largest, bits_of(violation))
        term = reduced * (x[j] - bound)
        terms += term
        terms_square += term * term
        value += reduced * bound
        cost += c[j] * x[j]
    return square, float_of(largest), abs(terms) + math.sqrt(terms_square), value, cost


@kernel
def worst_row(activity: Vec, lower: Repeatable, upper: Repeatable, terms: Vec, floor: Vec) -> tuple[float, int]:
    """The largest violation over the row's ``terms``, its ``floor`` and the bound that it misses, and that row."""
    worst, line = 0.0, 0
    for i in range(activity.size):
        nearest = min(max(activity[i], lower[i]), upper[i])
        error = abs(activity[i] - nearest) / (abs(nearest) + terms[i] + floor[i if floor.size > 1 else 0] + TINY)
        if not error <= worst:
            worst, line = error if error < math.inf else math.inf, i
    return worst, line


@kernel
def worst_column(
    priced: Vec, c: Vec, lower: Repeatable, upper: Repeatable, terms: Vec, floor: Vec
) -> tuple[float, int]:
    """The same for the reduced costs that no bound absorbs, with the cost in place of the bound."""
    worst, line = 0.0, 0
    for j in range(c.size):
        reduced = c[j] - priced[j]
        absorbed = abs(lower[j] if reduced > 0 else upper[j]) < math.inf
        error = 0.0 if absorbed else abs(reduced) / (abs(c[j]) + terms[j] + floor[j if floor.size > 1 else 0] + TINY)
        if not error <= worst:
            worst, line = error if error < math.inf else math.inf, j
    return worst, line


@kernel
def keep_supported(multiplier: Vec, lower: Repeatable, upper: Repeatable, kept: Vec) -> None:
    """Copy each multiplier whose sign points to a finite bound into ``kept``, which is 0 and is not written else."""
    for i in range(kept.size):
        if multiplier[i] != 0 and abs(lower[i] if multiplier[i] > 0 else upper[i]) < math.inf:
            kept[i] = multiplier[i]


@kernel
def value_and_leak(vector: Vec, up: Repeatable, down: Repeatable) -> tuple[float, float]:
    """The sum of v_i (up_i if v_i > 0 else down_i) over the finite slopes, and the largest |v_i| at an infinite one."""
    value = leak = 0.0
    for i in range(vector.size):
        slope = up[i] if vector[i] > 0 else down[i]
        value += vector[i] * (slope if abs(slope) < math.inf else 0.0)
        leak = max(leak, 0.0 if abs(slope) < math.inf else abs(vector[i]))
    return value, leak


@kernel
def largest_finite_sizes(lower: Repeatable, upper: Repeatable, out: Vec) -> None:
    """Overwrite ``out`` with the size of the larger finite bound of each line, or 0 if it has none."""
    for i in range(out.size):
        low, high = abs(lower[i]), abs(upper[i])
        out[i] = max(low if low < math.inf else 0.0, high if high < math.inf else 0.0)


@kernel
def gather_sizes(vector: Vec, stride: int, out: Vec) -> int:
    """Write the size of every stride-th finite nonzero into ``out``, and return how many that are."""
    count = skip = 0
    for entry in vector:
        if 0 < abs(entry) < math.inf:
            if skip == 0:
                out[count], count, skip = abs(entry), count + 1, stride
            skip -= 1
    return count


@kernel
def survey_bounds(lower: Repeatable, upper: Repeatable) -> tuple[float, float, bool]:
    """The least size of a nonzero bound, how far from 0 the finite ones let a value go, and whether any two cross."""
    least, furthest, crossed = math.inf, 0.0, False
    for i in range(lower.size):
        for outwards in (-lower[i], upper[i]):
            least = min(least, abs(outwards) if outwards != 0 else math.inf)
            furthest = max(furthest, outwards if outwards < math.inf else 0.0)
        crossed |= not upper[i] - lower[i] >= 0  # which holds too if both are the same infinity
    return least, furthest, crossed


@kernel
def widen_huge(bounds: Vec, huge: float) -> bool:
    """Make each bound of this size or more infinite. Returns whether any is not a number."""
    has_nan = False
    for k in range(bounds.size):
        has_nan |= math.isnan(bounds[k])
        if huge <= abs(bounds[k]) < math.inf:  # a needless write would copy a page of a mapped file
            bounds[k] *= math.inf
    return has_nan


@kernel
def keep_within(x: Vec, lower: Repeatable, upper: Repeatable, out: Vec) -> None:
    """Write x, clipped to its bounds, into ``out``, which comes in as zeros. Leading zeros are not written."""
    first = 0
    while first < x.size and x[first] == 0 and lower[first] <= 0 <= upper[first]:
        first += 1
    for j in range(uint64(first), uint64(x.size)):
        value = lower[j] if x[j] < lower[j] else x[j]
        out[j] = upper[j] if value > upper[j] else value


@vector_kernel
def squared_distance(first: Vec, second: Vec) -> float:
    square = 0.0
    for k in range(first.size):
        square += (first[k] - second[k]) ** 2
    return square
