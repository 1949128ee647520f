"""Packing the columns of K into the blocks that APPROX streams through, whole or as a share for each thread."""

import math
from collections.abc import Iterator

import numpy as np

from agppa_cli.lp.coupling import Coupling
from agppa_cli.solver.first_order.split import Split
from agppa_cli.team import team
from agppa_kernels.first_order import blocks as kernels
from agppa_kernels.first_order.blocks import BLOCK, CURVATURE, LINE, Blocks, Entries
from agppa_kernels.first_order.lanes import RECORD, WIDTH
from agppa_kernels.first_order.random import draw_uniform
from agppa_kernels.runtime.arrays import Idx, Int32, Int64, Table32, Vec32, Words

WIDE = 48  # a column this long gets a block to itself, which spares padding and shared rows
# An epoch shuffles groups of neighbouring blocks, which keeps most reads sequential, but never just a few groups.
GROUP, FEWEST_GROUPS = 32, 32
HUGE_PAGE = 2 << 20  # bytes


def pack_blocks(K: Coupling, split: Split, random: Words) -> list[Blocks]:
    shares = list((_with_all_columns if split.batch else _with_own_columns)(K, split, random))
    calls = [(_entries(K), K.sign, own, np.full(K.shape[1], -1), _records(K, own.rows)) for own in shares]
    team().run(kernels.fill_blocks, calls)
    team().run(kernels.find_curvatures, [(own, split.coherence) for own in shares])
    if split.batch:
        summed = sum(map(_curvatures, shares))
        for own in shares:
            _curvatures(own)[:] = summed
    return shares


def distinct_columns(shares: list[Blocks]) -> list[Blocks]:
    """Those that have each column once between them."""
    return shares[:1] if shares[0].batch else shares


def total_curvature(shares: list[Blocks]) -> float:
    each = ((_curvatures(own), own.wide) for own in distinct_columns(shares))
    return float(sum(of_lanes[:wide, 0].sum() + of_lanes[wide:].sum() for of_lanes, wide in each))


def empty_notes(shares: list[Blocks]) -> Table32:
    """For the threads' meetings. No two rows share a cache line."""
    width = 2 * (shares[0].roots.size + WIDTH * shares[0].batch)
    return np.empty((len(shares) + 1, width + 2 * LINE), np.float32)


def _curvatures(blocks: Blocks) -> Vec32:
    """A row for each block."""
    return blocks.coordinates.reshape(-1, BLOCK)[:, CURVATURE:]


def _entries(K: Coupling) -> Entries:
    return Entries(K.stored, K.transposed, K.outer, K.inner)


def _records(K: Coupling, rows: Idx) -> Int32:
    """The place of each row of K in ``rows``, or -1. Only a K that is stored by columns needs that."""
    if not K.transposed:
        return np.empty(0, np.int32)
    places = np.full(K.shape[0], -1, np.int32)
    places[rows] = np.arange(rows.size, dtype=np.int32)
    return places


def _with_own_columns(K: Coupling, split: Split, random: Words) -> Iterator[Blocks]:
    lengths, roots = K.column_lengths(), np.sqrt(split.stiffness).astype(np.float32)
    for columns, rows in zip(split.columns, split.rows, strict=True):
        own = lengths if columns.size == lengths.size else lengths[columns]
        wide = int(np.count_nonzero(own >= WIDE))
        yield _empty_blocks(columns, rows, roots, *_slots(own, wide, random), wide, 0)


def _with_all_columns(K: Coupling, split: Split, random: Words) -> Iterator[Blocks]:
    """A column has the same slot for all threads, and a block as many lines as its longest column has entries there."""
    lengths = np.zeros((len(split.rows), K.shape[1]), np.uint32)
    ranges = [(int(rows[0]), int(rows[-1]) + 1) if rows.size else (0, 0) for rows in split.rows]
    team().run(kernels.count_in_rows, [(_entries(K), *span, own) for span, own in zip(ranges, lengths, strict=True)])
    ties = np.empty(K.shape[1])
    draw_uniform(ties, random)
    slot = np.empty(K.shape[1], np.uint32)
    slot[np.lexsort((ties, lengths[0], lengths.sum(axis=0)))] = np.arange(slot.size)  # alike in their parts too
    for columns, rows, own in zip(split.columns, split.rows, lengths, strict=True):
        by_slot = np.zeros((1 + math.ceil(slot.size / WIDTH), WIDTH), np.int64)
        by_slot.ravel()[WIDTH + slot] = own
        own_start = LINE * np.cumsum(by_slot.max(axis=1))
        yield _empty_blocks(columns, rows, np.empty(0, np.float32), slot, own_start, 0, split.batch)


def _slots(lengths: Idx, wide: int, random: Words) -> tuple[Idx, Int64]:
    order, slot = np.zeros((2, lengths.size), np.uint32)
    start = np.empty(wide + math.ceil((lengths.size - wide) / WIDTH) + 1, np.int64)
    kernels.assign_slots(lengths, wide, order, np.zeros(lengths.max(initial=0) + 1, np.uint32), slot, start, random)
    return slot, start


def _empty_blocks(columns: Idx, rows: Idx, roots: Vec32, slot: Idx, start: Int64, wide: int, batch: int) -> Blocks:
    block_count = start.size - 1
    sizes = [start[-1] + LINE, block_count * BLOCK, (rows.size + 1) * RECORD]
    lines, coordinates, records = np.split(_aligned_zeros(sum(sizes)), np.cumsum(sizes[:2]))
    units = math.ceil(block_count / max(batch, 1))
    group_count = max(min(units, FEWEST_GROUPS), min(units, block_count // GROUP))
    order, groups = np.empty(units, np.uint32), np.arange(group_count, dtype=np.uint32)
    offsets, values = lines.view(np.uint32), lines[WIDTH:]
    return Blocks(columns, rows, roots, start, offsets, values, slot, coordinates, records, wide, batch, order, groups)


def _aligned_zeros(count: int) -> Vec32:
    """Zeros that start on a cache line or, if there are many, on a huge page, which spares most TLB misses.

    NumPy asks Linux for huge pages under any array of two of them or more.
    """
    alignment = HUGE_PAGE if 4 * count > HUGE_PAGE // 4 else 4 * LINE
    room = np.zeros(4 * count + 2 * alignment, np.uint8)
    skip = -room.ctypes.data % alignment
    return room[skip : skip + 4 * count].view(np.float32)
