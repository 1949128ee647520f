"""The one rule that deals out the turns.

The method with the lowest price gets the next turn, where its price is a forecast of all the effort that it needs to
finish. A turn lasts until that method's own effort has grown by a fifth.
"""

from collections.abc import Callable, Iterator

from agppa_cli.solver.control.contender import Contender, Setting
from agppa_cli.solver.control.referee import Referee
from agppa_cli.solver.control.table import Table
from agppa_cli.solver.method import Report, Reporting
from agppa_cli.solver.rival import Rival
from agppa_cli.team import team

TURN_GROWTH = 1.2
RIVAL_PRICE = 4.0  # a second thread runs another method while its price is within this factor of the lowest

Slices = Iterator[None]  # work that pauses after each short slice, so that limits and checkpoints can act


class Turns:
    def __init__(self, table: Table, referee: Referee, setting: Setting) -> None:
        self._table, self._referee, self._incumbent, self._hooks = (
            table,
            referee,
            setting.incumbent,
            setting.context.hooks,
        )
        self.current: Contender | None = None
        self.resumed: Contender | None = None  # it was running when the checkpoint was saved, and goes first
        self.winner: Contender | None = None  # it gave the best point
        self.beside: Contender | None = None
        self._rival: Rival[None] | None = None

    def until(self, is_done: Callable[[], bool]) -> Slices:
        """Deal out turns until the goal is reached, or no method is left."""
        while not (is_done() or self._referee.settled) and (method := self._next()):
            last = TURN_GROWTH * method.spent
            yield from self.run(method, lambda: is_done() or method.spent > last)  # noqa: B023
            method.end_turn()
            if method.stalled and self._incumbent.accepted:
                break
        self.recall()

    def run(self, method: Contender, is_done: Callable[[], bool]) -> Slices:
        """Advance one method until the goal is reached, or it can get no further."""
        self.current = method
        while method.applies and not (self._referee.settled or is_done()):
            self._measure(method, method.advance())
            if self._rival and self.beside and (report := self._rival.poll()):
                self._measure(self.beside, report)
            yield

    def recall(self) -> None:
        """Set aside the method that runs on a second thread."""
        rival, method, self._rival, self.beside = self._rival, self.beside, None, None
        if rival and method:
            self._measure(method, rival.recall())

    def _measure(self, method: Contender, report: Report) -> None:
        best = self._incumbent.grade
        if reply := self._referee.measure(report):
            method.hear(reply)
        if self._incumbent.grade is not best and method is not self._table.crossover:
            self.winner = method

    def _next(self) -> Contender | None:
        rows = self._table.open_rows(self._referee.estimates.lost_accuracy)
        favourite, self.resumed = (self.winner if self._incumbent.accepted else None) or self.resumed, None
        method = favourite if favourite in rows else min(rows, key=lambda row: row.price(), default=None)
        if method:
            self._hand_over(method, rows)
        return method

    def _hand_over(self, method: Contender, rows: list[Contender]) -> None:
        if (before := self.current) and before is not method and (before.stalled or not method.seconds):
            reason = "it stalled" if before.stalled else "that promises to be cheaper"
            self._hooks.note(f"{before.name} hands over to {method.name}: {reason}")
        self._choose_rival(method, rows)
        if method.needs_room:
            self._table.make_room_for(method)

    def _choose_rival(self, method: Contender, rows: list[Contender]) -> None:
        """Without a rival, a second thread shares the work of the method that has the turn."""
        if team().size == 1 and not self._rival:
            return
        near = (row for row in rows if row.runs_beside and row.price() <= RIVAL_PRICE * method.price())
        is_idle = self._incumbent.accepted or team().is_crowded
        rival = None if is_idle else next((row for row in near if row is not method), None)
        if rival is not self.beside:
            self.recall()
            if rival:
                self._rival, self.beside = Rival(_reports(rival)), rival


def _reports(method: Contender) -> Reporting[None]:
    while method.applies:
        yield method.advance()
