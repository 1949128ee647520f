"""APPROX (Fercoq and Richtarik) on blocks of eight coordinates, one per SIMD lane.

A run computes a correction d to a point u0, in float32. All that it stores is relative to u0 and v0 = Lambda(u0),
so its rounding errors are relative to the correction and shrink with it.

APPROX keeps d = z + theta^2 w. The record of row i is (sigma_v (Kz)_i + shift_i, sigma_v (Kw)_i, lower_i - v0_i,
upper_i - v0_i), where v0 + shift is Lambda(u0) before its projection: one cache line gives Lambda_i(u0 + d) - v0_i.
"""

import math
from typing import Any, NamedTuple

from numpy import float32, int64, uint64

from agppa_kernels.first_order.blocks import (
    BLOCK,
    CURVATURE,
    KINK,
    LINE,
    LOWER,
    SLOPE_ABOVE,
    SLOPE_BELOW,
    UPPER,
    Blocks,
    W,
    Z,
)
from agppa_kernels.first_order.random import shuffle
from agppa_kernels.first_order.saddle import Side, clip, slope_above, slope_below
from agppa_kernels.runtime.arrays import Idx, Vec, Words
from agppa_kernels.runtime.intrinsics import prefetch
from agppa_kernels.runtime.jit import helper, inlined, kernel
from agppa_kernels.simd.lanes import (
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

AHEAD = 3  # blocks between a prefetch and its use
NEAR_RECORDS = 1 << 17  # float32 numbers; more records than this do not stay in a level-2 cache, and are prefetched


class Sigmas(NamedTuple):
    u: float
    v: float


@inlined
def _place(slot: int) -> int:
    return int(int64(slot) // WIDTH * BLOCK + int64(slot) % WIDTH)


@kernel
def begin_run(blocks: Blocks, f: Side, g: Side, u: Vec, Ku: Vec, Ktv: Vec) -> None:
    """Set up a run from u, with d = 0. ``g`` has no kinks."""
    coordinates, records = blocks.coordinates, blocks.records
    for j in range(blocks.slot.size):
        at = _place(blocks.slot[j])
        force = Ktv[j] + (u[j] - f.center[j]) / f.sigma
        coordinates[at + Z] = coordinates[at + W] = 0
        coordinates[at + SLOPE_BELOW] = force + slope_below(f.h, j)
        coordinates[at + SLOPE_ABOVE] = force + slope_above(f.h, j)
        coordinates[at + KINK] = -u[j]
        coordinates[at + LOWER] = f.h.lower[j] - u[j]
        coordinates[at + UPPER] = f.h.upper[j] - u[j]
    for i in range(Ku.size):
        at = RECORD * (i + 1)
        unprojected = g.center[i] + g.sigma * (Ku[i] - slope_above(g.h, i))
        v = clip(unprojected, g.h.lower[i], g.h.upper[i])
        records[at] = unprojected - v
        records[at + 1] = 0
        records[at + 2], records[at + 3] = g.h.lower[i] - v, g.h.upper[i] - v


@inlined
def _prefetch_records(blocks: Blocks, line: int, first_lane: int) -> None:
    """Prefetch the records of half a line."""
    at = uint64(min(line, blocks.offsets.size - LINE) + first_lane)
    for lane in range(WIDTH // 2):
        prefetch(blocks.records, blocks.offsets[at + uint64(lane)])


@helper
def _shuffle_blocks(order: Idx, groups: Idx, tiles: Idx, random: Words) -> None:
    """Overwrite ``order`` with the blocks. The tiles come in a random order, and so do the groups within each."""
    shuffle(tiles, random)
    position = 0
    for tile in tiles:
        own = groups[int64(tile) * groups.size // tiles.size : (int64(tile) + 1) * groups.size // tiles.size]
        shuffle(own, random)
        for group in own:
            first = int64(group) * order.size // groups.size
            for block in range(first, (int64(group) + 1) * order.size // groups.size):
                order[position] = block
                position += 1


@inlined
def _block_gradient(blocks: Blocks, block: int, following: int, later: int, theta: float) -> Any:
    """Of the coupling term at d, along a block's coordinates. The two other blocks are prefetched."""
    start, offsets, values, records = blocks.start, blocks.offsets, blocks.values, blocks.records
    first = start[block]
    far = records.size > NEAR_RECORDS
    to_next, to_later = start[following] - first, start[later] - first
    for line in range(0, BLOCK, LINE):
        prefetch(blocks.coordinates, int64(later) * BLOCK + line)
    gradient = splat(0.0)
    theta_square = splat(theta * theta)
    for k in range(first, start[block + 1], LINE):
        prefetch(offsets, k + to_later)
        if far:
            _prefetch_records(blocks, k + to_next, 0)
        of_z, of_w, lower, upper = gather(records, offsets, k)
        gradient = gradient + load(values, k) * clamp(of_z + theta_square * of_w, lower, upper)
    return total(gradient) if block < blocks.wide else gradient


@inlined
def _move_block(blocks: Blocks, block: int, following: int, gradient: Any, sigmas: Sigmas, inverse: float) -> None:
    """z+ minimises f(s) + gradient s + s^2 / (2 sigma_u) + (theta L / 2) (s - z)^2, for theta = 1 / ``inverse``."""
    start = blocks.start
    coordinates = blocks.coordinates
    at = block * BLOCK
    theta = 1 / inverse
    sigma_u, sigma_v = sigmas
    z = load(coordinates, at + Z)
    stiffness = splat(theta * sigma_v) * load(coordinates, at + CURVATURE)
    step = splat(1.0) / (stiffness + splat(1 / sigma_u))
    pull = stiffness * z - gradient
    if_above = (pull - load(coordinates, at + SLOPE_ABOVE)) * step
    if_below = (pull - load(coordinates, at + SLOPE_BELOW)) * step
    moved = clamp(load(coordinates, at + KINK), if_above, if_below)
    moved = clamp(moved, load(coordinates, at + LOWER), load(coordinates, at + UPPER))
    dz = moved - z
    dw = dz * splat((theta - 1) * inverse * inverse)
    store(coordinates, at + Z, moved)
    store(coordinates, at + W, load(coordinates, at + W) + dw)

    if block < blocks.wide:  # its other lanes have the box [0, 0], so they did not move
        dz, dw = total(dz), total(dw)
    dz, dw = dz * splat(sigma_v), dw * splat(sigma_v)
    far = blocks.records.size > NEAR_RECORDS
    to_next = start[following] - start[block]
    for k in range(start[block], start[block + 1], LINE):
        if far:
            _prefetch_records(blocks, k + to_next, WIDTH // 2)
        scatter_add(blocks.records, blocks.offsets, blocks.values, k, dz, dw)


@helper
def _epoch(blocks: Blocks, sigmas: Sigmas, inverse: float, decay: float) -> None:
    """Update the blocks in ``order``. ``inverse`` is 1 / theta, which grows by ``decay`` with each."""
    order = blocks.order
    last = blocks.order.size - 1
    for position in range(order.size):
        block = int(int64(order[position]))
        following = order[min(position + 1, last)]
        inverse += decay
        gradient = _block_gradient(blocks, block, following, order[min(position + AHEAD, last)], 1 / inverse)
        _move_block(blocks, block, following, gradient, sigmas, inverse)


@kernel
def run_epochs(blocks: Blocks, sigmas: Sigmas, theta: float, growth: float, epochs: int, random: Words) -> float:
    """Run epochs, each in a new random order, and return theta: the paper's, times the number of blocks.

    1 / theta rises by ``growth`` in each. A half is the limit of the paper's recursion for many blocks, and 0 gives
    plain coordinate descent.
    """
    for _ in range(epochs):
        _shuffle_blocks(blocks.order, blocks.groups, blocks.tiles, random)
        _epoch(blocks, sigmas, 1 / theta, growth / max(blocks.order.size, 1))
        theta = 1 / (1 / theta + growth)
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
    for j in range(blocks.slot.size):
        at = _place(blocks.slot[j])
        d = coordinates[at + Z] + theta * theta * coordinates[at + W]
        moved = u[j] + d if abs(d) < math.inf else u[j]
        moved = 0.0 if d == coordinates[at + KINK] else moved
        moved = f.h.lower[j] if d <= coordinates[at + LOWER] > -math.inf else moved
        moved = f.h.upper[j] if d >= coordinates[at + UPPER] < math.inf else moved
        out[j] = clip(moved, f.h.lower[j], f.h.upper[j])
