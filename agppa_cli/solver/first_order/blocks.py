"""Packing the columns of K into the blocks that APPROX and PDHG stream through."""

import math

import numpy as np

from agppa_cli.lp.products.coupling import Coupling
from agppa_kernels.first_order import blocks as kernels
from agppa_kernels.first_order.blocks import BLOCK, CURVATURE, LINE, WIDE, Blocks, Columns, Entries
from agppa_kernels.runtime.arrays import Idx, Int64, Vec32, Words
from agppa_kernels.simd.lanes import RECORD, WIDTH

# An epoch shuffles groups of neighbouring blocks, which keeps most reads sequential, but never just a few groups.
GROUP, FEWEST_GROUPS = 32, 32
TILE = 4096  # neighbouring columns, which mostly share their rows in a structured model
NEAR_ROWS = 30_000  # the records of so many rows stay in the level-2 cache without tiles
HUGE_PAGE = 2 << 20  # bytes


def pack_blocks(K: Coupling, random: Words) -> Blocks:
    """For APPROX."""
    tile = TILE if K.shape[0] > NEAR_ROWS else WIDTH * (K.shape[1] + 1)
    slot, start, wide = _slots(K.column_lengths(), tile, random)
    count = start.size - 1
    sizes = [start[-1] + LINE, count * BLOCK, (K.shape[0] + 1) * RECORD]
    lines, coordinates, records = np.split(aligned_zeros(sum(sizes)), np.cumsum(sizes[:2]))
    columns = Columns(start, lines.view(np.uint32), lines[WIDTH:], slot, wide)
    _fill(columns, K, K.transposed, RECORD, RECORD)  # record 0 belongs to the padding
    groups = np.arange(max(min(count, FEWEST_GROUPS), count // GROUP), dtype=np.uint32)
    tiles = np.arange(max(count * WIDTH // tile, 1), dtype=np.uint32)
    blocks = Blocks(*columns, coordinates, records, np.empty(count, np.uint32), groups, tiles)
    kernels.find_curvatures(blocks)
    return blocks


def total_curvature(blocks: Blocks) -> float:
    of_lanes = blocks.coordinates.reshape(-1, BLOCK)[:, CURVATURE:]
    return float(of_lanes[: blocks.wide, 0].sum() + of_lanes[blocks.wide :].sum())


def pack_rows(K: Coupling) -> Columns:
    """For PDHG: the columns of K', whose offsets are plain indices."""
    slot, start, wide = _slots(K.row_lengths(), TILE, np.empty(0, np.uint64))
    lines = aligned_zeros(start[-1] + LINE)
    _fill(columns := Columns(start, lines.view(np.uint32), lines[WIDTH:], slot, wide), K, not K.transposed, 0, 1)
    return columns


def _slots(lengths: Idx, tile: int, random: Words) -> tuple[Idx, Int64, int]:
    """The slot of each column, the start of each block, and the number of wide blocks."""
    wide = int(np.count_nonzero(lengths >= WIDE))
    slot = np.empty(lengths.size, np.uint32)
    start = np.zeros(wide + math.ceil((lengths.size - wide) / WIDTH) + 1, np.int64)
    kernels.assign_slots(lengths, tile, np.empty_like(slot), np.empty(WIDE, np.uint32), slot, start, random)
    return slot, start, wide


def _fill(columns: Columns, K: Coupling, as_stored: bool, first: int, stride: int) -> None:
    """The packed columns are the stored rows of K if ``as_stored``, and else run across them."""
    kernels.begin_filling(columns, cursor := np.empty(columns.slot.size, np.int64))
    for piece, at in K.pieces():
        entries = Entries(piece, at.start, as_stored, K.outer, K.inner)
        kernels.fill_blocks(entries, K.sign, columns, first, stride, cursor)


def aligned_zeros(count: int) -> Vec32:
    """Zeros that start on a cache line or, if there are many, on a huge page, which spares most TLB misses.

    NumPy asks Linux for huge pages under any array of two of them or more.
    """
    alignment = HUGE_PAGE if 4 * count > HUGE_PAGE // 4 else 4 * LINE
    room = np.zeros(4 * count + 2 * alignment, np.uint8)
    skip = -room.ctypes.data % alignment
    return room[skip : skip + 4 * count].view(np.float32)
