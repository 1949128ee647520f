"""A solve with the factor by a team of threads.

Each member takes whole subtrees of low panels by itself. The high panels above them are split by rows, with a meeting
for each. Every member sums in the same order each time, so the result repeats.
"""

from typing import NamedTuple

from numpy import uint64

from agppa_kernels.factor.layout import Panels
from agppa_kernels.runtime.arrays import Int64, Table, Vec
from agppa_kernels.runtime.jit import vector_inlined, vector_kernel
from agppa_kernels.runtime.teamwork import Member, meet


class Part(NamedTuple):
    """Of one member, except for the two tables, which have a row for each."""

    sequence: Int64  # its low panels, and then all high ones
    low_count: int
    known: Vec  # its view of x
    local: Vec
    changes: Table  # to x, from its rows of the panels so far
    sums: Table  # over its rows of a panel, for each column; two halves alternate


@vector_inlined
def _own_rows(width: int, height: int, is_high: bool, member: Member) -> tuple[int, int]:
    if not is_high:
        return width, height
    below = height - width
    return width + below * member.rank // member.size, width + below * (member.rank + 1) // member.size


@vector_inlined
def _forward(panels: Panels, entries: Vec, x: Vec, part: Part, member: Member, position: int) -> None:
    panel, is_high, local = part.sequence[position], position >= part.low_count, part.local
    left, top, at = panels.first[panel], panels.row_start[panel], panels.offset[panel]
    width, height = panels.first[panel + 1] - left, panels.row_start[panel + 1] - top
    first, stop = _own_rows(width, height, is_high, member)
    if is_high:
        meet(member, position - part.low_count + 1)
    for c in range(width):
        local[c] = x[left + c]
        for rank in range(member.size) if is_high else range(member.rank, member.rank + 1):
            local[c] += part.changes[rank, left + c]
    local[first:stop] = 0.0
    for c in range(width):
        part.known[left + c] = known = local[c]
        for i in range(c + 1, width):
            local[uint64(i)] -= known * entries[uint64(at + i)]
        for i in range(first, stop):
            local[uint64(i)] -= known * entries[uint64(at + i)]
        at += height
    for i in range(first, stop):
        part.changes[member.rank, panels.rows[uint64(top + i)]] += local[uint64(i)]


@vector_inlined
def _backward(panels: Panels, entries: Vec, pivots: Vec, x: Vec, part: Part, member: Member, position: int) -> None:
    panel, is_high, local = part.sequence[position], position >= part.low_count, part.local
    left, top, at = panels.first[panel], panels.row_start[panel], panels.offset[panel]
    width, height = panels.first[panel + 1] - left, panels.row_start[panel + 1] - top
    first, stop = _own_rows(width, height, is_high, member)
    meeting = 2 * part.sequence.size - part.low_count - position
    half = part.sums.shape[1] // 2 * (meeting % 2 if is_high else 0)
    sums = part.sums[member.rank, half:] if is_high else local
    for i in range(first, stop):
        local[uint64(i)] = part.known[panels.rows[uint64(top + i)]]
    for c in range(width):
        total = 0.0
        for i in range(first, stop):
            total += local[uint64(i)] * entries[uint64(at + c * height + i)]
        sums[c] = total
    if is_high:
        meet(member, meeting)
        local[:width] = 0.0
        for rank in range(member.size):
            for c in range(width):
                local[c] += part.sums[rank, half + c]
    for c in range(width - 1, -1, -1):
        total = part.known[left + c] / pivots[left + c] - local[c]
        for i in range(c + 1, width):
            total -= local[uint64(i)] * entries[uint64(at + c * height + i)]
        part.known[left + c] = local[c] = total
        if member.rank == 0 or not is_high:
            x[left + c] = total


@vector_kernel
def substitute_together(panels: Panels, entries: Vec, pivots: Vec, x: Vec, part: Part, member: Member) -> None:
    """Overwrite x with (L D L')^-1 x."""
    part.changes[member.rank, :] = 0.0
    for position in range(part.sequence.size):
        _forward(panels, entries, x, part, member, position)
    for position in range(part.sequence.size - 1, -1, -1):
        _backward(panels, entries, pivots, x, part, member, position)
