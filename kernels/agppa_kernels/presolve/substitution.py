"""Columns that a row determines: implied free columns, doubleton equations and slacks."""

import math

import numpy as np

from agppa_kernels.presolve.columns import count_locks
from agppa_kernels.presolve.editing import HUGE, ROUNDING, bound, has_huge_end, open_side, record, remove, scaled_range
from agppa_kernels.presolve.pivoting import eliminate, find, room_to_grow
from agppa_kernels.presolve.records import RELAX, Workspace, wide
from agppa_kernels.presolve.rows import fold_row, measure
from agppa_kernels.runtime.jit import helper, kernel

SMALL_PIVOT = 0.01  # of the largest entry of its column, or failing that of its row
MOST_GROWTH = 1e6  # by which a chain of substitutions may magnify an error, as along states that decay
SHORT_ROW = 100  # the activity of a longer row is not worked out again within a sweep
SMALL_BLOCK = 200  # the fill of a pivot is counted only if it changes no more entries than this
NONE = -1


@helper
def _largest(w: Workspace, index: int) -> float:
    line = w.lines[index]
    largest = 0.0
    for k in range(line.start, line.start + line.size):
        largest = max(largest, abs(w.entries[k].value))
    w.tally[0].work += line.size
    return largest


@helper
def _grown(growth: float, ratio: float) -> float:
    """For a column whose entry is ``ratio`` times the pivot. A ratio past 1 / SMALL_PIVOT is a change of units."""
    return growth * min(abs(ratio), 1 / SMALL_PIVOT)


@helper
def _pass_on_growth(w: Workspace, i: int, j: int, pivot: float) -> None:
    row = w.lines[i]
    for k in range(row.start, row.start + row.size):
        other = w.lines[w.entries[k].other]
        other.growth = max(other.growth, _grown(w.lines[j].growth, w.entries[k].value / pivot))


@helper
def _implying_entry(w: Workspace, j: int, side: float, smallest: float) -> int:
    """The position in column j of a row that implies its bound on ``side``, or NONE.

    A violation of that row reaches x_j divided by the coefficient, so coefficients below ``smallest`` do not count.
    """
    column = w.lines[j]
    if column.stale or abs(bound(column, side)) == math.inf:
        return NONE
    for k in range(column.start, column.start + column.size):
        i = wide(w.entries[k].other)
        value = w.entries[k].value
        row = w.lines[i]
        limit = bound(row, side * value)
        if abs(value) < smallest or abs(limit) >= HUGE or (row.stale and row.size > SHORT_ROW):
            continue
        if row.stale:
            measure(w, i)
        # With the other terms as helpful to the row as they can be, this one must still make up limit - rest.
        own = value * bound(column, -side)
        wanted = value * bound(column, side)
        total, unbounded = (row.most, row.most_open) if side * value > 0 else (row.least, row.least_open)
        if unbounded == (abs(own) >= HUGE):
            rest = total if unbounded else total - own
            if np.sign(side * value) * (limit - rest - wanted) >= -ROUNDING * (abs(limit) + abs(rest)):
                return k
    return NONE


@helper
def _fill_is_small(w: Workspace, i: int, j: int) -> bool:
    """Whether a pivot on (i, j) adds no more nonzeros than leave with that row and column."""
    row, column = w.lines[i], w.lines[j]
    block = (row.size - 1) * (column.size - 1)
    allowed = row.size + column.size - 1
    if allowed < block <= SMALL_BLOCK:
        block = 0
        for k in range(column.start, column.start + column.size):
            for s in range(row.start, row.start + row.size):
                block += find(w, wide(w.entries[k].other), wide(w.entries[s].other)) < 0
    room = room_to_grow(w, i, wide(column.size)) + room_to_grow(w, j, wide(row.size))
    return block <= allowed and (column.size == 1 or w.tally[0].entries + room <= w.entries.size)


