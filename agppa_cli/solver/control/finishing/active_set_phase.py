"""The finish of a quadratic program: the phase after the turns, which leads to the solution of its active set."""

import math

from agppa_cli.solver.control.attempt import Attempt
from agppa_cli.solver.control.scheduling.portfolio import Portfolio
from agppa_cli.solver.control.scheduling.scheduled import ScheduledMethod
from agppa_cli.solver.control.scheduling.turns import Slices, Turns
from agppa_cli.solver.control.tuning import SCHEDULING


class ActiveSetPhase:
    def __init__(self, portfolio: Portfolio, turns: Turns, attempt: Attempt) -> None:
        self._portfolio = portfolio
        self._turns = turns
        self._incumbent = attempt.incumbent
        self._usage = attempt.usage
        self._options = attempt.options

    def is_ready(self) -> bool:
        """Whether the turns may end."""
        return self._incumbent.final

    def run(self) -> Slices:
        sharpener, price = self._portfolio.sharpener, self._portfolio.price
        if not (sharpener and self._options.welcomes_vertex and self._incumbent.accepted):
            return
        most = math.inf if self._turns.winner is sharpener else sharpener.spent + self._allowance()
        yield from self._turns.run(sharpener, lambda: sharpener.is_prepared or price(sharpener) > most)
        if price(sharpener) > most or not sharpener.is_prepared:
            return
        yield from self._sharpen(sharpener, SCHEDULING.sharp_error, 0)
        yield from self._guess(sharpener, last := self._usage.effort + self._allowance())
        if sharpener.can_run and self._usage.effort <= last:
            yield from self._sharpen(sharpener, SCHEDULING.sharpest_error, SCHEDULING.least_iterations)
            yield from self._guess(sharpener, self._usage.effort + self._allowance())

    def _allowance(self) -> float:
        return max(SCHEDULING.active_set_effort, SCHEDULING.active_set_share * self._usage.effort)

    def _sharpen(self, sharpener: ScheduledMethod, goal: float, least_iterations: int) -> Slices:
        first = self._usage.iterations

        def is_done() -> bool:
            is_sharp = sharpener.error <= (self._options.tol if sharpener.has_no_digits_left else goal)
            return self._usage.iterations - first >= (least_iterations if is_sharp else SCHEDULING.most_iterations)

        return self._turns.run(sharpener, is_done)

    def _guess(self, sharpener: ScheduledMethod, last_effort: float) -> Slices:
        sharpener.put_away()  # so that there is only one factor in memory
        self._portfolio.finisher.restart()
        return self._turns.run(self._portfolio.finisher, lambda: self._usage.effort > last_effort)
