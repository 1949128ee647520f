"""Left-looking supernodal L D L' without pivoting. Each kernel stops when its budget is spent, and can go on.

Threads take runs of panels in turn. Each applies a panel's updates in a fixed order, and waits for any source that is
not yet finished, so the factor is the same for any number of threads.
"""

from typing import NamedTuple

from numpy import int64, uint64

from agppa_kernels.factor.layout import Panels, Symmetric
from agppa_kernels.runtime.arrays import Idx, Int64, Vec
from agppa_kernels.runtime.intrinsics import draw_ticket, gemm, observe, prefetch, publish
from agppa_kernels.runtime.jit import inlined, vector_inlined, vector_kernel
from agppa_kernels.runtime.teamwork import HALT, SHARED, Member, wait_for

BLOCK = 4  # a power of two: this many columns of a panel are finished by plain loops between calls to BLAS
AHEAD = 18  # entries of the matrix, which take about as long to assemble as memory takes to answer
SCATTER_COST = 32  # multiplications inside BLAS that take as long as subtracting one entry of an update


class Numbers(NamedTuple):
    entries: Vec  # of the panels: first S, then L
    pivots: Vec  # D
    bulk: Vec  # for each pivot, the sum of the sizes of its terms, with the sign that the pivot should have


class Updates(NamedTuple):
    """Panel p is updated by sources[start[p]:start[p + 1]], each with its rows from the matching ``used`` on."""

    start: Int64
    sources: Idx
    used: Idx


class Agenda(NamedTuple):
    """Run r is the panels sequence[cuts[r]:cuts[r + 1]]. A panel comes after all that update it."""

    sequence: Int64
    cuts: Int64
    finished: Int64  # 1 for each panel that is


class Scratch(NamedTuple):
    """Of one thread."""

    at: Int64  # its position in the sequence, the end of its run, and the updates applied to the panel there
    place: Idx  # of each row in the current panel
    targets: Idx  # of each row of an update in the current panel
    scaled: Vec  # a block of L D
    update: Vec


class Panel(NamedTuple):
    left: int  # its first column
    width: int
    height: int
    base: int  # the position of its first entry


@inlined
def _fetch_ahead(matrix: Symmetric, diagonal: Vec, cursor: Int64, entry: int) -> None:
    """The eliminated nodes of a row lie anywhere in memory. Ask for those to come, and for the lists of the nearest."""
    start, nodes, value = matrix
    far, near = nodes[min(entry + 2 * AHEAD, nodes.size - 1)], cursor[nodes[min(entry + AHEAD, nodes.size - 1)]]
    prefetch(diagonal, far)
    prefetch(cursor, far)
    prefetch(start, far)
    prefetch(nodes, near)
    prefetch(value, near)


@vector_kernel
def assemble(
    matrix: Symmetric,
    diagonal: Vec,
    panels: Panels,
    numbers: Numbers,
    sums: Vec,
    cursor: Int64,
    column: int,
    stop: int,
    budget: int,
) -> int:
    """Write S into the panels from ``column`` to before ``stop``, and return the next column.

    ``sums`` is zero before and after. ``cursor`` starts as ``matrix.start`` and follows the diagonal down each row.
    """
    start, nodes, value = matrix
    first, row_start, offset, rows, owner = panels
    entries, _, bulk = numbers
    while column < stop and budget > 0:
        sums[column] = diagonal[column]
        for entry in range(start[column], start[column + 1]):
            other = nodes[entry]
            if other >= owner.size:
                _fetch_ahead(matrix, diagonal, cursor, entry)
                weight = value[entry] / diagonal[other]
                low, high = cursor[other], start[other + 1]
                while nodes[low] < column:  # those are another thread's
                    low += 1
                cursor[other] = low + 1
                budget -= high - low
                if nodes[high - 1] - column == high - 1 - low:
                    for i in range(high - low):
                        sums[uint64(column + i)] -= weight * value[uint64(low + i)]
                else:
                    for at in range(uint64(low), uint64(high)):
                        sums[nodes[at]] -= weight * value[at]
            elif other > column:
                sums[other] += value[entry]
        bulk[column] = sums[column]
        panel = owner[column]
        top, height = row_start[panel], row_start[panel + 1] - row_start[panel]
        base = offset[panel] + (column - first[panel]) * height
        for i in range(height):
            row = rows[uint64(top + i)]
            entries[uint64(base + i)] = sums[row]
            sums[row] = 0.0
        budget -= height
        column += 1
    return column


@inlined
def _panel(panels: Panels, index: int) -> Panel:
    first, row_start, offset, _, _ = panels
    return Panel(first[index], first[index + 1] - first[index], row_start[index + 1] - row_start[index], offset[index])


@inlined
def _scale_block(
    entries: Vec, corner: int, height: int, count: int, width: int, pivots: Vec, at: int, out: Vec
) -> None:
    """out = (the ``count`` by ``width`` block of L at ``corner``) times the pivots from ``at`` on."""
    for k in range(width):
        pivot = pivots[at + k]
        for i in range(count):
            out[uint64(k * count + i)] = pivot * entries[uint64(corner + k * height + i)]


