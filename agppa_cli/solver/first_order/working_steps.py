"""Proximal steps on working sets: minimise F over the coordinates that may move, and check on all of them.

After its first few rounds the set only grows within a step, and the step ends by the stopping rule of the whole
problem, so the paper's guarantee stands.
"""

from collections.abc import Callable

import numpy as np

from agppa_cli.lp.model import Point
from agppa_cli.solver.first_order.descent import METHODS, Follow, descend
from agppa_cli.solver.first_order.forms import SaddleForm
from agppa_cli.solver.first_order.pace import Pace
from agppa_cli.solver.first_order.subproblem import Iterate, Pair, Subproblem
from agppa_cli.solver.first_order.tuning import PACE
from agppa_cli.solver.first_order.working_sets import Part, WorkingSet
from agppa_cli.solver.method import Reporting
from agppa_cli.solver.proximal.step import Step
from agppa_cli.solver.state import State, pack, part
from agppa_kernels.first_order.saddle import Separable
from agppa_kernels.runtime.arrays import Idx, Vec, Words

STEP_BY_NORM = ("adares", "katyusha")  # their step sizes come from ||K||


class WorkingSteps:
    """``name`` is one of METHODS."""

    def __init__(self, name: str, form: SaddleForm, random: Words) -> None:
        self._name = name
        self._form = form
        self._random = random
        self._ends: tuple[Pair, Pair] | None = None  # of the last step and of the one before it
        self._latest: Callable[[], Vec | None] = lambda: None  # the u reached in the step under way
        self._pace = Pace()
        self._part: Part | None = None  # of the last set

    def first_sigma(self) -> float:
        return PACE.first_sigma

    @property
    def step_was_cheap(self) -> bool:
        return self._pace.surplus < 0

    def proximal_step(self, step: Step) -> Reporting[Point]:
        problem = self._form.subproblem(step)
        resuming = self._latest() is not None
        base, before = yield from self._starting_pairs(problem)
        working = self._first_set(problem, base, before)
        u = base.u
        if not resuming and self._pace.begin_step(step.sigma):
            u = _carried_on(problem.f.h, u, before.u, working.columns)
        del before
        self._ends = base, base  # a step that is resumed needs only the first
        while True:
            end = yield from self._minimize(problem, working, u, resuming)
            length = end.length
            if self._part and not self._part.K.is_stored:  # it is too large to be kept beside the whole's vectors
                self._part = None
                working.make_room()
            whole = end if working.is_whole else problem.evaluate(working.whole_u(end.pair.u))
            del end
            overshoot = working.overshoot(whole.pair)
            if has_overshot := overshoot.is_harmful(length):
                self._pace.wanted = int((PACE.large_growth if working.is_thrifty else PACE.growth) * working.rows.size)
            u = u if overshoot.is_runaway(length) else whole.pair.u
            self._latest = u.copy
            resuming = False
            yield (candidate := self._form.candidate(whole.pair))
            is_solved = problem.accepts(whole) and not has_overshot
            if has_overshot and working.is_thrifty and self._pace.rounds <= PACE.shedding_rounds:
                working.shed(whole.pair)
            if is_solved or not working.grow(whole.pair, base, self._pace.wanted, PACE.spare):
                self._ends = (whole.pair, base.without_v())
                self._latest = lambda: None
                return candidate.point
            del whole, candidate
            self._part = None

    def _first_set(self, problem: Subproblem, base: Pair, before: Pair) -> WorkingSet:
        """The last step's set if that will do, which spares copying and packing it."""
        # A boxed v pushes back only so hard, so u runs far where the set lacks one, and no later step makes up for it.
        working = WorkingSet(problem, base, generous=self._form.has_boxed_v)
        working.grow(base, before, self._pace.wanted)
        if self._part and working.fits_closely(self._part):
            working.adopt(self._part.rows, self._part.columns)
        else:
            self._part = None
            working.widen(base, PACE.first_spare if before is base else PACE.spare)
        return working

    def _starting_pairs(self, problem: Subproblem) -> Reporting[tuple[Pair, Pair]]:
        if self._ends is None:
            self._ends = (problem.pair(problem.f.center, problem.g.center),) * 2
        if (resumed_u := self._latest()) is not None:
            resumed = problem.evaluate(resumed_u).pair
            yield self._form.candidate(resumed)
            return resumed, self._ends[0]
        return self._ends

    def _minimize(self, problem: Subproblem, working: WorkingSet, u: Vec, resuming: bool) -> Reporting[Iterate]:
        """On the working set, from its part of ``u``."""
        self._part = self._part or working.part()
        small = working.restrict(self._part)
        usage = problem.usage
        usage.wait(PACE.set_line_effort * sum(small.shape))
        if not small.K.nonzeros:
            usage.add(0, iterations=1)
            yield None
            return small.uncoupled_minimum()
        self._latest = lambda: working.whole_u(small.latest()) if small.latest else u
        start = small.evaluate(u[working.columns])
        small.run_share = self._pace.run_share
        yield None
        if resuming or self._name in STEP_BY_NORM:
            yield from small.norms.find_spectral()
        if resuming:  # test the broken-off run's point, or jobs shorter than a run would never end the step
            start = small.evaluate(small.gradient_step(start.pair))
            if small.accepts(start):
                return start
        run = METHODS[self._name](small, self._random)
        effort = usage.effort
        end = yield from descend(small, start, run, self._occasional_report(problem, working, small))
        self._pace.note_round(problem, small, end, usage.effort - effort)
        self._latest = working.whole_u(end.pair.u).copy  # and let go of the small problem
        return end

    def _occasional_report(self, problem: Subproblem, working: WorkingSet, small: Subproblem) -> Follow:
        """In place of G_F, whose job APPROX's last sweep does: a long step shows its points on the way."""
        usage = problem.usage
        reported_at = usage.work

        def follow(iterate: Iterate) -> Reporting[Iterate]:
            nonlocal reported_at
            if usage.work > reported_at + PACE.report_passes * problem.pass_work and not small.accepts(iterate):
                yield self._form.candidate(problem.evaluate(working.whole_u(iterate.pair.u)).pair)
                reported_at = usage.work
            return iterate

        return follow

    def export_state(self) -> State:
        last, before = self._ends or (None, None)
        return pack(random=self._random, last=last, before=before, u=self._latest(), pace=pack(**vars(self._pace)))

    def restore_state(self, state: State) -> None:
        self._random = state["random"]
        self._latest = lambda: state.get("u")
        if last := part(state, "last"):
            self._ends = Pair(**last), Pair(**part(state, "before"))
        self._pace = Pace(**{name: value.item() for name, value in part(state, "pace").items()})


def _carried_on(h: Separable, u: Vec, before: Vec, columns: Idx) -> Vec:
    """A start for the step. Its slowest modes, which a run hardly touches, tend to go on as they went."""
    places = columns.astype(np.intp)
    now = u[places]
    lower = h.lower[places]
    upper = h.upper[places]
    u = u.copy()
    free = (lower < now) & (now < upper)
    u[places] = np.clip(now + PACE.carried_on * free * (now - before[places]), lower, upper)
    return u
