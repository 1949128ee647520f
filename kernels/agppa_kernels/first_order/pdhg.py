"""Reflected Halpern steps of PDHG, on eight coordinates at a time.

The steps compute a correction to the anchor, in float32. All that they store is relative to the anchor, so their
rounding errors are relative to the correction and shrink with it.

The rows of K are packed as the ``Columns`` of K', whose offsets are indices of u. A step reads each block once: it
gathers Ku, moves v, and adds the block's part of K'v while the entries are still in the cache.
"""

import math
from typing import Any, NamedTuple

from numpy import int64

from agppa_kernels.first_order.blocks import LINE, Columns
from agppa_kernels.first_order.saddle import Separable, clip, slope_above, slope_below
from agppa_kernels.runtime.arrays import Idx, Int64, Vec, Vec32
from agppa_kernels.runtime.intrinsics import prefetch
from agppa_kernels.runtime.jit import inlined, kernel
from agppa_kernels.runtime.teamwork import Member, meet
from agppa_kernels.simd.lanes import WIDTH, any_lane, clamp, drop, first_lane, load, pick, splat, store, total

# Where a block's eight values of each kind lie in its part of ``terms``, and of ``kinks``.
SLOPE, LOWER, UPPER, TERMS = range(0, 4 * WIDTH, WIDTH)
SLOPE_BELOW, KINK, KINKS = range(0, 3 * WIDTH, WIDTH)
AHEAD = 16  # cache lines between a prefetch and its use
FLUSH = 1e-24  # adding and subtracting it makes zero of any number that is on its way to being denormal, and slow


class Half(NamedTuple):
    """One side of the iteration. Its vectors have eight slots for each block."""

    slot: Idx  # of each coordinate
    terms: Vec32
    kinks: Vec32  # empty if the side has none
    current: Vec32  # Halpern's sequence z
    proximal: Vec32  # T(z), after the last step of a call
    change: Vec32  # T(z) - z then


class Origin(NamedTuple):
    """What the corrections of one side are relative to. ``places`` says which of its coordinates are packed."""

    h: Separable
    anchor: Vec
    places: Idx


class Schedule(NamedTuple):
    """The steps of a round from ``done`` to before ``done + steps``, and the step sizes."""

    done: int
    steps: int
    sigma_u: float
    sigma_v: float


class Shares(NamedTuple):
    """Member r moves the blocks of u from of_u[r] to before of_u[r + 1], and likewise those of v."""

    of_u: Int64
    of_v: Int64
    reflected: Vec32  # 2 T(z) - z for u
    forces: Vec32  # a vector like u for each member; they add up to K' v.current


@inlined
def _gathered(rows: Columns, block: int, u: Vec32) -> Any:
    """A block's part of Ku."""
    product = splat(0.0)
    for line in range(rows.start[block], rows.start[block + 1], LINE):
        prefetch(rows.offsets, line + AHEAD * LINE)
        product = product + load(rows.values, line) * pick(u, rows.offsets, line)
    return total(product) if block < rows.wide else product


@inlined
def _scatter(rows: Columns, block: int, v: Any, force: Vec32) -> None:
    """Add a block's part of K'v. In a wide block, v must be the same in all lanes."""
    if any_lane(v):
        for line in range(rows.start[block], rows.start[block + 1], LINE):
            drop(force, rows.offsets, line, load(rows.values, line) * v)


@kernel
def add_normal_product(rows: Columns, u: Vec32, out: Vec32) -> None:
    """Add K'K u."""
    for block in range(rows.start.size - 1):
        _scatter(rows, block, _gathered(rows, block, u), out)


@kernel
def add_force(rows: Columns, v: Vec32, force: Vec32) -> None:
    """Add K'v."""
    for block in range(rows.start.size - 1):
        own = load(v, block * WIDTH)
        _scatter(rows, block, total(own) if block < rows.wide else own, force)


