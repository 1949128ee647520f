"""The phases of one attempt: the methods take turns, and then an exact finish follows."""

from collections.abc import Generator

from agppa_cli.lp.basis import Statuses
from agppa_cli.solver.control.active_set_phase import ActiveSetPhase
from agppa_cli.solver.control.contender import Setting
from agppa_cli.solver.control.referee import Referee
from agppa_cli.solver.control.table import Table
from agppa_cli.solver.control.turns import Turns
from agppa_cli.solver.control.vertex_phase import VertexPhase
from agppa_cli.solver.state import State


class Schedule:
    def __init__(self, setting: Setting, referee: Referee) -> None:
        self.program, self._setting, self._table = setting.transform.program, setting, Table(setting)
        self._turns = Turns(self._table, referee, setting)

    def slices(self, basis: Statuses | None) -> Generator[None, None, None]:
        """From a given basis there are only pivots."""
        turns, incumbent = self._turns, self._setting.incumbent
        parts = self._table, turns, self._setting
        try:
            if basis:
                yield from VertexPhase(*parts).run_from(basis)
                return
            finish = VertexPhase(*parts) if self.program.Q is None else ActiveSetPhase(*parts)
            yield from turns.until(finish.is_ready)
            yield from finish.run()
            if not incumbent.accepted:  # the turns were cut short for pivots, which have failed
                yield from turns.until(lambda: incumbent.final)
        finally:
            turns.recall()

    def export_state(self) -> State:
        """Empty until a method runs."""
        current = self._turns.current or self._turns.resumed
        return self._table.export_state(current, self._turns.beside) if current else {}

    def restore_state(self, state: State) -> None:
        self._turns.resumed = self._table.restore_state(state)

    def close(self) -> None:
        self._setting.context.usage.unused_seconds += self._table.unused_seconds(self._turns.winner)
        self._table.close()
