"""Grading candidates at the least cost: by an estimate on the scaled program for as long as estimates prove true."""

import math

from agppa_cli.lp.model import Point, StowedPoint
from agppa_cli.lp.transforms.transform import Transform
from agppa_cli.solver.control.measuring.checks import CheckBudget
from agppa_cli.solver.control.measuring.incumbent import Incumbent
from agppa_cli.solver.control.measuring.optimality import Graded, Optimality
from agppa_cli.solver.control.measuring.termination import NO_POINT, grade
from agppa_cli.solver.method import Candidate

# An estimate is checked after postsolve whenever it has fallen by the first factor, and may be off by the second.
SPOT_CHECK_GAIN, MAGNIFICATION = 10.0, 1e3
POSTSOLVE_WORK = 50  # of one such spot check, for each nonzero, row and column of the program as read


class Estimates:
    def __init__(
        self, transform: Transform, tests: Optimality, incumbent: Incumbent, budget: CheckBudget, tol: float
    ) -> None:
        self._transform = transform
        self._tests = tests
        self._incumbent = incumbent
        self._budget = budget
        self._tol = tol
        self._scaled_kkt = tests.kkt.for_reduced(transform.program, transform.scaled.residual_units())
        self._check_work = POSTSOLVE_WORK * (transform.original.A.nnz + sum(transform.original.A.shape))
        self._checked: tuple[StowedPoint | None, float] = None, math.inf  # at the last spot check, with its estimate
        self._trusted = True
        self._has_lost_accuracy = False

    @property
    def lost_accuracy(self) -> bool:
        """Whether a point met the tolerance before postsolve, and none has after it."""
        return self._has_lost_accuracy and not self._incumbent.accepted

    def graded(self, candidate: Candidate) -> Graded:
        """Most points are far off, which shows without postsolve, and without a pass if their products are known."""
        tests = self._tests
        tol = self._tol
        estimate = self._scaled_kkt.measure(candidate.point, candidate.products)
        errors = tests.estimated(estimate)
        error = (rough := grade(errors, tol)).error
        # Even an estimate that may flatter can show that a point is no better than the best.
        far = error > (tol if self._trusted else max(tol, self._incumbent.grade.error))
        far = far and not tests.may_be_rounding(estimate)
        if far and (not self._spot_check_is_due(error) or self._holds_up(candidate.point, error)):
            return Graded(candidate.point, estimate, errors, rough)
        graded = tests.of_best_rounding(self._transform.restore(candidate.point))
        if error <= tol and graded.grade.rejected:
            self._has_lost_accuracy |= graded.errors.residual > tol and self._transform.reduction is not None
            graded = graded._replace(products=None)  # which leaves room for those of another point
            self._distrust()
        return graded

    def check_incumbent(self) -> None:
        """If postsolve spoils the best point, go back to the last one that it left intact."""
        if self._trusted and self._incumbent.as_read is None and self._transform.reduction:
            self._holds_up(self._incumbent.point, self._incumbent.grade.error)

    def _spot_check_is_due(self, estimate: float) -> bool:
        is_telling = self._trusted and estimate * SPOT_CHECK_GAIN <= self._checked[1]
        return bool(is_telling and self._transform.reduction and self._budget.allows(self._check_work))

    def _holds_up(self, point: Point, estimate: float) -> bool:
        """A spot check that postsolve leaves a point about as good as its estimate."""
        self._budget.spend(self._check_work)
        kkt = self._tests.kkt
        restored = self._transform.restore(point)
        if not self._tests.residual(kkt.measure(restored, kkt.products(restored))) <= MAGNIFICATION * estimate:
            self._distrust()
            return False
        self._checked = StowedPoint.of(point), estimate
        return True

    def _distrust(self) -> None:
        """An estimate has flattered a point, so from here on all are compared by every test, on the program as read."""
        best = self._incumbent
        checked, estimate = self._checked
        if self._trusted and not best.accepted and best.grade is not NO_POINT:
            best.grade = max(best.grade, self._tests.of(best.restored()).grade)
            if checked and estimate < best.grade.error:
                point = checked.whole()
                best.offer(point, self._tests.of(self._transform.restore(point)))
        self._trusted = False
