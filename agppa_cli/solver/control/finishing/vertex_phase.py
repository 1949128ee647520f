"""The finish of a linear program: the phase after the turns, which leads to a vertex or to more digits."""

import math

from agppa_cli.lp.model import Program
from agppa_cli.solver.control.attempt import Attempt
from agppa_cli.solver.control.scheduling.portfolio import Portfolio
from agppa_cli.solver.control.scheduling.record import Trait
from agppa_cli.solver.control.scheduling.scheduled import ScheduledMethod
from agppa_cli.solver.control.scheduling.turns import Slices, Turns
from agppa_cli.solver.control.tuning import SCHEDULING
from agppa_cli.solver.options import Options
from agppa_cli.solver.simplex.forecast import has_cheap_pivots, set_up_cost, sharp_error, vertex_cost
from agppa_cli.solver.usage import Usage


def last_warm_effort(program: Program, options: Options, usage: Usage) -> float:
    """Pivots from a basis may cost about as much as a solve from the start, if any other method could take over."""
    budget = max(SCHEDULING.vertex_effort, SCHEDULING.warm_passes * program.pass_work)
    return math.inf if options.pivots_alone else usage.effort + budget


def pivots_from_basis(portfolio: Portfolio, turns: Turns, attempt: Attempt) -> Slices:
    last_effort = last_warm_effort(attempt.program, attempt.options, attempt.usage)
    return turns.run(portfolio.finisher, lambda: attempt.usage.effort > last_effort)


class VertexPhase:
    def __init__(self, portfolio: Portfolio, turns: Turns, attempt: Attempt) -> None:
        self._portfolio = portfolio
        self._turns = turns
        self._attempt = attempt
        self._incumbent = attempt.incumbent
        self._usage = attempt.usage
        self._is_welcome = attempt.options.welcomes_vertex
        self._is_required = attempt.options.needs_vertex or (self._is_welcome and has_cheap_pivots(attempt.program))
        self._sharp_error = sharp_error(attempt.program)

    def is_ready(self) -> bool:
        """Whether the turns may end. On a small model, pivots are cheaper than the last digits."""
        best = self._incumbent
        if best.final:
            return True
        may_cut_short = self._is_required and self._winner_sharpens()
        return may_cut_short and (best.accepted or (self._is_sharp() and self._usage.iterations_left > 0))

    def run(self) -> Slices:
        if self._is_required and (self._incumbent.accepted or self.is_ready()):
            yield from self._reach_vertex()
        elif self._is_welcome and self._incumbent.accepted:
            yield from self._finish_within(self._usage.effort + self._allowance())

    def _finish_within(self, last_effort: float) -> Slices:
        """More digits are sure to pay, so they come first. Pivots pay only if they reach the vertex."""
        self._attempt.needs_basis = self._may_carry_back()
        yield from self._sharpen(self._sharp_error, last_effort)
        if self._usage.effort + SCHEDULING.vertex_doubt * self._forecast() <= last_effort:
            yield from self._pivot(last_effort)
        else:
            yield from self._sharpen(SCHEDULING.price_error, last_effort)

    def _sharpen(self, goal: float, last_effort: float) -> Slices:
        if self._winner_sharpens() and (sharpener := self._running_sharpener()):
            best = self._incumbent
            yield from self._turns.run(sharpener, lambda: best.grade.error <= goal or self._usage.effort > last_effort)

    def _reach_vertex(self) -> Slices:
        self._attempt.needs_basis = self._may_carry_back()
        sharpener = self._portfolio.sharpener
        if not (sharpener and sharpener.running):
            yield from self._add_one_digit()
            if sharpener and sharpener.can_run:
                yield from self._pivot(self._usage.effort + self._portfolio.price(sharpener))
                yield from self._start_again_from(sharpener)
        if sharpener := self._running_sharpener():
            is_asked = self._attempt.options.needs_vertex
            most = SCHEDULING.thorough_iterations if is_asked else SCHEDULING.sharpening_iterations
            end = self._usage.iterations + most
            yield from self._turns.run(sharpener, lambda: self._is_sharp() or self._usage.iterations >= end)
        yield from self._pivot(math.inf)
        yield from self._seek_second_opinion()

    def _seek_second_opinion(self) -> Slices:
        """Pivots that give neither a vertex nor a proof have met a bad basis. Others may not, from another start."""
        if self._portfolio.finisher.stalled and self._attempt.needs_basis:
            last_effort = 2 * self._usage.effort + SCHEDULING.vertex_effort
            for method in self._portfolio.members:
                if method.has(Trait.RUNS_ONCE):
                    yield from self._turns.run(method, lambda: self._usage.effort > last_effort)

    def _add_one_digit(self) -> Slices:
        """Where pivots are forecast to cost more than a rough point did, one more digit spares most of them."""
        if (winner := self._turns.winner) and winner.running and self._forecast() > winner.spent:
            yield from self._test_forecast(winner.spent)
            last = 2 * winner.spent
            goal = self._incumbent.grade.error / 10
            yield from self._turns.run(winner, lambda: winner.spent > last or winner.error <= goal)

    def _test_forecast(self, spent: float) -> Slices:
        """The forecast takes the basis for a random one, and can be far too high. A short trial of pivots tells."""
        finisher = self._portfolio.finisher
        if has_cheap_pivots(self._attempt.program) and not finisher.has_begun:
            yield from self._turns.run(finisher, lambda: finisher.spent > SCHEDULING.vertex_share * spent)
            finisher.restart()

    def _start_again_from(self, sharpener: ScheduledMethod) -> Slices:
        """The pivots from a rough point have failed, or have cost as much as a sharp point would."""
        if not self._incumbent.basis and self._attempt.needs_basis:
            finisher = self._portfolio.finisher
            note = f"{finisher.name} hands over to {sharpener.name}: a sharper point needs fewer pivots"
            self._attempt.context.hooks.note(note)
            finisher.restart()
            yield from self._turns.run(sharpener, lambda: sharpener.error <= self._attempt.options.tol)

    def _pivot(self, last_effort: float) -> Slices:
        if self._incumbent.accepted:
            self._portfolio.make_room_for(self._portfolio.finisher)
        return self._turns.run(self._portfolio.finisher, lambda: self._usage.effort > last_effort)

    def _winner_sharpens(self) -> bool:
        return self._turns.winner is not None and self._turns.winner is self._portfolio.sharpener

    def _running_sharpener(self) -> ScheduledMethod | None:
        """None too if pivots from a checkpoint are waiting to go on, as they have no use for a sharper point."""
        sharpener = self._portfolio.sharpener
        return sharpener if sharpener and sharpener.running and not self._portfolio.finisher.saved else None

    def _is_sharp(self) -> bool:
        return self._incumbent.grade.error <= self._sharp_error

    def _allowance(self) -> float:
        share = SCHEDULING.sharpening_share if self._winner_sharpens() else SCHEDULING.vertex_share
        return max(SCHEDULING.vertex_effort, share * self._usage.effort)

    def _may_carry_back(self) -> bool:
        """Where presolve leaves little of a huge model, its exact point is cheap, but a basis of the whole is not."""
        original = self._attempt.transform.original
        is_affordable = has_cheap_pivots(original) or set_up_cost(original) <= self._allowance()
        return self._attempt.options.needs_vertex or is_affordable

    def _forecast(self) -> float:
        """Of the pivots from the best point."""
        attempt = self._attempt
        best = self._incumbent
        plan = attempt.ordering.plan if self._winner_sharpens() else None
        factor = plan.analysis if plan else None
        return vertex_cost(attempt.transform.original, attempt.program, best.point, best.grade.error, factor)
