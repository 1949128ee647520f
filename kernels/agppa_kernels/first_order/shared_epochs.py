"""APPROX's epochs for a team of threads, which has split either the rows or the columns of K.

``notes`` has a row for each member to show to the others, and one for what they agree on.
"""

from numpy import float32, int64, uint64

from agppa_kernels.first_order.approx import Sigmas, block_gradient, epoch, move_block, shuffle_groups
from agppa_kernels.first_order.blocks import LINE, Blocks
from agppa_kernels.first_order.lanes import RECORD, WIDTH, load, splat, store
from agppa_kernels.runtime.arrays import Table32, Words
from agppa_kernels.runtime.intrinsics import prefetch
from agppa_kernels.runtime.jit import helper, inlined, kernel
from agppa_kernels.runtime.teamwork import Member, meet


@kernel
def run_epochs_by_rows(
    blocks: Blocks,
    sigmas: Sigmas,
    theta: float,
    growth: float,
    epochs: int,
    random: Words,
    notes: Table32,
    member: Member,
) -> float:
    """As ``run_epochs``. All members have the same ``random``."""
    for count in range(epochs):
        shuffle_groups(blocks.order, blocks.groups, random)
        _epoch_by_rows(blocks, sigmas, 1 / theta, growth / blocks.order.size, notes, member, count * blocks.order.size)
        theta = 1 / (1 / theta + growth)
    return theta


@kernel
def run_epochs_by_columns(
    blocks: Blocks,
    sigmas: Sigmas,
    theta: float,
    growth: float,
    epochs: int,
    random: Words,
    notes: Table32,
    member: Member,
) -> float:
    """As ``run_epochs``. The members agree on the shared rows after each."""
    for at in _own_notes(blocks.roots.size, member):
        notes[member.size, at] = blocks.records[_field(at)]
    for count in range(epochs):
        shuffle_groups(blocks.order, blocks.groups, random)
        epoch(blocks, sigmas, 1 / theta, growth / max(blocks.order.size, 1))
        _agree(blocks, notes, member, 2 * count + 1)
        theta = 1 / (1 / theta + growth)
    return theta


@helper
def _epoch_by_rows(
    blocks: Blocks,
    sigmas: Sigmas,
    inverse: float,
    decay: float,
    notes: Table32,
    member: Member,
    met: int,
) -> None:
    """Batch by batch, the members add up their parts of the gradients, and all take the same steps."""
    order, batch, last = blocks.order, blocks.batch, blocks.start.size - 2
    for position in range(order.size):
        first, meeting = int(int64(order[position])) * batch, met + position + 1
        stop, coming = min(first + batch, last + 1), int(int64(order[min(position + 1, order.size - 1)])) * batch
        shelf = WIDTH * (meeting % 2 * batch - first)  # two alternate, so a note stays until all have read it
        inverse += decay
        for block in range(first, stop):
            following, later = block + 1 if block + 1 < stop else coming, min(coming + block - first, last)
            store(
                notes[member.rank], shelf + WIDTH * block, block_gradient(blocks, block, following, later, 1 / inverse)
            )
        meet(member, meeting)
        for rank in range(member.size):
            for at in range(shelf + WIDTH * first, shelf + WIDTH * stop, LINE):
                prefetch(notes[rank], at)
        for block in range(first, stop):
            gradient = splat(0.0)
            for rank in range(member.size):
                gradient = gradient + load(notes[rank], shelf + WIDTH * block)
            move_block(blocks, block, min(block + 1, last), gradient, sigmas, inverse)


@helper
def _agree(blocks: Blocks, notes: Table32, member: Member, meeting: int) -> None:
    """Add up the members' changes to the shared rows. Each has made its own times the row's stiffness."""
    shared, records, own, agreed = blocks.roots.size, blocks.records, notes[member.rank], notes[member.size]
    for at in range(2 * shared):
        own[at] = records[_field(at)]
    meet(member, meeting)
    for at in _own_notes(shared, member):
        change = float32(0)
        for rank in range(member.size):
            change += notes[rank, at] - agreed[at]
        agreed[at] += change / blocks.roots[at // 2] ** 2
    meet(member, meeting + 1)
    for at in range(2 * shared):
        records[_field(at)] = agreed[at]


@inlined
def _field(note: int) -> int:
    """The notes on a shared row are the first two fields of its record."""
    return int(uint64(RECORD * ((note >> 1) + 1) + (note & 1)))


@inlined
def _own_notes(shared: int, member: Member) -> range:
    return range(2 * shared * member.rank // member.size, 2 * shared * (member.rank + 1) // member.size)
