"""Packing the columns of K into the blocks that APPROX streams through."""

import math

import numpy as np

from agppa_cli.lp.products.coupling import Coupling
from agppa_kernels.first_order import blocks as kernels
from agppa_kernels.first_order.blocks import BLOCK, CURVATURE, LINE, WIDE, Blocks, Entries
from agppa_kernels.runtime.arrays import Idx, Int64, Vec32, Words
from agppa_kernels.simd.lanes import RECORD, WIDTH

# An epoch shuffles groups of neighbouring blocks, which keeps most reads sequential, but never just a few groups.
GROUP, FEWEST_GROUPS = 32, 32
TILE = 4096  # neighbouring columns, which mostly share their rows in a structured model
NEAR_ROWS = 30_000  # the records of so many rows stay in the level-2 cache without tiles
HUGE_PAGE = 2 << 20  # bytes


def pack_blocks(K: Coupling, random: Words) -> Blocks:
    lengths = K.column_lengths()
    wide = int(np.count_nonzero(lengths >= WIDE))
    tile = TILE if K.shape[0] > NEAR_ROWS else WIDTH * (lengths.size + 1)
    blocks = _empty_blocks(K.shape[0], *_slots(lengths, wide, tile, random), wide, tile)
    kernels.fill_blocks(Entries(K.stored, K.transposed, K.outer, K.inner), K.sign, blocks, np.empty(K.shape[1], int))
    kernels.find_curvatures(blocks)
    return blocks


def total_curvature(blocks: Blocks) -> float:
    of_lanes = blocks.coordinates.reshape(-1, BLOCK)[:, CURVATURE:]
    return float(of_lanes[: blocks.wide, 0].sum() + of_lanes[blocks.wide :].sum())


def _slots(lengths: Idx, wide: int, tile: int, random: Words) -> tuple[Idx, Int64]:
    slot = np.empty(lengths.size, np.uint32)
    start = np.zeros(wide + math.ceil((lengths.size - wide) / WIDTH) + 1, np.int64)
    kernels.assign_slots(lengths, tile, np.empty_like(slot), np.empty(WIDE, np.uint32), slot, start, random)
    return slot, start


def _empty_blocks(rows: int, slot: Idx, start: Int64, wide: int, tile: int) -> Blocks:
    count = start.size - 1
    sizes = [start[-1] + LINE, count * BLOCK, (rows + 1) * RECORD]
    lines, coordinates, records = np.split(_aligned_zeros(sum(sizes)), np.cumsum(sizes[:2]))
    groups = np.arange(max(min(count, FEWEST_GROUPS), count // GROUP), dtype=np.uint32)
    tiles = np.arange(max(count * WIDTH // tile, 1), dtype=np.uint32)
    order = np.empty(count, np.uint32)
    return Blocks(start, lines.view(np.uint32), lines[WIDTH:], slot, coordinates, records, wide, order, groups, tiles)


def _aligned_zeros(count: int) -> Vec32:
    """Zeros that start on a cache line or, if there are many, on a huge page, which spares most TLB misses.

    NumPy asks Linux for huge pages under any array of two of them or more.
    """
    alignment = HUGE_PAGE if 4 * count > HUGE_PAGE // 4 else 4 * LINE
    room = np.zeros(4 * count + 2 * alignment, np.uint8)
    skip = -room.ctypes.data % alignment
    return room[skip : skip + 4 * count].view(np.float32)
