"""The best point so far."""

import math

from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.model import Point, StowedPoint
from agppa_cli.lp.residuals import Measurement, Products
from agppa_cli.lp.transforms.transform import Transform
from agppa_cli.solver.control.measuring.optimality import Graded
from agppa_cli.solver.control.measuring.termination import NO_POINT, Grade, is_final
from agppa_cli.solver.usage import Usage


class Incumbent:
    def __init__(self, transform: Transform, tol: float, usage: Usage) -> None:
        self._transform = transform
        self._tol = tol
        self._usage = usage
        self._point = StowedPoint.of(transform.program.origin())
        self.as_read: Point | None = None  # the best point, if it has been measured on the program as read
        self.grade = NO_POINT
        self.objective = math.inf  # without the constant
        self.basis: Statuses | None = None  # if the best point is an accepted vertex
        self.is_exact = False  # whether it is that, or the accepted solution of a quadratic program's active set
        self.measures: tuple[Products, Measurement] | None = None  # of an exact point
        self._effort_when_accepted = math.inf

    @property
    def point(self) -> Point:
        """Of the scaled program."""
        return self._point.whole()

    @point.setter
    def point(self, point: Point) -> None:
        self._point = StowedPoint.of(point)

    @property
    def accepted(self) -> bool:
        return not self.grade.rejected

    @property
    def final(self) -> bool:
        return is_final(self.grade, self._tol, self._usage.effort, self._effort_when_accepted)

    def restored(self) -> Point:
        """The best point, on the program as read."""
        return self.as_read or self._transform.restore(self.point)

    def offer(self, point: Point, graded: Graded) -> None:
        """``graded`` is of the scaled ``point`` itself if it is an estimate, and else of its image as read."""
        if graded.grade < self.grade:
            self.point = point
            self.grade = graded.grade
            self.objective = graded.measured.primal_value
            self.as_read = None if graded.point is point or graded.grade.rejected else graded.point
        if self.accepted:
            self._effort_when_accepted = min(self._effort_when_accepted, self._usage.effort)

    def regrade(self, grade: Grade) -> None:
        """Take in what has been learnt of the best point since it was graded."""
        self.grade = grade
        if grade.rejected:
            self._effort_when_accepted = math.inf

    def offer_vertex(self, graded: Graded, basis: Statuses | None) -> bool:
        """An accepted vertex beats any other point. Returns whether the vertex is now the best point."""
        if graded.grade.rejected and not graded.grade < self.grade:
            return False
        self.as_read = graded.point
        self.grade = graded.grade
        self.basis = None if graded.grade.rejected else basis
        self.objective = graded.measured.primal_value
        self.is_exact = self.accepted
        self.measures = (graded.products, graded.measured) if self.is_exact and graded.products else None
        return True
