"""Whether a program is worth copying for presolve."""

from itertools import pairwise

import numpy as np

from agppa_cli.lp.model import Program
from agppa_cli.lp.products.passes import LARGE
from agppa_cli.system.tasks import Task
from agppa_kernels.presolve.forecast import (
    HAS_FREE,
    HAS_LOWER,
    HAS_UPPER,
    LOWERED,
    LOWERED_AGAIN,
    RAISED,
    RAISED_AGAIN,
    survey_columns,
)
from agppa_kernels.runtime.arrays import Bytes, Mask

SMALL_PROGRAM = 30_000  # nonzeros, up to which presolve is always tried, as it takes only milliseconds
PROMISING = 0.05  # the share of the rows, or of the whole program, that must be in sight
# The copy of a large program takes most of a solve's memory and the time of a hundred passes, so more must be in sight.
# Reductions take out short lines: with more entries than this to a line, that holds whatever its equalities may allow.
LONG_LINES, LARGE_SHARE = 8, 0.25
NONZEROS_PER_CALL = 20_000_000


def is_promising(lp: Program) -> Task[bool]:
    """Judge by the lines that a first round of reductions would take out. It needs no memory but vectors."""
    (m, n), nonzeros = lp.A.shape, lp.A.nnz
    bulky = nonzeros > max(LARGE, LONG_LINES * (m + n))
    if nonzeros <= SMALL_PROGRAM:
        return True
    pivots = int(np.count_nonzero(lp.row_lower == lp.row_upper))
    if lp.Q is not None:
        pivots = min(pivots, n - int(np.count_nonzero(lp.curved)))
    has_pivots = not bulky and pivots >= PROMISING * m
    if has_pivots and nonzeros <= LARGE:
        return True  # which columns the equalities determine shows only by trying
    if not bulky and lp.Q is None and not lp.c.any():
        return True  # without costs, any column that only one row holds back may go
    (least, most, size), sides, columns, column_nonzeros = yield from _survey(lp)
    redundant = (least >= lp.row_lower) & (most <= lp.row_upper)
    forcing = (least >= lp.row_upper) | (most <= lp.row_lower)
    going = redundant | forcing | (size <= 1)
    rows = np.count_nonzero(going)
    # Singletons in one row are parallel, so all but one or two a row may go.
    singletons = max(int(np.count_nonzero(np.diff(lp.A.indptr) == 1)) - m, 0)
    in_sight = rows + size[going].sum() + columns + column_nonzeros + 2 * singletons
    if has_pivots and np.count_nonzero(going | _may_determine_a_column(lp, size, sides)) >= PROMISING * m:
        return True
    if nonzeros > LARGE:
        return bool(in_sight >= LARGE_SHARE * (m + n + nonzeros))
    return bool(rows >= PROMISING * m or in_sight >= PROMISING * (m + n + nonzeros))


def _may_determine_a_column(lp: Program, size: np.ndarray, sides: Bytes) -> Mask:
    """The equalities with two entries, with a free column, or with one column that balances all the others."""
    is_alone = (sides & (RAISED | RAISED_AGAIN) == RAISED) | (sides & (LOWERED | LOWERED_AGAIN) == LOWERED)
    return (lp.row_lower == lp.row_upper) & (is_alone | (sides & HAS_FREE > 0) | (size == 2))


def _survey(lp: Program) -> Task[tuple[np.ndarray, Bytes, int, int]]:
    m, n = lp.A.shape
    A = lp.A.columns
    costs = lp.known_costs
    sides = np.isfinite(lp.row_lower) * np.uint8(HAS_LOWER) | np.isfinite(lp.row_upper) * np.uint8(HAS_UPPER)
    rows = np.zeros((m, 3))
    found = np.zeros(2, np.int64)
    marks = np.arange(0, lp.A.nnz, NONZEROS_PER_CALL, dtype=A.start.dtype)
    for first, stop in pairwise([*np.searchsorted(A.start, marks), n]):
        yield
        c, lower, upper = (vector[first:stop] for vector in (costs, lp.lower, lp.upper))
        found += survey_columns(A._replace(start=A.start[first:]), c, lower, upper, sides, rows)
    return rows.T, sides, int(found[0]), int(found[1])
