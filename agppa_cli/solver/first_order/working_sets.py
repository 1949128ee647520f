"""Working sets: the coordinates that may move in the coming steps, and the smaller problem on them."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agppa_cli.solver.first_order.norms import Norms
from agppa_cli.solver.first_order.subproblem import Pair, Subproblem
from agppa_cli.solver.first_order.tuning import PACE
from agppa_kernels.first_order.saddle import Separable, Side
from agppa_kernels.first_order.working_sets import any_outside, find_loose, gain_outside, take_entries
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


class WorkingSet:
    """The coordinates of u and v that are free to move. The others keep their values in ``base``."""

    def __init__(self, problem: Subproblem, base: Pair) -> None:
        self._problem = problem
        self._base = base
        self._in_v, self._in_u = (np.zeros(size, np.bool_) for size in problem.shape)
        self.rows = self.columns = np.empty(0, np.uint32)

    @property
    def is_whole(self) -> bool:
        return (self.rows.size, self.columns.size) == self._problem.shape

    @property
    def size(self) -> int:
        return self.rows.size + self.columns.size

    def adopt(self, rows: Idx, columns: Idx) -> None:
        """Begin with the coordinates of an earlier set."""
        self.rows = rows
        self.columns = columns
        self._in_v[rows] = self._in_u[columns] = True

    def include(self, of_u: Mask, of_v: Mask) -> None:
        """Have the next ``grow`` take in these coordinates."""
        self._in_u |= of_u
        self._in_v |= of_v

    def misses(self, now: Pair) -> float:
        """The M-norm of the moves that the coordinates outside the set would make in one gradient step at ``now``."""
        (_, of_u), (_, of_v) = self._loose(now, now)
        return math.sqrt(self._problem.f.sigma * (of_u @ of_u) + self._problem.g.sigma * (of_v @ of_v))

    def overshoot(self, now: Pair) -> Overshoot:
        """How the v outside the set would hold back a u that is optimal on the set.

        They add some gain to F there, and F is strongly convex. A gradient would show far less of a v that is boxed.
        """
        if self.rows.size == now.v.size:
            return Overshoot(0.0, 0.0)
        gain, count = gain_outside(self._problem.g, self._base.v, now.v, now.Ku, self._in_v)
        return Overshoot(math.sqrt(2 * self._problem.step.sigma * max(gain, 0.0)), count / max(self.rows.size, 1))

    def _loose(self, now: Pair, before: Pair) -> tuple[tuple[Idx, Vec], tuple[Idx, Vec]]:
        return (
            _loose(self._problem.f, self._base.u, 1.0, now.Ktv, before.Ktv, self._in_u),
            _loose(self._problem.g, self._base.v, -1.0, now.Ku, before.Ku, self._in_v),
        )

    def grow(self, now: Pair, before: Pair, wanted: int = 0) -> bool:
        """Take in what is loose at ``now``, or would be after a move like that from ``before``. True if any was.

        Far from the optimum nearly all of v looks loose, though a vertex frees no more of v than of u. So only the
        loosest come in: as many as the larger side of the set holds, or as make it hold the ``wanted`` number of v.
        """
        size = self.size
        (of_u, _), (of_v, held) = self._loose(now, before)
        self._in_u[of_u] = True
        present = np.count_nonzero(self._in_v)
        room = PACE.least_room + max(np.count_nonzero(self._in_u), present, wanted - present)
        self._in_v[of_v if of_v.size <= room else of_v[held <= np.partition(held, room)[room]]] = True
        if self._is_nearly_all():
            self._in_u[:] = self._in_v[:] = True
        self.rows, self.columns = (np.flatnonzero(member).astype(np.uint32) for member in (self._in_v, self._in_u))
        return self.size > size

    def _is_nearly_all(self) -> bool:
        K = self._problem.K
        sides = (self._in_v, self._in_u)
        if all(np.count_nonzero(member) >= PACE.nearly_all * member.size for member in sides):
            return True
        if K.nonzeros < PACE.huge_matrix:
            return False
        shares = (lengths[member].sum() / K.nonzeros for lengths, member in zip(K.lengths, sides, strict=True))
        return bool(math.prod(shares) >= PACE.most_copied)

    def restrict(self) -> Subproblem:
        """The subproblem on the set. What the other coordinates add to the products goes into the slopes."""
        problem = self._problem
        base = self._base
        rows = self.rows
        columns = self.columns
        if self.is_whole:
            return replace(problem, latest=None)
        problem.packed.clear()  # the steps have moved on from needing all of K
        f, g = _restrict_side(problem.f, columns), _restrict_side(problem.g, rows)
        K, visited = problem.K.submatrix(rows, columns)
        problem.usage.add(visited)
        small = replace(problem, K=K, f=f, g=g, norms=Norms(K, problem.usage), packed=[], latest=None)
        if any_outside(base.v, self._in_v):
            _tilt(f.h, _taken(base.Ktv, columns) - small.transposed_times(_taken(base.v, rows)))
        if any_outside(base.u, self._in_u):
            _tilt(g.h, small.times(_taken(base.u, columns)) - _taken(base.Ku, rows))
        return small

    def whole_u(self, small_u: Vec) -> Vec:
        return _with_entries(self._base.u, self.columns, small_u)

    def whole_v(self, small_v: Vec) -> Vec:
        return _with_entries(self._base.v, self.rows, small_v)


def _loose(side: Side, t: Vec, sign: float, force: Vec, earlier: Vec, member: Mask) -> tuple[Idx, Vec]:
    found = np.empty(t.size, np.uint32)
    held = np.empty(t.size)
    count = find_loose(side, t, sign, force, earlier, member, found, held)
    return found[:count], held[:count]


def _with_entries(vector: Vec, where: Idx, values: Vec) -> Vec:
    vector = vector.copy()
    vector[where] = values
    return vector


def _restrict_side(side: Side, kept: Idx) -> Side:
    """One vector serves for both slopes if it does on the whole side."""
    lower, upper, below, above = side.h
    slope = _taken(below, kept)
    h = Separable(_taken(lower, kept), _taken(upper, kept), slope, slope if above is below else _taken(above, kept))
    return Side(h, _taken(side.center, kept), side.sigma)


def _taken(vector: Vec, places: Idx) -> Vec:
    take_entries(vector, places, out := np.empty(places.size))
    return out


def _tilt(h: Separable, slope: Vec) -> None:
    h.slope_below[:] += slope
    if h.slope_above is not h.slope_below:
        h.slope_above[:] += slope
