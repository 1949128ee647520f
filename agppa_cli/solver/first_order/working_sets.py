"""Working sets: the coordinates that may move in the coming steps, and the smaller problem on them."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.lp.products.passes import LARGE
from agppa_cli.lp.products.selection import submatrix
from agppa_cli.lp.vectors import places_of, taken
from agppa_cli.solver.first_order.norms import Norms
from agppa_cli.solver.first_order.subproblem import Packed, Pair, Subproblem
from agppa_cli.solver.first_order.tuning import PACE
from agppa_cli.system.allocator import return_freed_memory
from agppa_kernels.first_order.saddle import Separable, Side
from agppa_kernels.first_order.working_sets import (
    Forces,
    admit_inside,
    admit_loose,
    any_outside,
    gain_outside,
    missed_square,
    sample_holds,
)
from agppa_kernels.runtime.arrays import Idx, Mask, Vec


class Overshoot(NamedTuple):
    distance: float  # a bound, in the M-norm
    missed: float  # the coordinates of v that move outside the set, over those in it

    def is_harmful(self, length: float) -> bool:
        """For a step of this length on the set."""
        return self.distance > PACE.overshoot * length

    def is_runaway(self, length: float) -> bool:
        """Whether the step had better begin again."""
        return self.distance > PACE.runaway * length and self.missed > PACE.widespread


class Part(NamedTuple):
    """K on a set, with what a method has made of it. It can serve again in a later step."""

    rows: Idx
    columns: Idx
    K: Coupling
    norms: Norms
    packed: Packed


class WorkingSet:
    """The coordinates of u and v that are free to move. The others keep their values in ``base``.

    The set of a large matrix decides the peak of memory. So it is thrifty, unless it is told to be ``generous``:
    it takes in fewer coordinates, at the risk of missing more.
    """

    def __init__(self, problem: Subproblem, base: Pair, generous: bool = False) -> None:
        self._problem = problem
        self._base = base
        self._in_v, self._in_u = (np.zeros(size, np.bool_) for size in problem.shape)
        self._has_shed = False
        self.is_thrifty = self.is_large and not generous
        self.rows = self.columns = np.empty(0, np.uint32)

    @property
    def is_whole(self) -> bool:
        return (self.rows.size, self.columns.size) == self._problem.shape

    @property
    def is_large(self) -> bool:
        return self._problem.K.nonzeros > LARGE

    @property
    def size(self) -> int:
        return self.rows.size + self.columns.size

    def adopt(self, rows: Idx, columns: Idx) -> None:
        """Begin with the coordinates of an earlier set."""
        self.rows = rows
        self.columns = columns
        self._in_v[rows] = self._in_u[columns] = True

    def fits_closely(self, part: Part) -> bool:
        """Whether an earlier set holds all of this one, and little more."""
        sides = (self._in_v, part.rows, self.rows), (self._in_u, part.columns, self.columns)
        is_close = part.rows.size + part.columns.size <= PACE.loosest_fit * self.size
        return is_close and all(np.count_nonzero(taken(member, kept)) == own.size for member, kept, own in sides)

    def shed(self, now: Pair) -> None:
        """Drop the coordinates of v that are 0 both at ``now`` and in ``base``."""
        self._in_v &= (now.v != 0) | (self._base.v != 0)
        self.rows = places_of(self._in_v)
        self._has_shed = True

    def include(self, of_u: Mask, of_v: Mask) -> None:
        """Have the next ``grow`` take in these coordinates."""
        self._in_u |= of_u
        self._in_v |= of_v

    def misses(self, now: Pair) -> float:
        """The M-norm of the moves that the coordinates outside the set would make in one gradient step at ``now``."""
        on_u, on_v = self._forces(now, now)
        of_u, of_v = missed_square(on_u, self._in_u), missed_square(on_v, self._in_v)
        return math.sqrt(self._problem.f.sigma * of_u + self._problem.g.sigma * of_v)

    def overshoot(self, now: Pair) -> Overshoot:
        """How the v outside the set would hold back a u that is optimal on the set.

        They add some gain to F there, and F is strongly convex. A gradient would show far less of a v that is boxed.
        """
        if self.rows.size == now.v.size:
            return Overshoot(0.0, 0.0)
        gain, count = gain_outside(self._problem.g, self._base.v, now.v, now.Ku, self._in_v)
        return Overshoot(math.sqrt(2 * self._problem.step.sigma * max(gain, 0.0)), count / max(self.rows.size, 1))

    def _forces(self, now: Pair, before: Pair) -> tuple[Forces, Forces]:
        return (
            Forces(self._problem.f, self._base.u, 1.0, now.Ktv, before.Ktv),
            Forces(self._problem.g, self._base.v, -1.0, now.Ku, before.Ku),
        )

    def grow(self, now: Pair, before: Pair, wanted: int = 0, spare: float = 0.0) -> bool:
        """Take in what is loose at ``now``, or would be after a move like that from ``before``. True if any was.

        Far from the optimum nearly all of v looks loose, though a vertex frees no more of v than of u. So only the
        loosest come in: as many as the larger side of the set holds, or as make it hold the ``wanted`` number of v.
        If any does, the set is widened by ``spare``.
        """
        on_u, on_v = self._forces(now, before)
        admit_loose(on_u, admit_inside(on_u, self._in_u), math.inf, self._in_u)
        typical = admit_inside(on_v, self._in_v)
        present = np.count_nonzero(self._in_v)
        usual = max(np.count_nonzero(self._in_u), present)
        guesses = math.inf
        if self.is_thrifty:
            guesses = PACE.least_room + PACE.guesses * max(np.count_nonzero(self._in_u), np.count_nonzero(now.v))
            usual = usual // 2 if self._has_shed else usual
        room = PACE.least_room + int(max(usual, wanted - present))
        self._has_shed = False
        admit_loose(on_v, typical, _hold_of_rank(on_v, typical, self._in_v, room, guesses), self._in_v)
        if np.count_nonzero(self._in_u) + np.count_nonzero(self._in_v) == self.size:
            return False
        self.widen(now, spare)
        return True

    def widen(self, now: Pair, spare: float) -> None:
        """Add the share ``spare`` to each side, from the coordinates that are held the least."""
        for forces, member in zip(self._forces(now, now), (self._in_u, self._in_v), strict=True):
            present = np.count_nonzero(member)
            # Where the set is a small part of a side, more of it costs little beside a further check of the whole.
            more = spare * present + min(PACE.spare_of_side * member.size, PACE.first_spare * present)
            if spare and (count := int(more)):
                most_held = _hold_of_rank(forces, math.inf, member, count)
                admit_loose(forces, math.inf, np.nextafter(most_held, -math.inf), member)  # many may be tied at it
        nearly_all = PACE.large_nearly_all if self.is_large else PACE.nearly_all
        if all(np.count_nonzero(member) >= nearly_all * member.size for member in (self._in_v, self._in_u)):
            self._in_u[:] = self._in_v[:] = True
        self.rows, self.columns = places_of(self._in_v), places_of(self._in_u)

    def make_room(self) -> None:
        """To be called before a set is copied or packed."""
        if self.is_large:
            return_freed_memory()

    def part(self) -> Part:
        problem = self._problem
        self.make_room()
        if self.is_whole:
            return Part(self.rows, self.columns, problem.K, problem.norms, [])
        K, visited = submatrix(problem.K, self.rows, self.columns)
        problem.usage.add(visited)
        return Part(self.rows, self.columns, K, Norms(K, problem.usage), [])

    def restrict(self, part: Part) -> Subproblem:
        """The subproblem on the set. What the other coordinates add to the products goes into the slopes."""
        base = self._base
        rows, columns, K, norms, packed = part
        small = replace(self._problem, K=K, norms=norms, packed=packed, latest=None)
        if self.is_whole:
            return small
        f = small.f = _restrict_side(small.f, columns)
        g = small.g = _restrict_side(small.g, rows)
        if any_outside(base.v, self._in_v):
            _tilt(f.h, taken(base.Ktv, columns) - small.transposed_times(taken(base.v, rows)))
        if any_outside(base.u, self._in_u):
            _tilt(g.h, small.times(taken(base.u, columns)) - taken(base.Ku, rows))
        return small

    def whole_u(self, small_u: Vec) -> Vec:
        return _with_entries(self._base.u, self.columns, small_u)


def _hold_of_rank(forces: Forces, typical: float, member: Mask, rank: float, guesses: float = math.inf) -> float:
    """The hold that about ``rank`` of the loose coordinates outside ``member`` are below, if there are so many."""
    held = np.empty(min(member.size, PACE.sampled_holds))
    sample_holds(forces, typical, member, held, is_loose := np.empty(held.size, np.bool_))
    share = held.size / max(member.size, 1)
    held = held[is_loose]
    place = int(min(share * rank, np.count_nonzero(held < 0) + share * guesses, held.size))
    return math.inf if held.size <= place else float(np.partition(held, place)[place])


def _with_entries(vector: Vec, where: Idx, values: Vec) -> Vec:
    vector = vector.copy()
    vector[where] = values
    return vector


def _restrict_side(side: Side, kept: Idx) -> Side:
    """One vector serves for both slopes if it does on the whole side."""
    lower, upper, below, above, sign = side.h
    slope = taken(below, kept)
    slopes = slope, slope if above is below else taken(above, kept)
    return Side(Separable(taken(lower, kept), taken(upper, kept), *slopes, sign), taken(side.center, kept), side.sigma)


def _tilt(h: Separable, slope: Vec) -> None:
    h.below[:] += h.sign * slope
    if h.above is not h.below:
        h.above[:] += h.sign * slope
