"""Working sets: the coordinates that may move in the coming steps, and the smaller problem on them."""

import math
from dataclasses import replace

import numpy as np

from agppa_cli.solver.inner.norms import Norms
from agppa_cli.solver.inner.subproblem import Pair, Subproblem
from agppa_kernels.arrays import Idx, Mask, Vec
from agppa_kernels.saddle import Separable, Side
from agppa_kernels.sparse import Rows
from agppa_kernels.working_sets import admit, copy_submatrix, outside_force

# A coordinate stays out if it is held by more than OWN_MARGIN times the recent move of its own gradient, plus
# COMMON_MARGIN times the root mean square of all those moves.
OWN_MARGIN = 1.0
COMMON_MARGIN = 1.0


class WorkingSet:
    """The coordinates of u and v that are free to move. The others keep their values in ``base``."""

    def __init__(self, problem: Subproblem, base: Pair) -> None:
        self._problem, self._base = problem, base
        self._in_v, self._in_u = (np.zeros(size, np.bool_) for size in problem.shape)
        self.rows = self.columns = np.empty(0, np.uint32)

    def include(self, of_u: Mask, of_v: Mask) -> None:
        """Have the next ``grow`` take in these coordinates."""
        self._in_u |= of_u
        self._in_v |= of_v

    def misses(self, now: Pair) -> float:
        """The M-norm of the moves that the coordinates outside the set would make in one gradient step at ``now``."""
        f, g, base = self._problem.f, self._problem.g, self._base
        of_u, of_v = (
            outside_force(f, base.u, now.Ktv, 1.0, self._in_u),
            outside_force(g, base.v, now.Ku, -1.0, self._in_v),
        )
        return math.sqrt(f.sigma * of_u + g.sigma * of_v)

    def grow(self, now: Pair, before: Pair) -> bool:
        """Take in what is loose at ``now``, or would be after a move like that from ``before``. True if any was."""
        problem, base, size = self._problem, self._base, self.rows.size + self.columns.size
        for side, values, force, sign, moves, member in (
            (problem.f, base.u, now.Ktv, 1.0, now.Ktv - before.Ktv, self._in_u),
            (problem.g, base.v, now.Ku, -1.0, now.Ku - before.Ku, self._in_v),
        ):
            typical = math.sqrt(moves @ moves / max(moves.size, 1))
            admit(side, values, force, sign, moves, OWN_MARGIN, COMMON_MARGIN * typical, member)
        self.rows, self.columns = (np.flatnonzero(member).astype(np.uint32) for member in (self._in_v, self._in_u))
        return self.rows.size + self.columns.size > size

    def restrict(self) -> Subproblem:
        """The subproblem on the set. What the other coordinates add to the products goes into the slopes."""
        problem, base, rows, columns = self._problem, self._base, self.rows, self.columns
        f, g = _restrict_side(problem.f, columns), _restrict_side(problem.g, rows)
        K = self._submatrix()
        small = replace(problem, rows=K, f=f, g=g, norms=Norms(K, columns.size, problem.monitor.charge), latest=None)
        u, v = base.u[columns], base.v[rows]
        if np.count_nonzero(base.v) > np.count_nonzero(v):
            _tilt(f.h, base.Ktv[columns] - small.transposed_times(v))
        if np.count_nonzero(base.u) > np.count_nonzero(u):
            _tilt(g.h, small.times(u) - base.Ku[rows])
        return small

    def whole_u(self, small_u: Vec) -> Vec:
        return _with_entries(self._base.u, self.columns, small_u)

    def whole_v(self, small_v: Vec) -> Vec:
        return _with_entries(self._base.v, self.rows, small_v)

    def _submatrix(self) -> Rows:
        whole, rows = self._problem.rows, self.rows
        new_column = np.full(self._in_u.size, -1, np.int32)
        new_column[self.columns] = np.arange(self.columns.size, dtype=np.int32)
        room = int((whole.start[rows + 1] - whole.start[rows]).sum()) + 1
        copy = Rows(np.empty(rows.size + 1, np.uint32), np.empty(room, np.uint32), np.empty(room))
        copy_submatrix(whole, rows, new_column, copy)
        self._problem.monitor.charge(room)
        return Rows(copy.start, copy.columns[: copy.start[-1]], copy.value[: copy.start[-1]])


def _with_entries(vector: Vec, where: Idx, values: Vec) -> Vec:
    vector = vector.copy()
    vector[where] = values
    return vector


def _restrict_side(side: Side, kept: Idx) -> Side:
    return Side(Separable(*(vector.take(kept) for vector in side.h)), side.center.take(kept), side.sigma)


def _tilt(h: Separable, slope: Vec) -> None:
    h.slope_below[:] += slope
    h.slope_above[:] += slope
