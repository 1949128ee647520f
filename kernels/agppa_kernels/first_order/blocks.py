"""The layout of the columns of a matrix that APPROX and PDHG stream through, and the kernels that pack them so."""

from typing import NamedTuple

from numpy import int64, uint64

from agppa_kernels.first_order.random import shuffle
from agppa_kernels.runtime.arrays import Idx, Int64, Vec, Vec32, Words
from agppa_kernels.runtime.intrinsics import prefetch, signed
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.simd.lanes import (
    WIDTH,
    gather,
    load,
    magnitude,
    splat,
    store,
    total,
)
from agppa_kernels.sparse import Rows, entry, fetch_for

# Where a block's eight values of each kind lie in its part of ``coordinates``.
Z, W, SLOPE_BELOW, SLOPE_ABOVE, KINK, LOWER, UPPER, CURVATURE = range(0, 8 * WIDTH, WIDTH)
BLOCK = 8 * WIDTH
WIDE = 48  # a column this long gets a block to itself, which spares padding and shared rows
FILL_AHEAD = 16  # entries between a prefetch and its use
LINE = 16  # float32 numbers in a cache line


class Columns(NamedTuple):
    """The columns of a matrix, eight of about the same length to a block, padded with zeros.

    A cache line holds one entry of each: eight offsets, which say where their rows are kept, then eight values. A long
    column has a wide block to itself: its entries fill all lanes, and its coordinate is in the first.
    """

    start: Int64  # of each block's lines
    offsets: Idx  # the lines
    values: Vec32  # the same memory, from the first value on
    slot: Idx  # of each of the columns: 8 block + lane
    wide: int  # the number of wide blocks, which come first


class Blocks(NamedTuple):
    """The ``Columns`` of K, whose offsets are those of ``records``, and what APPROX keeps with them."""

    start: Int64
    offsets: Idx
    values: Vec32
    slot: Idx
    wide: int
    coordinates: Vec32
    records: Vec32
    order: Idx  # of the blocks in the current epoch
    groups: Idx  # a permutation, with an entry for each run of blocks that stay together in ``order``
    tiles: Idx  # the same for runs of groups, whose rows stay in the cache while they are updated


class Entries(NamedTuple):
    """The entries of a ``Coupling`` in the stored rows from ``first`` on. ``outer`` has the factors of all its rows."""

    stored: Rows
    first: int
    transposed: bool
    outer: Vec
    inner: Vec


@kernel
def assign_slots(lengths: Idx, tile: int, narrow: Idx, first: Idx, slot: Idx, start: Int64, random: Words) -> None:
    """Overwrite ``slot`` and ``start``, which comes in as zeros. ``narrow`` and ``first`` are scratch.

    The wide columns keep their order. Each run of ``tile`` others is sorted by length, longest first. Ties fall at
    random, since neighbouring columns tend to share rows, or keep their order if ``random`` is empty.
    """
    wide = count = 0
    for j in range(slot.size):
        if lengths[j] >= WIDE:
            slot[j] = WIDTH * wide
            wide += 1
            start[wide] = LINE * ((signed(lengths[j]) + WIDTH - 1) // WIDTH)
        else:
            narrow[count] = j
            count += 1
    for done in range(0, count, tile):
        columns = narrow[done : min(done + tile, count)]
        if random.size:
            shuffle(columns, random)
        first[:] = 0
        for j in columns:
            first[lengths[j]] += 1
        taken = WIDTH * wide + done
        for length in range(WIDE - 1, -1, -1):
            first[length], taken = taken, taken + first[length]
        for j in columns:
            slot[j] = first[lengths[j]]
            first[lengths[j]] += 1
            if slot[j] % WIDTH == 0:
                start[slot[j] // WIDTH + 1] = LINE * signed(lengths[j])
    for block in range(start.size - 1):
        start[block + 1] += start[block]


@kernel
def begin_filling(columns: Columns, cursor: Int64) -> None:
    """Overwrite ``cursor`` with the place of each column's first entry."""
    for j in range(cursor.size):
        cursor[j] = columns.start[columns.slot[j] // WIDTH] + columns.slot[j] % WIDTH


@kernel
def fill_blocks(K: Entries, sign: float, columns: Columns, first: int, stride: int, cursor: Int64) -> None:
    """Copy sign K into the blocks, which are 0, at each column's ``cursor``. Row i's offset is first + stride i."""
    start, offsets, values, _, wide = columns
    index = K.stored.columns
    last = uint64(K.stored.columns.size - 1)
    for line in range(K.stored.start.size - 1):
        stored = K.first + line
        factor = sign * K.outer[stored] if K.outer.size else sign
        for k in range(uint64(K.stored.start[line]), uint64(K.stored.start[line + 1])):
            i = signed(index[k]) if K.transposed else stored
            column = uint64(stored) if K.transposed else uint64(index[k])
            fetch_for(K.stored, k, K.inner)
            if not K.transposed:
                fetch_for(K.stored, k, cursor)
                prefetch(offsets, cursor[index[min(k + uint64(FILL_AHEAD), last)]])
            at = uint64(cursor[column])
            next_lane = 1 if at % uint64(LINE) < WIDTH - 1 else LINE - (WIDTH - 1)
            cursor[column] += next_lane if int64(at) < start[wide] else LINE
            offsets[at] = first + stride * i
            values[at] = factor * entry(K.stored, k) * (K.inner[index[k]] if K.inner.size else 1.0)


@kernel
def find_curvatures(blocks: Blocks) -> None:
    """L_j = sum_i |k_ij| (sum of |k_il| over the l in the block of j).

    That bounds the block's Gram matrix, and is ||k_j||^2 if its columns share no row.
    """
    start, offsets, values, _, wide, coordinates, records = blocks[:7]
    for block in range(wide):
        squares = splat(0.0)
        for line in range(start[block], start[block + 1], LINE):
            squares = squares + load(values, line) * load(values, line)
        store(coordinates, block * BLOCK + CURVATURE, total(squares))
    for block in range(wide, start.size - 1):
        for line in range(start[block], start[block + 1], LINE):
            for k in range(uint64(line), uint64(line + WIDTH)):
                records[offsets[k]] += abs(values[k])
        curvature = splat(0.0)
        for line in range(start[block], start[block + 1], LINE):
            curvature = curvature + magnitude(load(values, line)) * gather(records, offsets, line)[0]
        store(coordinates, block * BLOCK + CURVATURE, curvature)
        for line in range(start[block], start[block + 1], LINE):
            for k in range(uint64(line), uint64(line + WIDTH)):
                records[offsets[k]] = 0
