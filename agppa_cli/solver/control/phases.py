"""The phases of one attempt: the methods take turns, and then an exact finish follows."""

from collections.abc import Generator

from agppa_cli.solver.control.attempt import Attempt
from agppa_cli.solver.control.finishing.active_set_phase import ActiveSetPhase
from agppa_cli.solver.control.finishing.vertex_phase import VertexPhase, pivots_from_basis
from agppa_cli.solver.control.measuring.referee import Referee
from agppa_cli.solver.control.scheduling.portfolio import Portfolio
from agppa_cli.solver.control.scheduling.turns import Turns
from agppa_cli.solver.state import State


class Phases:
    def __init__(self, attempt: Attempt, referee: Referee) -> None:
        self._attempt = attempt
        self._portfolio = Portfolio(attempt)
        self._turns = Turns(self._portfolio, referee, attempt)

    def slices(self) -> Generator[None, None, None]:
        attempt = self._attempt
        turns = self._turns
        if attempt.basis:
            yield from pivots_from_basis(self._portfolio, turns, attempt)
            return
        try:
            finish = (VertexPhase if attempt.is_linear else ActiveSetPhase)(self._portfolio, turns, attempt)
            yield from turns.until(finish.is_ready)
            yield from finish.run()
            if not attempt.incumbent.accepted:  # the finish has failed on a point that was cut short, or has refuted it
                yield from turns.until(lambda: attempt.incumbent.final)
        finally:
            turns.recall()

    def export_state(self) -> State:
        """Empty until a method runs."""
        current = self._turns.current or self._turns.resumed
        return self._portfolio.export_state(current, self._turns.beside) if current else {}

    def restore_state(self, state: State) -> None:
        self._turns.resumed = self._portfolio.restore_state(state)

    def close(self) -> None:
        self._attempt.usage.unused_seconds += self._portfolio.unused_seconds(self._turns.winner)
        self._portfolio.close()
