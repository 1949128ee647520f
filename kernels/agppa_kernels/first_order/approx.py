"""APPROX (Fercoq and Richtarik) on blocks of eight coordinates, one per SIMD lane.

A run computes a correction d to a point u0, in float32. All that it stores is relative to u0 and v0 = Lambda(u0),
so its rounding errors are relative to the correction and shrink with it.

APPROX keeps d = z + theta^2 w. The record of row i is (sigma_v (Kz)_i + shift_i, sigma_v (Kw)_i, lower_i - v0_i,
upper_i - v0_i), where v0 + shift is Lambda(u0) before its projection: one cache line gives Lambda_i(u0 + d) - v0_i.
"""

import math
from typing import NamedTuple

from numba import float32, int64, uint64

from agppa_kernels.first_order.lanes import (
    RECORD,
    WIDTH,
    clamp,
    gather,
    load,
    scatter_add,
    splat,
    store,
    total,
)
from agppa_kernels.first_order.random import shuffle
from agppa_kernels.first_order.saddle import Side, clip
from agppa_kernels.runtime.arrays import Idx, Int64, Vec, Vec32, Words
from agppa_kernels.runtime.intrinsics import prefetch
from agppa_kernels.runtime.jit import helper, inlined, kernel
from agppa_kernels.runtime.teamwork import Member, meet, own_counter
from agppa_kernels.sparse import Rows, entry

# Where a block's eight values of each kind lie in its part of ``coordinates``.
Z, W, SLOPE_BELOW, SLOPE_ABOVE, KINK, LOWER, UPPER, CURVATURE = range(0, 8 * WIDTH, WIDTH)
BLOCK = 8 * WIDTH
AHEAD = 3  # blocks between a prefetch and its use
FILL_AHEAD = 16  # the same in entries, while filling the blocks
NEAR_RECORDS = 1 << 17  # float32 numbers; more records than this do not stay in a level-2 cache, and are prefetched
LINE = 16  # float32 numbers in a cache line


class Blocks(NamedTuple):
    """The columns of K, eight of about the same length to a block, padded with zeros.

    A cache line holds one entry of each: eight offsets of rows in ``records``, then eight values. A long
    column has a wide block to itself: its entries fill all lanes, and its coordinate is in the first.
    """

    start: Int64  # of each block's lines
    offsets: Idx  # the lines
    values: Vec32  # the same memory, from the first value on
    slot: Idx  # of each column: 8 block + lane
    coordinates: Vec32
    records: Vec32
    wide: int  # the number of wide blocks, which come first
    order: Idx  # of the blocks in the current epoch
    groups: Idx  # a permutation, with an entry for each run of blocks that stay together in ``order``


