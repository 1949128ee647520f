"""PDHG: the exact proximal step under the metric M = [[I / tau_u, -K'], [-K, I / tau_v]].

That step costs one pass, and M bounds the step sizes, so there is no sigma to adapt. The steps are reflected
(gamma = 2), anchored in Halpern's way, and restarted from the last proximal point as their length falls.
"""

import math
from dataclasses import dataclass

import numpy as np

from agppa_cli.lp.model import Point, StowedPoint
from agppa_cli.solver.first_order.forms import SaddleForm
from agppa_cli.solver.first_order.packed_steps import PackedSteps
from agppa_cli.solver.first_order.subproblem import Pair, Subproblem
from agppa_cli.solver.first_order.tuning import PACE, PDHG
from agppa_cli.solver.first_order.working_sets import WorkingSet
from agppa_cli.solver.method import Direction, Reply, Reporting
from agppa_cli.solver.proximal.outer import balanced_weight, cautious_weight, first_weight, leaning_weight
from agppa_cli.solver.proximal.step import Step
from agppa_cli.solver.state import State, pack, part
from agppa_cli.system.tasks import Task
from agppa_kernels.runtime.arrays import Vec


@dataclass
class Round:
    """The steps between two restarts."""

    anchor: Pair
    before: Pair  # the anchor of the round before
    u: Vec  # Halpern's sequence, as of the last change of the working set; it may lie outside the bounds
    v: Vec
    weight: float
    earlier_steps: int
    steps: int = 0
    first_length: float = math.inf
    last_length: float = math.inf

    def begin_again(self) -> None:
        self.u = self.anchor.u
        self.v = self.anchor.v
        self.earlier_steps += self.steps
        self.steps = 0
        self.last_length = math.inf

    def has_run_its_course(self, length: float) -> bool:
        return (
            not length > PDHG.sufficient * self.first_length
            or self.last_length < length <= PDHG.necessary * self.first_length
            or self.steps >= PDHG.longest * (self.earlier_steps + self.steps)
        )

    def is_lopsided(self, imbalance: float) -> bool:
        """Whether one side's violations are so far behind the other's that a new weight should not wait."""
        return max(imbalance, 1 / imbalance) > PDHG.lopsided and self.steps > PDHG.shortest * self.earlier_steps


