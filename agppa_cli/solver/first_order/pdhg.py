"""PDHG: the exact proximal step under the metric M = [[I / tau_u, -K'], [-K, I / tau_v]].

That step costs one pass, and M bounds the step sizes, so there is no sigma to adapt. The steps are reflected
(gamma = 2), anchored in Halpern's way, and restarted from the last proximal point as their length falls.
"""

import math
from dataclasses import dataclass

import numpy as np

from agppa_cli.lp.model import Point
from agppa_cli.solver.first_order.forms import SaddleForm
from agppa_cli.solver.first_order.subproblem import Pair, Subproblem
from agppa_cli.solver.first_order.working_sets import WorkingSet
from agppa_cli.solver.method import Direction, Reporting
from agppa_cli.solver.proximal.outer import balanced_weight, first_weight
from agppa_cli.solver.proximal.step import Step
from agppa_cli.solver.state import State, pack, part
from agppa_cli.system.tasks import Task
from agppa_cli.system.team import members, team
from agppa_kernels.first_order.pdhg import Shares, Track, halpern_steps
from agppa_kernels.runtime.arrays import Vec

STEPS_PER_CHECK = 64
MEETING_WORK, ROW_WORK = 10_000, 3.0  # the least that a thread should have of a step, and a row beside its entries
MISS = 0.3  # the working set grows when the moves that it forbids are this share of a step
CHECK_SHARE = 8  # the steps between two checks do at least this many times the work of a check's whole pass
# Restart when the step has shrunk to the first share of the round's first; or to the second and has grown again; or
# when the round has lasted the third share of all the steps.
SUFFICIENT, NECESSARY, LONGEST = 0.2, 0.5, 0.36


@dataclass
class Round:
    """The steps between two restarts."""

    anchor: Pair
    before: Pair  # the anchor of the round before
    u: Vec  # Halpern's sequence, which may lie outside the bounds
    v: Vec
    weight: float
    earlier_steps: int
    steps: int = 0
    first_length: float = math.inf
    last_length: float = math.inf


class Pdhg:
    def __init__(self, form: SaddleForm, start: Point) -> None:
        self._form = form
        self._usage = form.usage
        self._start = start
        self._round: Round | None = None

    def run(self) -> Reporting[None]:
        self._usage.sigma = 1 / (yield from self._form.norms.find_spectral())
        if self._round is None:
            problem = self._problem(self._start, 1.0)
            pair = problem.pair(problem.f.center, problem.g.center)
            self._round = Round(pair, pair, pair.u, pair.v, first_weight(self._start), 0)
        while self._round:
            end = yield from self._finish(self._round)
            self._round = yield from self._next_round(self._round, end)

    def _problem(self, anchor: Point, weight: float) -> Subproblem:
        """Its sides hold the anchor and the step sizes."""
        return self._form.subproblem(Step(anchor, 1 / self._form.norms.spectral, weight, 0.0, 0.0))

    def _finish(self, at: Round) -> Reporting[Pair]:
        """Step on a working set, which grows when a check finds it too small, until it is time to restart."""
        problem = self._problem(self._form.point(at.anchor.u, at.anchor.v), at.weight)
        working = WorkingSet(problem, at.anchor)
        working.include(at.u != at.anchor.u, at.v != at.anchor.v)
        working.grow(at.anchor, at.before)
        small = working.restrict()
        while True:
            count = max(STEPS_PER_CHECK, CHECK_SHARE * problem.pass_work // (small.pass_work + 1))
            u, v, length = yield from self._advance(at, working, small, 1 if at.steps == 0 else count)
            if at.steps == 1:
                at.first_length = length
                continue
            pair = problem.pair(u, v)
            yield self._form.candidate(pair)
            if working.misses(pair) > MISS * length and working.grow(pair, at.anchor):
                small = working.restrict()
            elif self._restart_is_due(at, length):
                return pair
            at.last_length = length

    def _advance(self, at: Round, working: WorkingSet, small: Subproblem, count: int) -> Task[tuple[Vec, Vec, float]]:
        """Take steps. Returns the last proximal point (u, v) and the M-norm of the step that led to it."""
        u, v = at.u[working.columns], at.v[working.rows]
        of_u, of_v = Track(u, np.empty_like(u), np.empty_like(u)), Track(v, np.empty_like(v), np.empty_like(v))
        shares = _shares(small, small.transposed_times(v), count)
        taken = 0
        while taken < count:
            if shares.forces.shape[0] > team().size:
                shares = _shares(small, shares.forces.sum(axis=0), count)
            steps = small.slice_size(count - taken, small.pass_work)
            crew = members(shares.forces.shape[0])
            arguments = (*small.arguments, of_u, of_v, at.steps + taken, steps, shares)
            team().run(halpern_steps, [(*arguments, member) for member in crew])
            self._usage.add(steps * small.pass_work, steps)
            taken += steps
            yield
        at.u = working.whole_u(u)
        at.v = working.whole_v(v)
        at.steps += count
        du, dv = of_u.reflected - of_u.proximal, of_v.reflected - of_v.proximal
        square = du @ du / small.f.sigma + dv @ dv / small.g.sigma - 2 * (dv @ small.times(du))
        return working.whole_u(of_u.proximal), working.whole_v(of_v.proximal), math.sqrt(abs(square))

    @staticmethod
    def _restart_is_due(at: Round, length: float) -> bool:
        return (
            length <= SUFFICIENT * at.first_length
            or at.last_length < length <= NECESSARY * at.first_length
            or at.steps >= LONGEST * (at.earlier_steps + at.steps)
        )

    def _next_round(self, at: Round, end: Pair) -> Reporting[Round | None]:
        """None if the round has not moved."""
        first = self._form.point(at.anchor.u, at.anchor.v)
        last = self._form.point(end.u, end.v)
        move = Point(last.x - first.x, last.y - first.y)
        if not 0 < np.abs(move.x).sum() + np.abs(move.y).sum() < math.inf:
            return None
        if at.last_length > NECESSARY * at.first_length:  # steps that do not shrink tend to a certificate
            yield Direction(move)
            yield Direction(last)
        self._usage.steps += 1
        return Round(end, at.anchor, end.u, end.v, balanced_weight(at.weight, first, last), at.earlier_steps + at.steps)

    def export_state(self) -> State:
        return pack(**vars(self._round)) if self._round else {}

    def restore_state(self, state: State) -> None:
        if state:
            numbers = {name: value.item() for name, value in state.items() if value.ndim == 0}
            anchor, before = Pair(**part(state, "anchor")), Pair(**part(state, "before"))
            self._round = Round(anchor, before, state["u"], state["v"], **numbers)


def _shares(problem: Subproblem, force: Vec, steps: int) -> Shares:
    rows, columns = problem.shape
    threads = min(team().size_for(steps * problem.pass_work), max(problem.pass_work // (MEETING_WORK + 2 * columns), 1))
    if threads == 1:
        return Shares(np.array([0, columns]), np.array([0, rows]), force[None, :])
    forces = np.zeros((threads, columns))
    shares = np.arange(threads + 1) / threads
    forces[0] = force
    work = problem.K.rows.start + ROW_WORK * np.arange(rows + 1)
    return Shares(np.rint(shares * columns).astype(np.int64), work.searchsorted(shares * work[-1]), forces)
