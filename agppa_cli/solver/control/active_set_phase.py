"""The exact finish of a quadratic program: the phase after the turns, in place of the vertex."""

import math

from agppa_cli.lp.basis import Statuses
from agppa_cli.solver.control.contender import Setting
from agppa_cli.solver.control.table import Table
from agppa_cli.solver.control.turns import Slices, Turns

# The active set is guessed once the interior method has reached the first error, and if that fails at the second.
SHARP_ERRORS = (1e-9, 1e-13)
MOST_ITERATIONS = 100  # of the interior method, for each; it takes many only if the accepted point was far off
# After another method has won, the interior method runs if it costs at most this effort, or this share of the solve.
FINISH_EFFORT, FINISH_SHARE = 5e8, 0.5


class ActiveSetPhase:
    def __init__(self, table: Table, turns: Turns, setting: Setting) -> None:
        self._table, self._turns, self._incumbent, self._usage = table, turns, setting.incumbent, setting.context.usage
        self._is_wanted = setting.options.vertex == "auto" and setting.options.preset == "tuned"

    def is_ready(self) -> bool:
        """Whether the turns may end."""
        return self._incumbent.final

    def run(self) -> Slices:
        interior, finish = self._table.interior, self._table.crossover
        if not (self._is_wanted and self._incumbent.accepted and interior in self._table.rows):
            return
        most = math.inf if self._turns.winner is interior else max(FINISH_EFFORT, FINISH_SHARE * self._usage.effort)
        most += interior.spent
        yield from self._turns.run(interior, lambda: interior.plan is not None or interior.price() > most)
        for error in SHARP_ERRORS if interior.price() <= most else ():
            yield from self._sharpen(error)
            finish.stalled = False
            yield from self._turns.run(finish, lambda: False)
            if not interior.applies:
                break

    def _sharpen(self, error: float) -> Slices:
        interior, end = self._table.interior, self._usage.iterations + MOST_ITERATIONS
        return self._turns.run(interior, lambda: interior.error <= error or self._usage.iterations >= end)

    def run_from(self, basis: Statuses) -> Slices:
        raise AssertionError("a quadratic program has no basis")
