"""Fixed and empty columns, and those that no row holds back."""

import math

from agppa_kernels.presolve.editing import HUGE, SPENT, bound, difference, record, remove, testify, touch
from agppa_kernels.presolve.records import FIX, REPAIR, Workspace, wide
from agppa_kernels.runtime.jit import helper


@helper
def count_locks(w: Workspace, j: int) -> tuple[int, int]:
    """How many rows could stop column j on its way down, and on its way up."""
    column = w.lines[j]
    down = up = 0
    for k in range(column.start, column.start + column.size):
        row = w.lines[w.entries[k].other]
        value = w.entries[k].value
        down += abs(bound(row, value)) < math.inf
        up += abs(bound(row, -value)) < math.inf
    w.tally[0].work += column.size
    return down, up


@helper
def pin(w: Workspace, j: int, value: float) -> None:
    """Close the bounds of column j on ``value``. The simple rules will then take it out."""
    column = w.lines[j]
    column.lower = column.upper = value
    column.stale = True
    column.changes += column.size
    touch(w, j)


@helper
def _fix(w: Workspace, j: int, value: float) -> None:
    column = w.lines[j]
    column.lower = column.upper = value
    record(w, FIX, j, j, 0.0, 0.0, wide(column.size))
    for k in range(column.start, column.start + column.size):
        row = w.lines[w.entries[k].other]
        term = w.entries[k].value * value
        row.lower, row.upper = difference(row.lower, term), difference(row.upper, term)
    w.tally[0].offset += column.cost * value
    remove(w, j)


@helper
def _drop_rows(w: Workspace, j: int) -> None:
    """Drop the rows of a column that can go as far as they need, at no cost."""
    column = w.lines[j]
    while column.size and w.tally[0].work < SPENT:
        entry = w.entries[column.start]
        i = wide(entry.other)
        record(w, REPAIR, i, j, entry.value, 0.0, wide(w.lines[i].size))
        remove(w, i)


@helper
def reduce_column(w: Workspace, j: int) -> None:
    column = w.lines[j]
    value = math.nan
    if column.lower == column.upper:
        value = column.lower
    elif column.size == 0 and column.cost == 0 and not column.curved:
        value = min(max(0.0, column.lower), column.upper)
    elif not column.curved:
        down, up = count_locks(w, j)
        side = 1.0 if down == 0 and column.cost >= 0 else -1.0 if up == 0 and column.cost <= 0 else 0.0
        if side != 0:
            end = bound(column, side)
            if abs(end) < (HUGE if column.cost == 0 else math.inf):
                value = end
            elif column.cost == 0 and abs(end) == math.inf:
                _drop_rows(w, j)
            elif column.cost != 0:
                testify(w, j, -side, j, 0.0)
    if not math.isnan(value):
        _fix(w, j, value)
    elif column.stale:
        column.stale = False
        for k in range(column.start, column.start + column.size):
            touch(w, wide(w.entries[k].other))
