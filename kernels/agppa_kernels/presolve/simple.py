"""The rules that look at one line, applied until none has anything left to do."""

from agppa_kernels.presolve.columns import reduce_column
from agppa_kernels.presolve.records import Workspace, wide
from agppa_kernels.presolve.rows import reduce_row
from agppa_kernels.runtime.jit import kernel


@kernel
def apply_simple_rules(w: Workspace, first: int) -> int:
    """Visit the changed lines from ``first`` on, then those that the visits queue. Return where a pause fell."""
    tally = w.tally[0]
    while first < w.lines.size or tally.queued:
        if tally.work > tally.pause:
            return min(first, w.lines.size - 1)
        if first < w.lines.size:
            index = first
            first += 1
        else:
            index = wide(w.queue[tally.queue_head])
            tally.queue_head = (tally.queue_head + 1) & (w.queue.size - 1)
            tally.queued -= 1
            w.lines[index].queued = False
        line = w.lines[index]
        if w.alive[index] and line.changes:
            line.changes, line.hashed, line.tried = 0, False, False
            tally.work += 1
            if index < tally.rows:
                reduce_row(w, index)
            else:
                reduce_column(w, index)
    return first
