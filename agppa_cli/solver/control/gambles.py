"""The methods that are far faster than the interior method on some models, when nothing cheap tells on which.

Only their own progress forecasts their cost. So that a bad forecast is never final, their price has a ceiling that
rises with the effort that they have had.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from agppa_cli.lp.residuals import project
from agppa_cli.solver.control.contender import Contender, Setting
from agppa_cli.solver.control.trend import Trend
from agppa_cli.solver.method import Method, Reply
from agppa_cli.solver.proximal.outer import OuterLoop
from agppa_cli.solver.simplex.factorisation import ENTRY_BYTES
from agppa_cli.solver.simplex.forecast import has_cheap_pivots
from agppa_cli.solver.simplex.method import Pivoting
from agppa_cli.solver.state import State, pack, part
from agppa_cli.solver.usage import CALL_EFFORT

if TYPE_CHECKING:
    from agppa_cli.solver.first_order.family import FirstOrder

CEILING = 20.0  # times the effort so far and that of a first trial: a gamble that shows nothing gets a twentieth
LEAST_TRIAL = 8e6  # the effort of loading and setting up any method, which sends small models to the interior method
# A first-order method has stalled if its error did not halve while its effort grew by the factor below, and reached so
# many passes. Where pivots are cheap they are a better use of the time, and the last number is effort enough.
STALL_WINDOW, STALL_PASSES, SMALL_STALL_EFFORT = 30.0, 2e5, 5e8
BASIS_LINE_EFFORT = 1000  # for each row and column, to set up a basis and take enough pivots to show a trend
SPARSE_FILL = 2  # pivots from the slack basis are given up once a factor is this many times the size of the program


class Gamble(Contender):
    """``trial_passes`` are the fewest that show any progress, and ``doubt`` is a factor on what that promises."""

    def __init__(self, name: str, setting: Setting, trial_passes: float, doubt: float) -> None:
        super().__init__(name, setting)
        self._trial, self._doubt, self._trend = LEAST_TRIAL + trial_passes * setting.pass_work, doubt, Trend()

    def price(self) -> float:
        forecast = self._doubt * (self.spent + self._trend.remaining_effort())
        return min(forecast, CEILING * (self.spent + self._trial))

    def export_account(self) -> State:
        return super().export_account() | pack(trend=self._trend.export_state())

    def restore_account(self, state: State) -> None:
        super().restore_account(state)
        if trend := part(state, "trend"):
            self._trend.restore_state(trend)


class FirstOrderMethod(Gamble):
    """PDHG, or Algorithm 1 with a first-order inner solver. Its distance is log(its least error / the tolerance)."""

    def __init__(
        self, name: str, setting: Setting, family: Callable[[], "FirstOrder"], trial_passes: float, doubt: float
    ) -> None:
        super().__init__(name, setting, trial_passes, doubt)
        self.label = "newton" if name == "auto" else name  # Algorithm 3 begins with Newton's method
        self._family, self._error = family, math.inf
        is_small = setting.options.preset == "tuned" and has_cheap_pivots(setting.transform.program)
        self._patience = SMALL_STALL_EFFORT if is_small else STALL_PASSES * (setting.pass_work + CALL_EFFORT)

    def _build(self) -> Method:
        options, best = self.setting.options, self.setting.incumbent
        self._error = min(self._error, best.grade.error)
        if self.name == "pdhg":
            return self._family().pdhg(best.point)
        solver, tuned = self._family().inner_solver(self.name), options.preset == "tuned"
        return OuterLoop(solver, options.algorithm_parameters(), tuned, self.usage, best.point)

    def hear(self, reply: Reply) -> None:
        super().hear(reply)
        self._error = min(self._error, reply.error)

    def end_turn(self) -> None:
        if self._error < math.inf:
            self._trend.record(self.spent, math.log(max(self._error / self.setting.options.tol, 1.0)))
        if self.spent > self._patience and self._trend.fall(STALL_WINDOW) < math.log(2):
            self._on_end()


class ColdSimplex(Gamble):
    """Pivots from the slack basis, which are far sparser than those near a first-order point.

    Its distance is the number of variables that violate a bound.
    """

    def __init__(self, setting: Setting, trial_passes: float, doubt: float) -> None:
        set_up = BASIS_LINE_EFFORT * sum(setting.transform.program.pattern.shape) / max(setting.pass_work, 1)
        super().__init__("cold simplex", setting, max(trial_passes, set_up), doubt)
        self.label = "simplex"

    def _build(self) -> Method:
        program = self.setting.transform.program
        sparse_bytes = SPARSE_FILL * ENTRY_BYTES * (program.pattern.nnz + sum(program.pattern.shape))
        memory = min(self.setting.context.basis_bytes, sparse_bytes)
        return Pivoting(self.setting.transform, project(program, program.origin()), memory, self.usage)

    def end_turn(self) -> None:
        if isinstance(self._method, Pivoting) and (violations := self._method.violations):
            self._trend.record(self.spent, violations)

    def release(self) -> None:
        """Its pivots do not start from the best point, so beginning afresh would only repeat them."""
        self.stalled |= self.is_running
        super().release()
