"""A look at what presolve might find, in one sweep over the matrix as it is stored."""

import math

from agppa_kernels.runtime.arrays import Bytes, Repeatable, Table, Vec
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.sparse import Rows, entry, fetch_for

HAS_LOWER, HAS_UPPER = 1, 2  # the bits of ``sides``
LEAST, MOST, SIZE = range(3)  # the columns of ``rows``
# Further bits of ``sides``: a column can only raise the row from its bound, more than one can, the same two for
# lowering it, and a column has no bound. A long column counts as more than one, as it would not be substituted.
RAISED, RAISED_AGAIN, LOWERED, LOWERED_AGAIN, HAS_FREE = 4, 8, 16, 32, 64
SHORT = 8


@kernel
def survey_columns(A: Rows, c: Vec, lower: Repeatable, upper: Repeatable, sides: Bytes, rows: Table) -> tuple[int, int]:
    """Add some columns to each row's size, range of activity and bits.

    Return how many of them are fixed or held back by no row, and how many nonzeros those have.
    """
    start = A.start
    columns = 0
    nonzeros = 0
    for j in range(c.size):
        locks = 0
        low, high = lower[j], upper[j]
        is_long = start[j + 1] - start[j] > SHORT
        is_free = low == -math.inf and high == math.inf and not is_long
        for k in range(start[j], start[j + 1]):
            fetch_for(A, k, rows, 3)
            fetch_for(A, k, sides)
            i = A.columns[k]
            a = entry(A, k)
            rows[i, LEAST] += min(a * low, a * high)
            rows[i, MOST] += max(a * low, a * high)
            rows[i, SIZE] += 1
            locks |= (sides[i] & (HAS_LOWER | HAS_UPPER)) << (2 * (a < 0))  # the upper two are for negative entries
            once = RAISED if (a > 0) == (low > -math.inf) else LOWERED
            sides[i] |= once | (sides[i] & once) << 1 | is_long * once << 1 | is_free * HAS_FREE
        falls = c[j] >= 0 and not locks & (HAS_LOWER | HAS_UPPER << 2)
        rises = c[j] <= 0 and not locks & (HAS_UPPER | HAS_LOWER << 2)
        if falls or rises or low == high:
            columns += 1
            nonzeros += int(start[j + 1]) - int(start[j])
    return columns, nonzeros
