"""The objective that the optimum is known not to be below, by which a later point can refute an accepted one.

A violation of 1e-8 passes every test, although it may be worth the whole objective at the true duals. A method that
goes on finds those duals, and their dual objective then lies above the objective of the accepted point.
"""

import math

from agppa_cli.lp.accuracy.relative_errors import LINE_TOLS, RelativeErrors
from agppa_cli.lp.residuals import Measurement
from agppa_cli.solver.control.measuring.termination import Grade

FEASIBLE_DUALS = 1e-8  # the dual residual up to which a dual objective is taken for a bound


class DualBound:
    def __init__(self, tests: RelativeErrors, tol: float) -> None:
        self._tests = tests
        self._tol = tol
        self._value = -math.inf

    def learn_from(self, measured: Measurement) -> None:
        """Errors in the reduced costs can raise the dual objective by what they are worth, so that is taken off."""
        if measured.residuals.dual <= FEASIBLE_DUALS:
            self._value = max(self._value, measured.dual_value - measured.column_worth)

    def applied(self, grade: Grade, objective: float) -> Grade:
        """The grade of a point with this objective, or a rejection if that is too far below the bound."""
        if objective >= self._value:
            return grade
        error = self._tests.share_of_objective(self._value - objective, abs(objective)) / LINE_TOLS
        return Grade(True, error, error) if error > max(self._tol, grade.error) else grade