@inlined
def _place(slot: int) -> int:
    return int(int64(slot) // WIDTH * BLOCK + int64(slot) % WIDTH)


class Entries(NamedTuple):
    """The entries of a ``Coupling``, of which those in the rows from ``first`` to before ``stop`` count."""

    stored: Rows
    transposed: bool
    outer: Vec
    inner: Vec
    first: int
    stop: int


@inlined
def _stored_range(K: Entries) -> range:
    return range(K.stored.start.size - 1) if K.transposed else range(K.first, K.stop)


@kernel
def count_entries(K: Entries, lengths: Idx) -> None:
    """Add the length of each column to ``lengths``."""
    start, index, _ = K.stored
    for line in _stored_range(K):
        for k in range(uint64(start[line]), uint64(start[line + 1])):
            if K.transposed:
                lengths[line] += K.first <= index[k] < K.stop
            else:
                lengths[index[k]] += 1


@kernel
def assign_slots(lengths: Idx, wide: int, order: Idx, first: Idx, slot: Idx, start: Int64, random: Words) -> None:
    """Sort the columns by length, longest first, and overwrite ``slot`` and ``start``.

    Ties fall at random, since neighbouring columns tend to share rows. ``first`` comes in as zeros.
    """
    for j in range(slot.size):
        first[lengths[j]] += 1
        order[j] = j
    taken = 0
    for length in range(first.size - 1, -1, -1):
        first[length], taken = taken, taken + first[length]
    shuffle(order, random)
    start[0] = 0
    for j in order:
        rank, length = int64(first[lengths[j]]), int64(lengths[j])
        first[length] += 1
        slot[j] = rank + (WIDTH - 1) * min(rank, wide)
        if slot[j] % WIDTH == 0:
            start[slot[j] // WIDTH + 1] = LINE * ((length + WIDTH - 1) // WIDTH if rank < wide else length)
    for block in range(start.size - 1):
        start[block + 1] += start[block]


@kernel
def fill_blocks(K: Entries, sign: float, blocks: Blocks, cursor: Int64) -> None:
    """Copy sign K into zeroed blocks, with curvature L_j = sum_i |k_ij| (sum of |k_il| over l in j's block).

    That bounds the block's Gram matrix, and is ||k_j||^2 if its columns share no row.
    """
    start, offsets, values, slot, coordinates, records, wide, _, _ = blocks
    for column in range(slot.size):
        cursor[column] = start[slot[column] // WIDTH] + slot[column] % WIDTH
    index, last = K.stored.columns, uint64(K.stored.columns.size - 1)
    for stored in _stored_range(K):
        factor = sign * K.outer[stored] if K.outer.size else sign
        for k in range(uint64(K.stored.start[stored]), uint64(K.stored.start[stored + 1])):
            i = int(int64(index[k])) if K.transposed else stored
            j = uint64(stored) if K.transposed else uint64(index[k])
            if not K.transposed:
                prefetch(offsets, cursor[index[min(k + uint64(FILL_AHEAD), last)]])
            elif not K.first <= i < K.stop:
                continue
            at = uint64(cursor[j])
            next_lane = 1 if at % uint64(LINE) < WIDTH - 1 else LINE - (WIDTH - 1)
            cursor[j] += next_lane if int64(at) < start[wide] else LINE
            offsets[at] = RECORD * (i - K.first + 1)  # record 0 belongs to the padding
            values[at] = factor * entry(K.stored, k) * (K.inner[index[k]] if K.inner.size else 1.0)
    for block in range(start.size - 1):
        lines, at = range(start[block], start[block + 1], LINE), block * BLOCK + CURVATURE
        if block < wide:
            squares = splat(0.0)
            for line in lines:
                squares = squares + load(values, line) * load(values, line)
            store(coordinates, at, total(squares))
            continue
        for line in lines:
            for k in range(uint64(line), uint64(line + WIDTH)):
                records[offsets[k]] += abs(values[k])
        for line in lines:
            sizes = load(values, line)
            sizes = clamp(sizes, splat(0.0) - sizes, splat(math.inf))
            store(coordinates, at, load(coordinates, at) + sizes * gather(records, offsets, line)[0])
        for line in lines:
            for k in range(uint64(line), uint64(line + WIDTH)):
                records[offsets[k]] = 0


@kernel
def begin_run(blocks: Blocks, f: Side, g: Side, u: Vec, Ku: Vec, Ktv: Vec) -> None:
    """Set up a run from u, with d = 0. ``g`` has no kinks."""
    coordinates, records = blocks.coordinates, blocks.records
    for j in range(u.size):
        at = _place(blocks.slot[j])
        force = Ktv[j] + (u[j] - f.center[j]) / f.sigma
        coordinates[at + Z] = coordinates[at + W] = 0
        coordinates[at + SLOPE_BELOW] = force + f.h.slope_below[j]
        coordinates[at + SLOPE_ABOVE] = force + f.h.slope_above[j]
        coordinates[at + KINK] = -u[j]
        coordinates[at + LOWER] = f.h.lower[j] - u[j]
        coordinates[at + UPPER] = f.h.upper[j] - u[j]
    for i in range(Ku.size):
        unprojected = g.center[i] + g.sigma * (Ku[i] - g.h.slope_above[i])
        v = clip(unprojected, g.h.lower[i], g.h.upper[i])
        at = RECORD * (i + 1)
        records[at], records[at + 1] = unprojected - v, 0
        records[at + 2], records[at + 3] = g.h.lower[i] - v, g.h.upper[i] - v


@inlined
def _prefetch_records(blocks: Blocks, line: int, first_lane: int) -> None:
    """Prefetch the records of half a line."""
    at = uint64(min(line, blocks.offsets.size - LINE) + first_lane)
    for lane in range(WIDTH // 2):
        prefetch(blocks.records, blocks.offsets[at + uint64(lane)])


@helper
def _shuffle_groups(order: Idx, groups: Idx, random: Words) -> None:
    """Overwrite ``order`` with the blocks, in runs of neighbours that come in a random order."""
    shuffle(groups, random)
    position = 0
    for group in groups:
        for block in range(int64(group) * order.size // groups.size, (int64(group) + 1) * order.size // groups.size):
            order[position] = block
            position += 1


@inlined
def _on_shelf(rank: int, meeting: int) -> int:
    """Where a member leaves its part of a gradient: in the cache line of its counter, so that one fetch brings both."""
    return 2 * own_counter(rank, meeting) + WIDTH


@helper
def _epoch(
    blocks: Blocks, sigma_u: float, sigma_v: float, theta: float, decay: float, member: Member, shelf: Vec32, met: int
) -> float:
    """Update the blocks in ``order``. ``theta`` is the paper's theta times the number of blocks.

    Its recursion is replaced by 1 / theta+ = 1 / theta + decay, its limit for many blocks. Returns the last one used.
    """
    start, offsets, values, _, coordinates, records, wide, order, _ = blocks
    inverse = 1 / theta
    far = records.size > NEAR_RECORDS
    for position in range(order.size):
        block = int64(order[position])
        first, last, at = start[block], start[block + 1], block * BLOCK
        later = order[min(position + AHEAD, order.size - 1)]
        to_next, to_later = start[order[min(position + 1, order.size - 1)]] - first, start[later] - first
        for line in range(0, BLOCK, LINE):
            prefetch(coordinates, int64(later) * BLOCK + line)
        inverse += decay
        theta = 1 / inverse

        gradient, theta_square = splat(0.0), splat(theta * theta)
        for k in range(first, last, LINE):
            prefetch(offsets, k + to_later)
            if far:
                _prefetch_records(blocks, k + to_next, 0)
            of_z, of_w, lower, upper = gather(records, offsets, k)
            gradient = gradient + load(values, k) * clamp(of_z + theta_square * of_w, lower, upper)
        if block < wide:
            gradient = total(gradient)
        if member.size > 1:
            meeting = met + position + 1
            store(shelf, _on_shelf(member.rank, meeting), gradient)
            meet(member, meeting)
            gradient = splat(0.0)
            for rank in range(member.size):
                gradient = gradient + load(shelf, _on_shelf(rank, meeting))

        # z+ minimises f(s) + gradient s + s^2 / (2 sigma_u) + (theta L / 2) (s - z)^2
        z = load(coordinates, at + Z)
        stiffness = splat(theta * sigma_v) * load(coordinates, at + CURVATURE)
        step, pull = splat(1.0) / (stiffness + splat(1 / sigma_u)), stiffness * z - gradient
        if_above = (pull - load(coordinates, at + SLOPE_ABOVE)) * step
        if_below = (pull - load(coordinates, at + SLOPE_BELOW)) * step
        moved = clamp(load(coordinates, at + KINK), if_above, if_below)
        moved = clamp(moved, load(coordinates, at + LOWER), load(coordinates, at + UPPER))
        dz = moved - z
        dw = dz * splat((theta - 1) * inverse * inverse)
        store(coordinates, at + Z, moved)
        store(coordinates, at + W, load(coordinates, at + W) + dw)

        if block < wide:  # its other lanes have the box [0, 0], so they did not move
            dz, dw = total(dz), total(dw)
        dz, dw = dz * splat(sigma_v), dw * splat(sigma_v)
        for k in range(first, last, LINE):
            if far:
                _prefetch_records(blocks, k + to_next, WIDTH // 2)
            scatter_add(records, offsets, values, k, dz, dw)
    return theta


@kernel
def run_epochs(
    blocks: Blocks,
    sigma_u: float,
    sigma_v: float,
    theta: float,
    epochs: int,
    plain: bool,
    random: Words,
    shelf: Vec32,
    member: Member,
) -> float:
    """Run epochs, each in a new random order, and return theta. ``plain`` is coordinate descent, for theta = 1.

    Each member has the blocks of some rows, and the same ``random``. They add up their parts of each gradient on the
    ``shelf``, which is the board's memory, and all take the same step.
    """
    decay = 0.0 if plain else 0.5 / blocks.order.size
    for epoch in range(epochs):
        _shuffle_groups(blocks.order, blocks.groups, random)
        theta = _epoch(blocks, sigma_u, sigma_v, theta, decay, member, shelf, epoch * blocks.order.size)
    return theta


@kernel
def drop_momentum(blocks: Blocks, theta: float) -> None:
    """z = z + theta^2 w and w = 0, which leaves d as it is."""
    coordinates, records = blocks.coordinates, blocks.records
    for at in range(0, coordinates.size, BLOCK):
        store(coordinates, at + Z, load(coordinates, at + Z) + splat(theta * theta) * load(coordinates, at + W))
        store(coordinates, at + W, splat(0.0))
    for at in range(0, records.size, RECORD):
        records[at] += float32(theta * theta) * records[at + 1]
        records[at + 1] = 0


@kernel
def corrected(blocks: Blocks, f: Side, u: Vec, theta: float, out: Vec) -> None:
    """Overwrite ``out`` with u + d, exactly on a bound or kink where d is on it in float32."""
    coordinates = blocks.coordinates
    for j in range(u.size):
        at = _place(blocks.slot[j])
        d = coordinates[at + Z] + theta * theta * coordinates[at + W]
        moved = u[j] + d if abs(d) < math.inf else u[j]
        moved = 0.0 if d == coordinates[at + KINK] else moved
        moved = f.h.lower[j] if d <= coordinates[at + LOWER] > -math.inf else moved
        moved = f.h.upper[j] if d >= coordinates[at + UPPER] < math.inf else moved
        out[j] = clip(moved, f.h.lower[j], f.h.upper[j])
