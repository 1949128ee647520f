"""Rows, and columns, that are multiples of one another."""

import math

from agppa_kernels.presolve.columns import pin
from agppa_kernels.presolve.editing import bound, difference, has_huge_end, record, remove, scaled_range, testify, touch
from agppa_kernels.presolve.records import MERGE, Workspace, wide
from agppa_kernels.presolve.rows import fold_row
from agppa_kernels.runtime.arrays import Int64, Vec
from agppa_kernels.runtime.jit import helper, kernel

MIXER = 0x2545F4914F6CDD1D  # a large odd number with well spread bits
RESOLUTION = 1048573.7  # ratios are hashed to about six decimals, with steps that round numbers do not fall on
PROBES = 16  # slots tried before one is overwritten
LINE_BITS = 2**31 - 1  # a slot of the table holds a line, plus 1, in these bits and its hash in the others


@helper
def _fingerprint(w: Workspace, index: int) -> int:
    """A hash of a line that depends on neither its scale nor the order of its entries."""
    line = w.lines[index]
    first = line.start
    for k in range(line.start, line.start + line.size):
        first = k if w.entries[k].other < w.entries[first].other else first
    scale = RESOLUTION / w.entries[first].value
    total = 0
    for k in range(line.start, line.start + line.size):
        mixed = (int(min(max(w.entries[k].value * scale, -1e18), 1e18)) * MIXER + w.entries[k].other) * MIXER
        total += (mixed ^ (mixed >> 29)) * MIXER
    w.tally[0].work += 4 + line.size
    return total ^ (total >> 32)


@helper
def _ratio(w: Workspace, index: int, other: int, spread: Vec) -> float:
    """The r with line ``other`` = r * line ``index``, or 0. ``spread`` is all zeros, before and after."""
    line, candidate = w.lines[index], w.lines[other]
    if line.size != candidate.size:
        return 0.0
    for k in range(line.start, line.start + line.size):
        spread[w.entries[k].other] = w.entries[k].value
    ratio = w.entries[candidate.start].value / spread[w.entries[candidate.start].other]
    for k in range(candidate.start, candidate.start + candidate.size):
        if difference(ratio * spread[w.entries[k].other], w.entries[k].value) != 0:
            ratio = 0.0
    for k in range(line.start, line.start + line.size):
        spread[w.entries[k].other] = 0.0
    return ratio


@helper
def _join_columns(w: Workspace, kept: int, other: int, ratio: float) -> None:
    """Merge column ``other`` = ratio * ``kept`` if their costs agree. If not, pin one that the other can replace."""
    column, copy = w.lines[kept], w.lines[other]
    excess = difference(copy.cost, ratio * column.cost)
    if excess == 0:
        low, high = scaled_range(ratio, copy.lower, copy.upper)
        if has_huge_end(low, high):
            return
        record(w, MERGE, kept, other, ratio, 0.0, wide(0))
        column.lower, column.upper = column.lower + low, column.upper + high
        remove(w, other)
        touch(w, kept)
        return
    # Moving the copy towards ``end``, and the column towards ``own_end`` to make up for it, lowers the cost.
    end = bound(copy, excess)
    own_end = bound(column, -excess * ratio)
    if (abs(end) == math.inf) != (abs(own_end) == math.inf):
        pin(w, other if abs(end) < math.inf else kept, end if abs(end) < math.inf else own_end)
    elif abs(end) == math.inf:
        testify(w, other, -excess, kept, excess * ratio)


@kernel
def join_parallel_lines(w: Workspace, table: Int64, spread: Vec, first: int) -> int:
    """Compare each changed line from ``first`` on with the last one of the same hash. Return where a pause fell.

    ``table`` starts as zeros and lasts from sweep to sweep. Its size is a power of two.
    """
    tally = w.tally[0]
    for index in range(first, w.lines.size):
        if tally.work > tally.pause:
            return index
        line = w.lines[index]
        if not w.alive[index] or line.hashed or line.size == 0 or (index >= tally.rows and line.lower == line.upper):
            continue
        if line.curved:
            continue
        key = _fingerprint(w, index)
        line.hashed = True
        for probe in range(PROBES):
            slot = (key + probe) & (table.size - 1)
            if table[slot] == 0 or (table[slot] ^ key) & ~LINE_BITS == 0:
                break
        earlier = (table[slot] & LINE_BITS) - 1
        ratio = _ratio(w, earlier, index, spread) if 0 <= earlier != index else 0.0
        if ratio != 0:
            # The larger of the two stays, so that the error of the other is the smaller.
            kept, other, ratio = (earlier, index, ratio) if abs(ratio) <= 1 else (index, earlier, 1 / ratio)
            if index < tally.rows:
                fold_row(w, other, kept, ratio)
            else:
                _join_columns(w, kept, other, ratio)
        if w.alive[index] and (index < tally.rows or line.lower < line.upper):
            table[slot] = (key & ~LINE_BITS) | (index + 1)
    return w.lines.size
