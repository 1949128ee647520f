"""Left-looking supernodal L D L' without pivoting. Each kernel stops when its budget is spent, and can go on.

Threads take runs of panels in turn. Each applies a panel's updates in a fixed order, and waits for any source that is
not yet finished, so the factor is the same for any number of threads.
"""

from typing import NamedTuple

from numpy import int64, uint64

from agppa_kernels.factor.layout import Numbers, Panels
from agppa_kernels.factor.strips import multiply_strip
from agppa_kernels.runtime.arrays import Idx, Int64, Vec
from agppa_kernels.runtime.intrinsics import draw_ticket, gemm, observe, publish, signed
from agppa_kernels.runtime.jit import inlined, vector_inlined, vector_kernel
from agppa_kernels.runtime.teamwork import HALT, SHARED, Member, wait_for
from agppa_kernels.simd.quads import QUAD, load_quad, splat_quad, store_quad

BLOCK = 4  # a power of two: this many columns of a panel are finished by plain loops between calls to BLAS
SMALL_PRODUCT = 256  # columns times depth, up to which a product is done in strips and not by BLAS
SCATTER_COST = 32  # multiplications inside BLAS that take as long as subtracting one entry of an update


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
        _subtract_run(entries, at + c, height - c, entries[other + c] * pivots[left + k], entries, other + c)
    sign = 1.0 if bulk[left + c] > 0 else -1.0
    size = sign * entries[at + c] + noise * total
    pivot = sign * (size if size > 0.5 * noise * total else boost * total)
    pivots[left + c] = pivot
    inverse = 1 / pivot
    for i in range(c + 1, height):
        entries[uint64(at + i)] *= inverse


@vector_inlined
def _update_ahead(numbers: Numbers, panel: Panel, done: int, scratch: Scratch, dgemm: int) -> None:
    """After ``done`` columns of a panel, the last 2^k update the next 2^k, where 2^k just divides ``done``."""
    entries, pivots, _ = numbers
    left, width, height, base = panel
    span = done & -done
    scaled = scratch.scaled
    update = scratch.update
    if span < BLOCK or done >= width:
        return
    count = min(span, width - done)
    rows = height - done
    first = left + done - span
    corner = base + (done - span) * height + done
    target = base + done * height + done
    if count * span > SMALL_PRODUCT:
        _scale_block(entries, corner, height, count, span, pivots, first, scaled)
        block = (entries, corner, height)
        gemm(dgemm, (rows, count, span), -1.0, block, (scaled, 0, count), 1.0, (entries, target, height))
        return
    for top in range(0, count, QUAD):
        pitch = multiply_strip((entries, corner + top, height), rows - top, span, pivots, first, scaled, update)
        for j in range(top, min(top + QUAD, count)):
            _subtract_run(entries, target + j * height + j, rows - j, 1.0, update, (j - top) * (pitch + 1))


@vector_inlined
def _subtract_run(entries: Vec, at: int, count: int, weight: float, source: Vec, first: int) -> None:
    """entries[at : at + count] -= weight source[first : first + count]"""
    whole = count & -QUAD
    weights = splat_quad(weight)
    for i in range(0, whole, QUAD):
        store_quad(entries, at + i, load_quad(entries, at + i) - weights * load_quad(source, first + i))
    for i in range(QUAD - 1):
        if whole + i < count:
            entries[uint64(at + whole + i)] -= weight * source[uint64(first + whole + i)]


@vector_inlined
def _subtract_column(
    numbers: Numbers, panel: Panel, targets: Idx, j: int, length: int, weight: float, source: Vec, first: int
) -> None:
    """Subtract column j of an update, whose entry i is weight source[first + i], from the diagonal down."""
    entries, _, bulk = numbers
    column = signed(targets[uint64(j)])
    at = panel.base + column * panel.height
    pivot = uint64(panel.left + column)
    term = abs(weight * source[uint64(first + j)])
    bulk[pivot] += term if bulk[pivot] > 0 else -term
    if length - j >= 2 * QUAD and targets[uint64(length - 1)] - column == length - 1 - j:  # adjacent rows
        _subtract_run(entries, at + column, length - j, weight, source, first + j)
    else:
        for i in range(j, length):
            entries[uint64(at + targets[uint64(i)])] -= weight * source[uint64(first + i)]


@vector_inlined
def _subtract_update(
    panels: Panels, numbers: Numbers, scratch: Scratch, dgemm: int, source: int, used: int, panel: Panel
) -> int:
    """Subtract the share of L D L' that a finished panel has in the current one, and return the work."""
    entries, pivots, _ = numbers
    targets, scaled, update = scratch.targets, scratch.scaled, scratch.update
    first, depth, stride, start = _panel(panels, source)
    low = panels.row_start[source] + used
    corner = start + used
    length = stride - used
    count = 0  # of the source's remaining rows, so many are columns of this panel
    for i in range(length):
        row = panels.rows[uint64(low + i)]
        targets[uint64(i)] = scratch.place[row]
        count += row < panel.left + panel.width
    if depth == 1:
        for j in range(count):
            weight = entries[uint64(corner + j)] * pivots[first]
            _subtract_column(numbers, panel, targets, j, length, weight, entries, corner)
    elif count * depth <= SMALL_PRODUCT or count <= QUAD:
        for top in range(0, count, QUAD):
            pitch = multiply_strip((entries, corner + top, stride), length - top, depth, pivots, first, scaled, update)
            for j in range(top, min(top + QUAD, count)):
                _subtract_column(numbers, panel, targets, j, length, 1.0, update, (j - top) * pitch - top)
    else:
        _scale_block(entries, corner, stride, count, depth, pivots, first, scaled)
        block = (entries, corner, stride)
        gemm(dgemm, (length, count, depth), 1.0, block, (scaled, 0, count), 0.0, (update, 0, length))
        for j in range(count):
            _subtract_column(numbers, panel, targets, j, length, 1.0, update, j * length)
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
            at[0] = agenda.cuts[run]
            at[1] = agenda.cuts[run + 1]
        index = agenda.sequence[at[0]]
        panel = _panel(panels, index)
        top = panels.row_start[index]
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
                _update_ahead(numbers, panel, c + 1, scratch, dgemm)
            budget -= panel.height * panel.width**2
            publish(agenda.finished, index, 1)
            at[0] = at[0] + 1
            at[2] = 0
    publish(member.board, HALT, 1)
    return False
