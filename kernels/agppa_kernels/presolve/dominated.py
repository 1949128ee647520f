"""Columns whose reduced cost has one sign for all the duals that the column singletons allow."""

import math

from agppa_kernels.presolve.columns import pin
from agppa_kernels.presolve.editing import FEASIBILITY, scaled_range
from agppa_kernels.presolve.records import Workspace
from agppa_kernels.runtime.arrays import Table
from agppa_kernels.runtime.jit import kernel


@kernel
def bound_duals(w: Workspace, duals: Table) -> None:
    """Overwrite duals[i] with a lower and an upper bound on y_i, for each row that is left. O(m + n)."""
    for i in range(duals.shape[0]):
        if w.alive[i]:
            duals[i, 0] = -math.inf if w.lines[i].upper < math.inf else 0.0
            duals[i, 1] = math.inf if w.lines[i].lower > -math.inf else 0.0
    for j in range(duals.shape[0], w.lines.size):
        column = w.lines[j]
        if w.alive[j] and column.size == 1 and not column.curved:
            # a y <= c without an upper bound, and a y >= c without a lower bound
            entry = w.entries[column.start]
            low = column.cost if column.lower == -math.inf else -math.inf
            high = column.cost if column.upper == math.inf else math.inf
            low, high = scaled_range(1 / entry.value, low, high)
            duals[entry.other, 0] = max(duals[entry.other, 0], low)
            duals[entry.other, 1] = min(duals[entry.other, 1], high)


@kernel
def pin_dominated_columns(w: Workspace, duals: Table, first: int) -> int:
    """Pin each such column from line ``first`` on at its bound. Return where a pause fell.

    The sign must be strict, so that the singletons behind the bounds stay and every optimum agrees.
    """
    tally = w.tally[0]
    for j in range(first, w.lines.size):
        if tally.work > tally.pause:
            return j
        if not w.alive[j] or w.lines[j].curved:
            continue
        column = w.lines[j]
        least = most = column.cost
        least_size = most_size = abs(column.cost)
        for k in range(column.start, column.start + column.size):
            entry = w.entries[k]
            low, high = scaled_range(-entry.value, duals[entry.other, 0], duals[entry.other, 1])
            least += low
            least_size += abs(low)
            most += high
            most_size += abs(high)
        tally.work += column.size
        value = column.lower if least > FEASIBILITY * least_size else math.inf
        value = column.upper if most < -FEASIBILITY * most_size else value
        if column.size and abs(value) < math.inf:
            pin(w, j, value)
    return w.lines.size