@inlined
def _place(slot: int, width: int) -> int:
    return int(int64(slot) // WIDTH * width + int64(slot) % WIDTH)


@kernel
def set_origin(half: Half, origin: Origin, sign: float, force: Vec, start: Vec) -> None:
    """``sign`` times ``force`` is the coupling's gradient at the anchor, and ``start`` is Halpern's z.

    Slots without a coordinate keep the box [0, 0].
    """
    h, anchor, places = origin
    for k in range(places.size):
        j = places[k]
        at = _place(half.slot[k], TERMS)
        half.terms[at + SLOPE] = sign * force[j] + slope_above(h, j)
        half.terms[at + LOWER] = h.lower[j] - anchor[j]
        half.terms[at + UPPER] = h.upper[j] - anchor[j]
        half.current[half.slot[k]] = start[j] - anchor[j]
        if half.kinks.size:
            at = _place(half.slot[k], KINKS)
            half.kinks[at + SLOPE_BELOW] = sign * force[j] + slope_below(h, j)
            half.kinks[at + KINK] = -anchor[j]


@kernel
def add_current(half: Half, origin: Origin, out: Vec) -> None:
    """Turn a copy of the anchor into Halpern's z."""
    for k in range(origin.places.size):
        out[origin.places[k]] += half.current[half.slot[k]]


@kernel
def add_proximal(half: Half, origin: Origin, out: Vec) -> None:
    """Turn a copy of the anchor into T(z), exactly on a bound or kink where the correction is on it in float32."""
    h, _, places = origin
    for k in range(places.size):
        j = places[k]
        d = half.proximal[half.slot[k]]
        at = _place(half.slot[k], TERMS)
        moved = out[j] + d if abs(d) < math.inf else out[j]
        if half.kinks.size and d == half.kinks[_place(half.slot[k], KINKS) + KINK]:
            moved = 0.0
        moved = h.lower[j] if d <= half.terms[at + LOWER] > -math.inf else moved
        moved = h.upper[j] if d >= half.terms[at + UPPER] < math.inf else moved
        out[j] = clip(moved, h.lower[j], h.upper[j])


@inlined
def _move(half: Half, block: int, force: Any, step: Any, pull: Any, is_last: bool) -> Any:
    """Move a block against this gradient of the coupling. Returns 2 T(z) - z and the new z."""
    at = block * WIDTH
    prefetch(half.terms, block * TERMS + AHEAD * LINE)
    prefetch(half.terms, block * TERMS + (AHEAD + 1) * LINE)
    z = load(half.current, at)
    proximal = z - step * (force + load(half.terms, block * TERMS + SLOPE))
    if half.kinks.size:
        if_below = z - step * (force + load(half.kinks, block * KINKS + SLOPE_BELOW))
        proximal = clamp(load(half.kinks, block * KINKS + KINK), proximal, if_below)
    proximal = clamp(proximal, load(half.terms, block * TERMS + LOWER), load(half.terms, block * TERMS + UPPER))
    if is_last:
        store(half.proximal, at, proximal)
        store(half.change, at, proximal - z)
    reflected = (proximal + proximal - z + splat(FLUSH)) - splat(FLUSH)
    z = reflected - pull * reflected
    store(half.current, at, z)
    return reflected, z


@kernel
def halpern_steps(rows: Columns, u: Half, v: Half, schedule: Schedule, shares: Shares, member: Member) -> None:
    """z = ((k + 1) (2 T(z) - z) + anchor) / (k + 2) for each k of the schedule, one pass each."""
    done, count, sigma_u, sigma_v = schedule
    of_u, of_v, reflected, forces = shares
    rank = member.rank
    size = reflected.size
    own_force = forces[rank * size :]
    for k in range(done, done + count):
        pull = splat(1 / (k + 2))
        is_last = k + 1 == done + count
        for block in range(of_u[rank], of_u[rank + 1]):
            force = splat(0.0)
            for at in range(block * WIDTH, forces.size, size):
                force = force + load(forces, at)
                store(forces, at, splat(0.0))
            store(reflected, block * WIDTH, _move(u, block, force, splat(sigma_u), pull, is_last)[0])
        meet(member, 2 * (k - done) + 1)
        for block in range(of_v[rank], of_v[rank + 1]):
            z = _move(v, block, splat(0.0) - _gathered(rows, block, reflected), splat(sigma_v), pull, is_last)[1]
            _scatter(rows, block, total(z) if block < rows.wide else z, own_force)
        meet(member, 2 * (k - done) + 2)


@kernel
def step_products(rows: Columns, du: Vec32, dv: Vec32) -> tuple[float, float, float]:
    """du'du, dv'dv and dv'K du"""
    of_u = of_v = coupled = 0.0
    for at in range(0, du.size, WIDTH):
        of_u += first_lane(total(load(du, at) * load(du, at)))
    for block in range(rows.start.size - 1):
        own = load(dv, block * WIDTH)
        of_v += first_lane(total(own * own))
        coupled += first_lane(total(own * _gathered(rows, block, du)))
    return of_u, of_v, coupled