@helper
def _choose_pivot(w: Workspace, j: int, free: bool, side: float, smallest: float) -> int:
    """The position in column j of the shortest row that can determine it and then leave, or NONE.

    That is an equality or, if ``side`` is not 0, the one row that stops x_j on its way to that side. Unless x_j is
    free, the row must have just one other column to take its bounds. Then, and if x_j is long, it goes only if it is
    the shorter of the two.
    """
    column = w.lines[j]
    best = NONE
    best_size = w.lines.size
    for k in range(column.start, column.start + column.size):
        i = wide(w.entries[k].other)
        value = w.entries[k].value
        row = w.lines[i]
        tight = row.lower == row.upper or (side != 0 and abs(bound(row, side * value)) < HUGE)
        if not tight or row.size >= best_size or not (free or row.size == 2):
            continue
        if row.size == 2 and (not free or column.size > SHORT_ROW):
            partner = w.entries[2 * row.start + 1 - w.entries[k].twin]
            shorter = w.lines[partner.other].size < column.size and row.lower == row.upper
            shorter &= not w.lines[partner.other].curved
            if not free and abs(value) < SMALL_PIVOT * abs(partner.value):
                continue
            if shorter and abs(partner.value) >= SMALL_PIVOT * abs(value):
                continue
        if abs(value) < smallest and abs(value) < SMALL_PIVOT * _largest(w, i):
            continue
        if column.growth <= SMALL_PIVOT * MOST_GROWTH or _grown(column.growth, _largest(w, i) / value) <= MOST_GROWTH:
            best = k
            best_size = row.size
    return best


@helper
def _is_slack(w: Workspace, j: int, side: float) -> bool:
    """Whether a column singleton should become the range of its row.

    A cost would move to the row's other columns. That is done only if the row's dual is known to be at least as
    large, since a penalty that is never paid would swamp their costs.
    """
    column = w.lines[j]
    low, high = scaled_range(w.entries[column.start].value, column.lower, column.upper)
    moderate = not has_huge_end(low, high)
    row = w.lines[w.entries[column.start].other]
    if column.cost == 0:
        return moderate and (row.lower == row.upper or row.size <= SHORT_ROW)
    return moderate and side != 0 and abs(bound(row, side * w.entries[column.start].value)) < HUGE


@helper
def _substitute(w: Workspace, j: int, slacks: bool) -> None:
    column = w.lines[j]
    down, up = count_locks(w, j)
    smallest = SMALL_PIVOT * _largest(w, j)
    below = _implying_entry(w, j, 1.0, smallest)
    above = _implying_entry(w, j, -1.0, smallest)
    free_below = below != NONE or column.lower == -math.inf
    free_above = above != NONE or column.upper == math.inf
    # If nothing is lost by moving x_j to one side and only one row is in the way, that row can be made tight.
    side = 1.0 if free_below and down == 1 and column.cost >= 0 else 0.0
    side = -1.0 if free_above and up == 1 and column.cost <= 0 else side
    position = _choose_pivot(w, j, free_below and free_above, side, smallest)
    is_slack = position == NONE
    if is_slack:
        if not (slacks and _is_slack(w, j, side)):
            return
        position = column.start
        side = side if column.cost != 0 else 0.0
    i = wide(w.entries[position].other)
    pivot = w.entries[position].value
    if not _fill_is_small(w, i, j):
        return
    for source, end in ((below, 1.0), (above, -1.0)):
        if source != NONE:
            entry = w.entries[source]
            record(w, RELAX, j, wide(entry.other), entry.value, end, wide(column.size))
            open_side(column, end)
    row = w.lines[i]
    if side != 0:
        row.lower = row.upper = bound(row, side * pivot)
    if not is_slack:  # whose bounds hold it in place
        _pass_on_growth(w, i, j, pivot)
    eliminate(w, i, j, pivot)
    if row.lower == -math.inf and row.upper == math.inf:
        remove(w, i)
    elif row.size == 1:
        fold_row(w, i, wide(w.entries[row.start].other), w.entries[row.start].value)


@kernel
def substitute_columns(w: Workspace, slacks: bool, first: int) -> int:
    """Try to eliminate the untried columns, or else the slacks, from line ``first`` on. Return where a pause fell."""
    tally = w.tally[0]
    for j in range(first, w.lines.size):
        if tally.work > tally.pause:
            return j
        if not w.alive[j] or w.lines[j].curved:
            continue
        column = w.lines[j]
        if (column.size == 1 if slacks else column.size > 0 and not column.tried) and column.lower < column.upper:
            _substitute(w, j, slacks)
            column.tried = True
    return w.lines.size
