"""The data of Gaussian elimination, and of the factor that it leaves."""

from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, cast

import numpy as np

from agppa_kernels.runtime.arrays import Idx, Int32, Vec, Words
from agppa_kernels.runtime.records import record_type, wide

# Rows and columns are both lines: row i is line i and the k-th column on offer is line m + k.
# start, size, room   its entries in the pool; a row has only the pattern
# count               its entries in lines that are still active
# rank                its place in the order of pivots, ACTIVE or DEPENDENT
# next, previous      the lines of the same kind and count; a negative ``previous`` is -1 minus the place of the head
# largest             the size of a column's largest active entry
LINE = record_type("largest", "start size room count rank next previous")
ACTIVE, DEPENDENT = -1, -2
# An entry of L (not yet divided by its pivot), of U, or a pivot.
ENTRY = record_type("value", "row column")
# smallest: a column with no larger entry is dependent; threshold: the least share of its column that a pivot has
# used, found: how much of the pool and of the entries is taken; wanted: how much more of each the next pivot needs
# rows_left, columns_left, entries_left: the active submatrix
PROGRESS = record_type(
    "smallest threshold", counters="rows rank used found wanted rows_left columns_left entries_left work"
)

SPAN = record_type(integers="start stop limit")
# rows: the positions that it began with; size: those in use; used: of the pool
# full: the last update did not fit, so the factor is void; spike, eta: the lengths of those vectors
EXTENT = record_type(counters="rows size used spike eta work", flags="full")
NO_ROW = 2**32 - 1  # is at a position that the exchange of a column has added
L_COLUMNS, U_COLUMNS, U_ROWS, L_ROWS = map(wide, range(4))
# Arguments of a solve. As NumPy's booleans, they do not make numba compile it once for each value.
PLAIN, TRANSPOSED = DISCARD, KEEP = cast(tuple[bool, bool], (np.False_, np.True_))

if TYPE_CHECKING:
    Lines: TypeAlias = Any
    Entries: TypeAlias = Any
    Progress: TypeAlias = Any
    Spans: TypeAlias = Any
    Extent: TypeAlias = Any
else:
    Lines, Entries, Progress, Spans, Extent = (np.ndarray[Any, kind] for kind in (LINE, ENTRY, PROGRESS, SPAN, EXTENT))


class Elimination(NamedTuple):
    lines: Lines
    other: Int32  # the pool: the lines that cross
    value: Vec
    heads: Int32  # the first row with count k is at 2k, and the first column at 2k + 1
    entries: Entries
    multipliers: Vec  # zeros, by row, between pivots
    progress: Progress  # one record


class Sparse(NamedTuple):
    """Room for the nonzeros of a vector. Their number is passed beside it."""

    where: Idx
    value: Vec


class Factor(NamedTuple):
    """B = L U, with rows and columns numbered by position, which is their place in the order of pivots.

    Each triangle is stored by columns and by rows. A Forrest-Tomlin update borders both with one new position, and
    retires the position of the column that leaves by setting its ``inverse`` to 0. So nothing is ever deleted.
    A new row of B borders L in the same way.
    """

    spans: Spans  # of line p of triangle t, at t * inverse.size + p
    where: Idx  # the pool
    value: Vec
    inverse: Vec  # of U's diagonal
    row_at: Idx
    variable_at: Idx
    row_position: Idx
    variable_position: Idx  # meaningful for basic variables
    dense: Vec  # zeros, between solves
    marks: Words  # one bit for each entry of ``dense`` that may be nonzero
    spike: Sparse  # L^-1 a of the entering column
    eta: Sparse  # U^-T e of the leaving one
    extent: Extent  # one record
