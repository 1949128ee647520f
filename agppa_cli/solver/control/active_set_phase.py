"""The exact finish of a quadratic program: the phase after the turns, in place of the vertex."""

import math

from agppa_cli.solver.control.contender import Setting
from agppa_cli.solver.control.table import Table
from agppa_cli.solver.control.turns import Slices, Turns

# The active set is guessed once the interior method has reached the first error, and if that fails at the second.
SHARP_ERROR, SHARPEST_ERROR = 1e-8, 1e-12
# The iterations that lead there. The most are taken only if the accepted point was far off, and the least make sure
# that the second guess differs from the first.
LEAST_ITERATIONS, MOST_ITERATIONS = 3, 100
# The guesses may cost this effort, or this share of the solve if that is more. So may the interior method, if it lost.
FINISH_EFFORT, FINISH_SHARE = 5e8, 0.25


class ActiveSetPhase:
    def __init__(self, table: Table, turns: Turns, setting: Setting) -> None:
        self._turns, self._incumbent, self._usage = turns, setting.incumbent, setting.context.usage
        self._interior, self._finish, self._tol = table.interior, table.crossover, setting.options.tol
        self._is_wanted = setting.options.welcomes_vertex and table.interior in table.rows

    def is_ready(self) -> bool:
        """Whether the turns may end."""
        return self._incumbent.final

    def run(self) -> Slices:
        interior, usage = self._interior, self._usage
        if not (self._is_wanted and self._incumbent.accepted):
            return
        most = math.inf if self._turns.winner is interior else interior.spent + self._allowance()
        yield from self._turns.run(interior, lambda: interior.plan is not None or interior.price() > most)
        if interior.price() > most:
            return
        yield from self._sharpen(SHARP_ERROR, 0)
        yield from self._guess(last := usage.effort + self._allowance())
        if interior.applies and usage.effort <= last:
            yield from self._sharpen(SHARPEST_ERROR, LEAST_ITERATIONS)
            yield from self._guess(usage.effort + self._allowance())

    def _allowance(self) -> float:
        return max(FINISH_EFFORT, FINISH_SHARE * self._usage.effort)

    def _sharpen(self, goal: float, least_iterations: int) -> Slices:
        interior, first = self._interior, self._usage.iterations

        def is_done() -> bool:
            """Once the gap is closed, rounding errors keep the error from falling any further."""
            is_sharp = interior.error <= (self._tol if interior.has_closed_gap else goal)
            return self._usage.iterations - first >= (least_iterations if is_sharp else MOST_ITERATIONS)

        return self._turns.run(interior, is_done)

    def _guess(self, last_effort: float) -> Slices:
        self._interior.put_away()  # so that there is only one factor in memory
        self._finish.release()
        self._finish.stalled = False
        return self._turns.run(self._finish, lambda: self._usage.effort > last_effort)