@vector_inlined
def _eliminate(numbers: Numbers, panel: Panel, c: int, noise: float, boost: float) -> None:
    """Finish column c of the panel. All but the earlier columns of its own block have updated it already."""
    entries, pivots, bulk = numbers
    left, _, height, base = panel
    at = base + c * height
    total = abs(bulk[left + c])
    for k in range(c):
        total += entries[uint64(base + k * height + c)] ** 2 * abs(pivots[uint64(left + k)])
    for k in range(c & -BLOCK, c):
        other = base + k * height
        weight = entries[other + c] * pivots[left + k]
        for i in range(c, height):
            entries[uint64(at + i)] -= weight * entries[uint64(other + i)]
    sign = 1.0 if bulk[left + c] > 0 else -1.0
    size = sign * entries[at + c] + noise * total
    pivot = sign * (size if size > 0.5 * noise * total else boost * total)
    pivots[left + c] = pivot
    inverse = 1 / pivot
    for i in range(c + 1, height):
        entries[uint64(at + i)] *= inverse


@vector_inlined
def _update_ahead(numbers: Numbers, panel: Panel, done: int, scaled: Vec, dgemm: int) -> None:
    """After ``done`` columns of a panel, the last 2^k update the next 2^k, where 2^k just divides ``done``."""
    entries, pivots, _ = numbers
    left, width, height, base = panel
    span = done & -done
    if span >= BLOCK and done < width:
        count, corner = min(span, width - done), base + (done - span) * height + done
        _scale_block(entries, corner, height, count, span, pivots, left + done - span, scaled)
        shape, target = (height - done, count, span), (entries, base + done * height + done, height)
        gemm(dgemm, shape, -1.0, (entries, corner, height), (scaled, 0, count), 1.0, target)


@vector_inlined
def _subtract_column(entries: Vec, at: int, targets: Idx, j: int, length: int, weight: float, column: Vec) -> None:
    """entries[at + targets[i]] -= weight column[i] for j <= i < length. Adjacent targets need no look-up."""
    if targets[length - 1] - targets[j] == length - 1 - j:
        at += targets[j] - j
        for i in range(j, length):
            entries[uint64(at + i)] -= weight * column[uint64(i)]
    else:
        for i in range(j, length):
            entries[uint64(at + targets[uint64(i)])] -= weight * column[uint64(i)]


@vector_inlined
def _subtract_update(
    panels: Panels, numbers: Numbers, scratch: Scratch, dgemm: int, source: int, used: int, panel: Panel
) -> int:
    """Subtract the share of L D L' that a finished panel has in the current one, and return the work."""
    entries, pivots, bulk = numbers
    targets, scaled, update = scratch.targets, scratch.scaled, scratch.update
    first, depth, stride, start = _panel(panels, source)
    low, corner, length = panels.row_start[source] + used, start + used, stride - used
    count = 0  # of the source's remaining rows, so many are columns of this panel
    for i in range(length):
        row = panels.rows[uint64(low + i)]
        targets[i] = scratch.place[row]
        count += row < panel.left + panel.width
    if depth > 1:
        _scale_block(entries, corner, stride, count, depth, pivots, first, scaled)
        block = (entries, corner, stride)
        gemm(dgemm, (length, count, depth), 1.0, block, (scaled, 0, count), 0.0, (update, 0, length))
    for j in range(count):
        column = update[uint64(j * length) :] if depth > 1 else entries[uint64(corner) :]
        weight = 1.0 if depth > 1 else column[j] * pivots[first]
        term, pivot = abs(weight * column[j]), panel.left + targets[j]
        bulk[pivot] += term if bulk[pivot] > 0 else -term
        _subtract_column(entries, panel.base + targets[j] * panel.height, targets, j, length, weight, column)
    return length * count * (depth + SCATTER_COST)


@vector_kernel
def factorise(
    panels: Panels,
    updates: Updates,
    agenda: Agenda,
    numbers: Numbers,
    scratch: Scratch,
    dgemm: int,
    noise: float,
    boost: float,
    budget: int,
    member: Member,
) -> bool:
    """Turn S into L and D. True if this member has no more to do; all halt when one has spent its multiplications.

    Each pivot grows by ``noise`` times its bulk. One that is still next to nothing becomes ``boost`` times it.
    """
    at = scratch.at
    while budget > 0 and not observe(member.board, HALT):
        if at[0] == at[1]:
            run = draw_ticket(member.board, SHARED)
            if run >= agenda.cuts.size - 1:
                return True
            at[0], at[1] = agenda.cuts[run], agenda.cuts[run + 1]
        index = agenda.sequence[at[0]]
        panel, top = _panel(panels, index), panels.row_start[index]
        for i in range(panel.height):
            scratch.place[panels.rows[uint64(top + i)]] = i
        for k in range(updates.start[index] + at[2], updates.start[index + 1]):
            source, used = int(int64(updates.sources[k])), int(int64(updates.used[k]))
            if budget <= 0 or not wait_for(member, agenda.finished, source, 1):
                budget = 0
                break
            budget -= _subtract_update(panels, numbers, scratch, dgemm, source, used, panel)
            at[2] += 1
        else:
            for c in range(panel.width):
                _eliminate(numbers, panel, c, noise, boost)
                _update_ahead(numbers, panel, c + 1, scratch.scaled, dgemm)
            budget -= panel.height * panel.width**2
            publish(agenda.finished, index, 1)
            at[0], at[2] = at[0] + 1, 0
    publish(member.board, HALT, 1)
    return False
