"""All the tests of a point of the program as read, as the numbers that ``termination`` grades."""

from functools import cached_property
from typing import NamedTuple

from agppa_cli.lp.accuracy.beyond_rounding import beyond_rounding
from agppa_cli.lp.accuracy.last_digits import rounding_ceilings, with_rounded_duals, with_rounded_values
from agppa_cli.lp.accuracy.relative_errors import LEAST_FLOORS, LINE_TOLS, MOST_FLOORS, Floors, RelativeErrors
from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.residuals import Kkt, Measurement, Products, with_terms
from agppa_cli.lp.vectors import LONG
from agppa_cli.solver.control.measuring.termination import Errors, Grade, grade
from agppa_cli.solver.options import Options
from agppa_cli.system.allocator import return_freed_memory

ROUNDING_LEVEL = 1e-9  # relative violations below this may be nothing but rounding errors
FINEST_TOL = 1e-13  # no choice of last digits meets a tolerance below this
MOST_ROUNDINGS = 8  # points other than vertices for which better last digits are sought


class Graded(NamedTuple):
    point: Point
    measured: Measurement
    errors: Errors
    grade: Grade
    products: Products | None = None


class Optimality:
    def __init__(self, program: Program, options: Options) -> None:
        self._program = program
        self._options = options
        self.kkt = Kkt(program)
        self.lines = RelativeErrors(program)
        self._is_strict = options.rules.tests_own_terms
        self._roundings = 0
        self._is_long = max(program.A.shape) > LONG

    def residual(self, measured: Measurement) -> float:
        e2 = measured.residuals.e2
        return e2 if self._options.residual == "e2" else max(e2, measured.error(self._options.residual))

    def estimated(self, measured: Measurement) -> Errors:
        """Those of the errors that need no pass. E2 shows the gap well enough unless the objectives are below 1."""
        is_small = 0 < abs(measured.primal_value) + abs(measured.dual_value) < 1 and self._is_strict
        return Errors(self.residual(measured), gap=self.lines.gap(measured) if is_small else 0.0)

    def of(self, point: Point) -> Graded:
        products, *terms = with_terms(self._program, point) if self._program.Q else (self.kkt.products(point),)
        measured = self.kkt.measure(point, products)
        is_strict = self._is_strict
        errors = self._with_lines(point, products, measured, terms) if is_strict else Errors(self.residual(measured))
        return Graded(point, measured, errors, grade(errors, self._options.tol), products)

    def _with_lines(self, point: Point, products: Products, measured: Measurement, terms: list[Products]) -> Errors:
        """The floors take many passes to find, so they are sought only if they could decide.

        ``terms`` holds the point's term sums while they are known.
        """
        lines = self.lines
        tol = self._options.tol
        residual = self.residual(measured)

        def errors_with(floors: Floors) -> Errors:
            if not terms:
                terms.append(lines.terms(point))
            row, column = lines.worst_with(floors, terms[0], products)
            return Errors(residual, row.error, column.error, *self._of_objective(measured, floors))

        if not residual <= tol:
            return errors_with(MOST_FLOORS)
        at_worst = grade(strict := errors_with(LEAST_FLOORS), tol)
        if not at_worst.rejected and at_worst.score <= tol:
            return strict
        if (at_best := grade(lenient := errors_with(MOST_FLOORS), tol)).rejected:
            return lenient
        if not at_worst.rejected and at_best.score > tol:
            return strict
        if self._is_long and "floors" not in vars(lines):  # beside the terms, their search would set the peak of memory
            terms.clear()
            return_freed_memory()
        return errors_with(lines.floors)

    def of_best_rounding(self, point: Point, is_vertex: bool = False) -> Graded:
        """Of ``point``, or of one that differs in the last digits if only those keep it from being accepted."""
        of = self._of_vertex if is_vertex and self._is_strict and self._program.Q is None else self.of
        graded = of(point)
        tol = self._options.tol
        if not graded.grade.rejected or tol < FINEST_TOL or not self._is_strict:
            return graded
        if is_vertex and graded.measured.residuals.primal > tol and graded.errors.row <= ROUNDING_LEVEL:
            graded = of(with_rounded_values(self._program, point, tol / 2 * (1 + self.kkt.b_norm)))
        rows_hold = graded.errors.row <= LINE_TOLS * tol  # which no duals can help
        if graded.grade.rejected and rows_hold and (is_vertex or self.may_be_rounding(graded.measured)):
            allowed = tol * self.lines.objective_size(graded.measured), tol * (1 + graded.measured.cost_norm)
            if rounded := with_rounded_duals(self._program.tangent(graded.point.x), graded.point, *allowed):
                self._roundings += 1
                return min(graded, of(rounded), key=lambda each: each.grade)
        return graded

    def _of_vertex(self, point: Point) -> Graded:
        """Of a linear program. As for any point, the floors are sought only if they could decide."""
        products, measured, cleared, worst_row, worst_column = beyond_rounding(self.kkt, point)
        tol = self._options.tol
        residual = self.residual(measured)
        errors = Errors(residual, worst_row, worst_column, *self._of_objective(cleared, LEAST_FLOORS))
        if (found := grade(errors, tol)).rejected or found.score > tol:
            floors = self.lines.floors if residual <= tol else MOST_FLOORS
            row, column = self.lines.worst_with(floors, self.lines.terms(point), products)
            errors = Errors(residual, row.error, column.error, *self._of_objective(cleared, floors))
            found = grade(errors, tol)
        return Graded(point, measured, errors, found, products)

    def _of_objective(self, measured: Measurement, floors: Floors) -> tuple[float, float, float]:
        """The last three of the errors."""
        lines = self.lines
        in_total = lines.worth(measured, self._program.offset, floors)
        return lines.worth(measured, 0.0, floors), in_total, lines.gap(measured, floors)

    def may_be_rounding(self, measured: Measurement) -> bool:
        """Whether the gap and the dual violations are all that a point lacks, and rounding errors could cause them."""
        primal, dual, gap = measured.residuals
        tol = self._options.tol
        if primal > tol or min(dual, gap) > tol or not self._is_strict or self._roundings >= MOST_ROUNDINGS:
            return False
        if gap <= tol:
            return measured.dual_norm <= self._ceilings[1]
        return dual <= ROUNDING_LEVEL and abs(measured.primal_value - measured.dual_value) <= self._ceilings[0]

    @cached_property
    def _ceilings(self) -> tuple[float, float]:
        return rounding_ceilings(self._program)
