"""The one rule that deals out the turns.

The method with the lowest price gets the next turn, where its price is a forecast of the effort that it needs to
finish. A turn lasts until that method's own effort has grown by a fifth.
"""

from collections.abc import Callable, Iterator

from agppa_cli.solver.concurrent import ConcurrentRun
from agppa_cli.solver.control.attempt import Attempt
from agppa_cli.solver.control.measuring.referee import Referee
from agppa_cli.solver.control.scheduling.portfolio import Portfolio
from agppa_cli.solver.control.scheduling.record import Trait
from agppa_cli.solver.control.scheduling.scheduled import ScheduledMethod
from agppa_cli.solver.control.tuning import SCHEDULING
from agppa_cli.solver.method import Report, Reporting
from agppa_cli.system.allocator import reuse_long_blocks
from agppa_cli.system.team import team

Slices = Iterator[None]  # work that pauses after each short slice, so that limits and checkpoints can act


class Turns:
    def __init__(self, portfolio: Portfolio, referee: Referee, attempt: Attempt) -> None:
        self._portfolio = portfolio
        self._referee = referee
        self._incumbent = attempt.incumbent
        self._hooks = attempt.context.hooks
        self.current: ScheduledMethod | None = None
        self.resumed: ScheduledMethod | None = None  # it was running when the checkpoint was saved, and goes first
        self.winner: ScheduledMethod | None = None  # it gave the best point
        self.beside: ScheduledMethod | None = None  # it runs on a second thread
        self._concurrent: ConcurrentRun[None] | None = None

    def until(self, is_done: Callable[[], bool]) -> Slices:
        """Deal out turns until the goal is reached, or no method is left."""
        while not (is_done() or self._referee.settled) and (method := self._next()):
            yield from self._turn(method, is_done)
            method.end_turn()
            if method.stalled and self._incumbent.accepted:
                break
        self.recall()

    def _turn(self, method: ScheduledMethod, is_done: Callable[[], bool]) -> Slices:
        """A preparation tells the price. So its turn ends once it is done, or has shown that the price is higher."""
        last = SCHEDULING.turn_growth * method.spent
        if method.is_prepared:
            return self.run(method, lambda: is_done() or method.spent > last)
        price = self._portfolio.price
        most = SCHEDULING.turn_growth * price(method)
        return self.run(method, lambda: is_done() or method.spent > last or method.is_prepared or price(method) > most)

    def run(self, method: ScheduledMethod, is_done: Callable[[], bool]) -> Slices:
        """Advance one method until the goal is reached, or it can get no further."""
        self.current = method
        reuse_long_blocks(method.has(Trait.NEEDS_ROOM) or not method.has(Trait.ITERATES))
        while not (self._referee.settled or is_done()) and method.can_run:
            self._measure(method, method.advance())
            if self._concurrent and self.beside and (report := self._concurrent.poll()):
                self._measure(self.beside, report)
            yield

    def recall(self) -> None:
        """Set aside the method that runs on a second thread."""
        run = self._concurrent
        method = self.beside
        self._concurrent = self.beside = None
        if run and method:
            self._measure(method, run.recall())

    def _measure(self, method: ScheduledMethod, report: Report) -> None:
        best = self._incumbent.grade
        if reply := self._referee.measure(report):
            method.hear(reply)
        if self._incumbent.grade is not best and method is not self._portfolio.finisher:
            self.winner = method

    def _next(self) -> ScheduledMethod | None:
        candidates = self._portfolio.candidates(self._referee.estimates.lost_accuracy)
        favourite = (self.winner if self._incumbent.accepted else None) or self.resumed
        self.resumed = None
        method = favourite if favourite in candidates else min(candidates, key=self._portfolio.price, default=None)
        if method:
            self._hand_over(method, candidates)
        return method

    def _hand_over(self, method: ScheduledMethod, candidates: list[ScheduledMethod]) -> None:
        if (before := self.current) and before is not method and (before.stalled or not method.seconds):
            reason = before.outcome if before.stalled else "that promises to be cheaper"
            self._hooks.note(f"{before.name} hands over to {method.name}: {reason}")
        self._choose_second(method, candidates)
        if before and before is not self.beside and self._is_hopeless(before, method):
            before.release()
        if method.has(Trait.NEEDS_ROOM) and method.is_prepared:
            self._portfolio.make_room_for(method)

    def _is_hopeless(self, method: ScheduledMethod, leader: ScheduledMethod) -> bool:
        """Whether a preparation that is under way has shown that its memory is held in vain."""
        price = self._portfolio.price
        return not method.is_prepared and price(method) > SCHEDULING.hopeless * price(leader)

    def _choose_second(self, method: ScheduledMethod, candidates: list[ScheduledMethod]) -> None:
        """Without a second method to run, a second thread shares the work of the method that has the turn."""
        if team().size == 1 and not self._concurrent:
            return
        price = self._portfolio.price
        able = (other for other in candidates if other.has(Trait.RUNS_BESIDE) and other is not method)
        near = (other for other in able if price(other) <= SCHEDULING.concurrent_price * price(method))
        keeps_threads = method.has(Trait.SHARES_WORK) or self._incumbent.accepted
        second = None if keeps_threads or team().is_contended else next(near, None)
        if second is not self.beside:
            self.recall()
            if second:
                self._concurrent = ConcurrentRun(_reports(second))
                self.beside = second


def _reports(method: ScheduledMethod) -> Reporting[None]:
    while method.can_run:
        yield method.advance()
