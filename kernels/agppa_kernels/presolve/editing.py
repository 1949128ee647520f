"""Edits of the workspace, and the tolerances that all reductions share."""

import math

import numpy as np

from agppa_kernels.presolve.records import Workspace, wide
from agppa_kernels.runtime.arrays import Idx, Int32, Vec
from agppa_kernels.runtime.jit import helper, kernel

ROUNDING = 1e-12  # relative differences below this are taken for rounding errors
FEASIBILITY = 1e-9  # bounds that cross by less, relatively, meet; a larger conflict is left for the solver to prove
HUGE = 1e9  # a larger term would wipe out the digits of a sum, so it is treated as infinite
REVISIT = 16  # a line is queued once 1 in 16 of its entries has changed, which keeps long lines from costing n^2
SPENT = 2**62  # an amount of work that ends presolve
STEPS_AT_ONCE = 8  # no reduction takes more steps, nor saves more than 3 (m + n) entries


@kernel
def open_lines(w: Workspace, first: int, start: int, sizes: Idx, lower: Vec, upper: Vec, cost: Vec) -> None:
    """Set up zeroed lines from ``first`` on, with room from entry ``start`` on. They are rows if ``cost`` is empty."""
    for k in range(sizes.size):
        line = w.lines[first + k]
        line.lower, line.upper, line.cost = lower[k], upper[k], cost[k] if cost.size else 0.0
        line.start, line.room, line.changes, line.stale, line.growth = start, sizes[k], 1, not cost.size, 1.0
        start += sizes[k]


@kernel
def load(w: Workspace, start: Int32, row: Int32, value: Vec, first: int) -> int:
    """Enter the columns of a CSC matrix, from line ``first`` until a pause, into lines that have room for them."""
    tally = w.tally[0]
    for j in range(first, w.lines.size):
        if tally.work > tally.pause:
            return j
        column = w.lines[j]
        for k in range(start[j - tally.rows], start[j - tally.rows + 1]):
            line = w.lines[row[k]]
            here, there = column.start + column.size, line.start + line.size
            entry, twin = w.entries[here], w.entries[there]
            entry.value, entry.other, entry.twin = value[k], row[k], there
            twin.value, twin.other, twin.twin = value[k], j, here
            column.size += 1
            line.size += 1
        tally.work += column.size
    return w.lines.size


@helper
def difference(a: float, b: float) -> float:
    """a - b for a finite b, and exactly 0 if only rounding errors are left."""
    return 0.0 if abs(a - b) <= ROUNDING * abs(b) else a - b


@helper
def scaled_range(factor: float, lower: float, upper: float) -> tuple[float, float]:
    return (factor * lower, factor * upper) if factor > 0 else (factor * upper, factor * lower)


@helper
def bound(line: np.record, side: float) -> float:
    return line.lower if side > 0 else line.upper


@helper
def open_side(line: np.record, side: float) -> None:
    if side > 0:
        line.lower = -math.inf
    else:
        line.upper = math.inf


@helper
def touch(w: Workspace, index: int) -> None:
    """Note a change to a line."""
    line, tally = w.lines[index], w.tally[0]
    line.changes += 1
    line.stale |= index < tally.rows
    if not line.queued and REVISIT * line.changes >= line.size:
        line.queued = True
        w.queue[(tally.queue_head + tally.queued) & (w.queue.size - 1)] = index
        tally.queued += 1


@helper
def cut(w: Workspace, index: int, position: int) -> None:
    """Take the entry at ``position`` out of a line by moving its last entry there. The twin stays."""
    line = w.lines[index]
    line.size -= 1
    last = line.start + line.size
    if position != last:
        w.entries[position] = w.entries[last]
        w.entries[w.entries[position].twin].twin = position
    touch(w, index)


@helper
def remove(w: Workspace, index: int) -> None:
    """Delete a line from the matrix."""
    line = w.lines[index]
    for k in range(line.start, line.start + line.size):
        cut(w, wide(w.entries[k].other), wide(w.entries[k].twin))
    w.tally[0].work += line.size
    w.tally[0].removed += 1
    line.size = 0
    w.alive[index] = False


@helper
def record(w: Workspace, kind: int, index: int, other: int, factor: float, side: float, count: int) -> None:
    """Add a step to the trail, with the first ``count`` entries of line ``index``."""
    tally, line = w.tally[0], w.lines[index]
    step = w.steps[tally.steps]
    step.kind, step.line, step.other, step.factor, step.side = kind, index, other, factor, side
    step.cost, step.lower, step.upper = line.cost, line.lower, line.upper
    step.other_lower, step.other_upper = w.lines[other].lower, w.lines[other].upper
    step.start, step.stop = tally.saved, tally.saved + count
    for k in range(count):
        w.saved[tally.saved + k] = w.entries[line.start + k]
    tally.steps += 1
    tally.saved += count
    if tally.steps + STEPS_AT_ONCE > w.steps.size or tally.saved + 3 * w.lines.size > w.saved.size:
        tally.work = SPENT


@helper
def has_huge_end(low: float, high: float) -> bool:
    """Whether a range has an end that is finite, yet too large to compute with."""
    return HUGE <= abs(low) < math.inf or HUGE <= abs(high) < math.inf


@helper
def testify(w: Workspace, index: int, weight: float, partner: int, partner_weight: float) -> None:
    """End presolve with rows that contradict the bounds, or columns that improve without limit, in these multiples."""
    tally = w.tally[0]
    tally.witness, tally.witness_weight, tally.partner, tally.partner_weight = index, weight, partner, partner_weight
    tally.work = SPENT