class Pdhg:
    """``norm_bound`` is at least norm(K)."""

    def __init__(self, form: SaddleForm, start: Point, norm_bound: float) -> None:
        self._form = form
        self._usage = form.usage
        self._start = StowedPoint.of(start)
        self._norm_bound = norm_bound
        self._round: Round | None = None
        self._packed: PackedSteps | None = None
        self._is_ahead = False  # whether the packed steps have gone on from the round's u and v
        self._last_length = math.inf  # of the round before
        self._reply = Reply()

    def run(self) -> Reporting[None]:
        if self._round is None:
            problem = self._problem(self._start.whole(), 1.0)
            pair = problem.pair(problem.f.center, problem.g.center)
            self._round = Round(pair, pair, pair.u, pair.v, first_weight(self._start.whole(), cautious_weight), 0)
            del problem, pair
        while self._round:
            end = yield from self._finish(self._round)
            self._round = yield from self._next_round(self._round, end)
            self._is_ahead = False

    def _problem(self, anchor: Point, weight: float) -> Subproblem:
        """Its sides hold the anchor, and the step sizes for a K of norm 1."""
        return self._form.subproblem(Step(anchor, 1.0, weight, 0.0, 0.0))

    def _finish(self, at: Round) -> Reporting[Pair]:
        """Step on a working set, which grows when a check finds it too small, until it is time to restart."""
        problem = self._problem(self._form.point(at.anchor.u, at.anchor.v), at.weight)
        working = self._working_set(problem, at)
        yield from self._begin(problem, working, at)
        while True:
            is_over = yield from self._advance(problem, at)
            pair = yield from self._check(problem)
            if self._goes_on_with_more(working, pair, at, is_over := is_over or at.is_lopsided(self._reply.imbalance)):
                yield from self._begin(problem, working, at)
            elif is_over:
                return pair
            del pair

    @property
    def _steps(self) -> PackedSteps:
        assert self._packed is not None
        return self._packed

    def _working_set(self, problem: Subproblem, at: Round) -> WorkingSet:
        """The set that is packed, unless it misses much or holds much that is of no use."""
        packed = self._packed
        working = WorkingSet(problem, at.anchor)
        working.include(at.u != at.anchor.u, at.v != at.anchor.v)
        working.grow(at.anchor, at.before, packed.rows.size if packed else problem.shape[0])
        if packed and working.size > PDHG.worth_packing * packed.size:
            kept = WorkingSet(problem, at.anchor)
            kept.adopt(packed.rows, packed.columns)
            if self._missed(kept, at.anchor) <= PDHG.miss * self._last_length:
                return kept
        return working

    def _missed(self, working: WorkingSet, pair: Pair) -> float:
        return working.misses(pair) / math.sqrt(self._steps.norm)

    def _begin(self, problem: Subproblem, working: WorkingSet, at: Round) -> Task[None]:
        self._is_ahead = False
        if not (self._packed and self._packed.rows is working.rows and self._packed.columns is working.columns):
            self._packed = None  # which frees it first
            working.make_room()
            self._packed = PackedSteps(problem, working.rows, working.columns, self._norm_bound)
            yield from self._packed.estimate_norm()
        self._packed.begin(problem, at.anchor, at.u, at.v)
        self._usage.sigma = 1 / self._packed.norm
        self._is_ahead = True

    def _advance(self, problem: Subproblem, at: Round) -> Task[bool]:
        """Take the steps up to the next check, which comes sooner early on. Returns whether the round is over."""
        packed = self._steps
        spacing = PDHG.check_share * (problem.pass_work + _vector_effort(problem)) / packed.step_effort
        stop = at.steps + min(spacing, at.earlier_steps + at.steps)
        while True:
            test = (at.steps // PDHG.steps_per_test + 1) * PDHG.steps_per_test if at.steps else 1
            while at.steps < test:
                packed.advance(at.steps, count := problem.slice_size(test - at.steps, packed.step_effort))
                at.steps += count
                yield
            if (length := packed.checked_length()) is None:
                at.begin_again()
                packed.begin(problem, at.anchor, at.u, at.v)
            elif at.steps == 1:
                at.first_length = length
            else:
                is_over = at.has_run_its_course(length)
                at.last_length = length
                if is_over or at.steps >= stop:
                    return is_over

    def _check(self, problem: Subproblem) -> Reporting[Pair]:
        pair = problem.pair(*self._steps.proximal_point())
        self._usage.wait(_vector_effort(problem))
        self._reply = yield self._form.candidate(pair)
        return pair

    def _goes_on_with_more(self, working: WorkingSet, pair: Pair, at: Round, is_over: bool) -> bool:
        """Grow the set if it misses much. If the round then goes on, set the point that it goes on from."""
        packed = self._steps
        missed = self._missed(working, pair)
        has_overshot = missed > at.first_length
        wanted = PACE.growth * packed.rows.size if has_overshot else 0
        if not (missed > PDHG.miss * at.last_length and working.grow(pair, at.anchor, wanted)):
            return False
        if has_overshot and working.size > (1 + PDHG.widespread) * packed.size:
            at.begin_again()
        elif is_over and missed < at.last_length:
            return False
        else:
            at.u, at.v = packed.halpern_point()
        return True

    def _next_round(self, at: Round, end: Pair) -> Reporting[Round | None]:
        """None if the round has not moved."""
        first = self._form.point(at.anchor.u, at.anchor.v)
        last = self._form.point(end.u, end.v)
        if np.array_equal(first.x, last.x) and np.array_equal(first.y, last.y):
            return None
        if at.last_length > PDHG.necessary * at.first_length:  # steps that do not shrink tend to a certificate
            yield Direction(Point(last.x - first.x, last.y - first.y))
            yield Direction(last)
        self._usage.steps += 1
        self._last_length = at.last_length
        weight = leaning_weight(balanced_weight(at.weight, first, last, PDHG.rebalancing), self._reply.imbalance)
        return Round(end, at.anchor.without_v(), end.u, end.v, weight, at.earlier_steps + at.steps)

    def export_state(self) -> State:
        if not (at := self._round):
            return {}
        u, v = self._steps.halpern_point() if self._is_ahead else (at.u, at.v)
        return pack(**vars(at) | {"u": u, "v": v})

    def restore_state(self, state: State) -> None:
        if state:
            numbers = {name: value.item() for name, value in state.items() if value.ndim == 0}
            anchor, before = Pair(**part(state, "anchor")), Pair(**part(state, "before"))
            self._round = Round(anchor, before, state["u"], state["v"], **numbers)


def _vector_effort(problem: Subproblem) -> float:
    """Of a check, beyond its pass."""
    return PDHG.check_line_effort * sum(problem.shape)
