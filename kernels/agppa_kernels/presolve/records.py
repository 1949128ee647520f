"""The data of presolve.

Rows and columns are both *lines*: row i is line i and column j is line m + j. Each nonzero is stored twice, once in its
row and once in its column.
"""

from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from agppa_kernels.runtime.arrays import Int32, Mask
from agppa_kernels.runtime.records import record_type, wide

# start, size, room   its entries are entries[start : start + size], and may grow to ``room`` in place
# least, most         a row's range of activity, without the infinite terms, which are counted beside them
# growth              the most by which an error in a column is magnified in the columns that were replaced by it
# changes             edits since the simple rules last looked at it
# stale               a row's activity is out of date; a column's bounds have moved and its rows do not know yet
# hashed, tried       it is as the search for parallel lines, or for substitutions, last saw it
# curved              Q touches this column, so ``cost`` is only a part of its gradient: it goes only if it is fixed
LINE = record_type(
    "lower upper cost least most growth",
    "start size room changes least_open most_open",
    "queued stale hashed tried curved",
)
# other: the line that crosses here; twin: where that line keeps the same nonzero
ENTRY = record_type("value", "other twin")
# One reduction. It holds the bounds and cost of ``line``, the bounds of ``other``, and saved[start:stop].
STEP = record_type("factor side cost lower upper other_lower other_upper", "kind line other start stop")
# rows: m; entries, steps, saved: how much of those arrays is used; work: entries visited; pause: when to return
# witness, partner: lines whose weights make a Farkas vector or a ray; the first weight is 0 while there is none
TALLY = record_type(
    "offset witness_weight partner_weight",
    counters="rows entries steps saved queue_head queued removed work pause witness partner",
)

# The kinds of step. ``side`` is 1 for a lower bound and -1 for an upper bound.
FIX = wide(0)  # column ``line`` was fixed at ``lower``; saved: the column
TIGHTEN = wide(1)  # row ``other`` = factor * ``line`` gave it the bound on ``side``, or none if that is 0
FORCE = wide(2)  # row ``line`` only just reaches its bound on ``side``; saved: the row
REPAIR = wide(3)  # column ``other``, with coefficient ``factor``, will make row ``line`` hold; saved: the row
PIVOT = wide(4)  # column ``line`` was eliminated on coefficient ``factor`` in row ``other``; saved: the column
RELAX = wide(5)  # row ``other`` implies the bound on ``side`` of column ``line``; saved: the column
LOOSEN = wide(6)  # row ``line`` cannot pass its bound on ``side``
MERGE = wide(7)  # column ``other`` = factor * column ``line`` became part of it

if TYPE_CHECKING:
    Lines: TypeAlias = Any
    Entries: TypeAlias = Any
    Steps: TypeAlias = Any
    Tally: TypeAlias = Any
else:
    Lines, Entries, Steps, Tally = (np.ndarray[Any, record] for record in (LINE, ENTRY, STEP, TALLY))


class Workspace(NamedTuple):
    """A program under reduction, and the trail of steps that led to it."""

    lines: Lines
    alive: Mask  # apart from the records, so that a sweep passes over the lines that have gone without fetching them
    entries: Entries
    queue: Int32  # a ring of the lines that the simple rules should look at
    steps: Steps
    saved: Entries  # copies of lines, for the steps
    tally: Tally  # one record
