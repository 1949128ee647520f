"""The best point and any certificate so far, from measuring what the methods report on the program as read."""

import math

from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.certificates import Certificate
from agppa_cli.lp.matrices import LARGE
from agppa_cli.lp.model import Point
from agppa_cli.lp.presolve import Presolved, Sieved
from agppa_cli.lp.residuals import Measurement, project
from agppa_cli.lp.transform import Transform, certificate_from
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.optimality import Graded, Optimality
from agppa_cli.solver.control.termination import NO_POINT, Errors, grade, imbalance, is_final
from agppa_cli.solver.method import Candidate, Direction, Reply, Report, Vertex
from agppa_cli.solver.options import Options

# An estimate is checked after postsolve whenever it has fallen by the first factor, and may be off by the second.
SPOT_CHECK_GAIN, MAGNIFICATION = 10.0, 1e3
SPOT_CHECK_WORK = 300  # per nonzero, between two on a large program, which keeps them to about a tenth of the time
REPAIR_SHARE, FREE_REPAIR_EFFORT = 0.5, 1e8  # making certificates of directions may take this share, plus this much
PIVOTS_BETWEEN_SHOWS = 50  # pivots give no points on the way, so the last one is shown again with their count


class Incumbent:
    def __init__(self, transform: Transform, options: Options, context: Context) -> None:
        self.transform, self._options, self._context = transform, options, context
        self._tests = Optimality(transform, options)
        self._scaled_kkt = self._tests.kkt.for_reduced(transform.program, transform.scaled.residual_units())
        self._trust_estimates, self._lost_accuracy = True, False
        self._shown: Measurement | None = None
        self._shown_pivots = 0
        self._checked: tuple[Point | None, float] = None, math.inf  # at the last spot check, with its estimate
        self._repair_effort = self._checked_at = 0.0
        self._latest: Point | None = None
        self._lacking_gap: tuple[Point, float] | None = None
        self.best = transform.program.origin()  # of the scaled program
        self.grade = NO_POINT
        self.latest_error, self._imbalance = math.inf, 1.0
        self.candidates = 0  # measured so far
        self.effort_when_accepted = math.inf
        self.basis: Statuses | None = None  # if the best point is an accepted vertex
        self._as_read: Point | None = None  # the best point, if it has been measured on the program as read
        self.certificate: Certificate | None = None
        self.lost_certificate = False  # one of the reduced program did not hold on the original

    @property
    def accepted(self) -> bool:
        return not self.grade.rejected

    @property
    def final(self) -> bool:
        return is_final(self.grade, self._options.tol, self._context.usage.effort, self.effort_when_accepted)

    @property
    def settled(self) -> bool:
        """Whether there is nothing left for any method to find."""
        return bool(self.certificate or self.lost_certificate or self.basis)

    @property
    def lost_accuracy(self) -> bool:
        """Whether a point met the tolerance before postsolve, and none has after it."""
        return self._lost_accuracy and not self.accepted

    def restored(self) -> Point:
        """The best point, on the program as read."""
        return self._as_read or self.transform.restore(self.best)

    def final_point(self, start: Point) -> Point:
        """The same, unless postsolve spoils it and an earlier point is better. Its residuals are finite."""
        if self.accepted:
            return self.restored()
        if self._trust_estimates and self._as_read is None:
            self._holds_up(self.best, self.grade.error)
        origin = project(self.transform.original, self.transform.original.origin())
        finite = (each for each in (self.restored(), start) if self._tests.kkt.measure(each).error() < math.inf)
        return next(finite, origin)

    def begin_at(self, start: Point) -> None:
        self.best = start
        if isinstance(presolved := self.transform.reduction, Presolved | Sieved) and presolved.witness:
            self.measure(Direction(presolved.witness, presolved.program))
        if not self.settled:
            self.measure(Candidate(start))

    def measure(self, report: Report) -> Reply:
        """Take in a report, and say how the latest candidate does."""
        if isinstance(report, Candidate) and report.point is not self._latest:
            self._latest, self.latest_error = report.point, self._consider(report)
            self.candidates += 1
        elif isinstance(report, Direction):
            self._try_as_certificate(report)
        elif isinstance(report, Vertex):
            self._consider_vertex(report)
        elif self._shown and self._context.usage.pivots >= self._shown_pivots + PIVOTS_BETWEEN_SHOWS:
            self._show(self._shown)
        return Reply(self.latest_error, self._imbalance)

    def measure_rival(self, report: Report) -> float:
        """The same for a method beside the current one, whose progress is not the current one's."""
        if isinstance(report, Candidate):
            return self._consider(report)
        self.measure(report)
        return math.inf

    def _try_as_certificate(self, direction: Direction) -> None:
        """The directions of iterations keep coming and improving, so some are skipped while repairs cost too much."""
        transform, usage = self.transform, self._context.usage
        if not direction.program and self._repair_effort > REPAIR_SHARE * usage.effort + FREE_REPAIR_EFFORT:
            return
        move = direction.move if direction.program else transform.scaled.restore(direction.move)
        if found := certificate_from(direction.program or transform.reduced, move, self._spend_on_repair):
            self.certificate = (
                found if direction.program is transform.original else transform.restore_certificate(found)
            )
            self.lost_certificate = self.certificate is None

    def _spend_on_repair(self, work: float) -> None:
        self._repair_effort += work
        self._context.usage.add(work)

    def _consider(self, candidate: Candidate) -> float:
        tol, (as_read, measured, errors, graded) = self._options.tol, self._graded(candidate)
        if graded is NO_POINT:
            return math.inf
        if tell_point := self._context.hooks.point:
            tell_point(self.transform.restore(as_read).x if as_read is candidate.point else as_read.x)
        self._show(measured)
        self._imbalance = imbalance(measured.residuals, measured.dual_share, errors, tol)
        if graded < self.grade:
            self.best, self.grade = candidate.point, graded
            self._as_read = None if as_read is candidate.point or graded.rejected else as_read
        if self.accepted:
            self.effort_when_accepted = min(self.effort_when_accepted, self._context.usage.effort)
        elif self._options.preset == "tuned" and max(measured.residuals[:2]) <= tol < measured.residuals.gap:
            self._close_gap(candidate.point, measured.primal_value - measured.dual_value)
        return graded.error

    def _graded(self, candidate: Candidate) -> Graded:
        """Most points are far off, which shows without postsolve, and without a pass if their products are known."""
        tests, tol, estimate = self._tests, self._options.tol, self._scaled_kkt.measure(*candidate)
        errors = Errors(tests.residual(estimate))
        # Even an estimate that may flatter can show that a point is no better than the best.
        far = errors.residual > (tol if self._trust_estimates else max(tol, self.grade.error))
        far = far and not tests.may_be_rounding(estimate)
        if far and (not self._spot_check_is_due(errors.residual) or self._holds_up(candidate.point, errors.residual)):
            return Graded(candidate.point, estimate, errors, grade(errors, tol))
        graded = tests.of_best_rounding(self.transform.restore(candidate.point))
        if errors.residual <= tol and graded.grade.rejected:
            self._lost_accuracy |= graded.errors.residual > tol and self.transform.reduction is not None
            self._distrust_estimates()
        return graded

    def _spot_check_is_due(self, estimate: float) -> bool:
        nonzeros = self.transform.original.A.nnz
        is_earned = nonzeros <= LARGE or self._context.usage.effort > self._checked_at + SPOT_CHECK_WORK * nonzeros
        return self._trust_estimates and is_earned and estimate * SPOT_CHECK_GAIN <= self._checked[1]

    def _holds_up(self, point: Point, estimate: float) -> bool:
        """A spot check that postsolve leaves a point about as good as its estimate."""
        self._checked_at = self._context.usage.effort
        if self.transform.reduction:
            kkt, restored = self._tests.kkt, self.transform.restore(point)
            residual = self._tests.residual(kkt.measure(restored, kkt.products(restored)))
            if not residual <= MAGNIFICATION * estimate:
                self._distrust_estimates()
                return False
        self._checked = point, estimate
        return True

    def _distrust_estimates(self) -> None:
        """One has flattered a point, so from here on all are compared by every test, on the program as read."""
        if self._trust_estimates and not self.accepted and self.grade is not NO_POINT:
            self.grade = max(self.grade, self._tests.of(self.restored()).grade)
            checked, estimate = self._checked
            if checked and estimate < self.grade.error:
                graded = self._tests.of(self.transform.restore(checked))
                if graded.grade < self.grade:
                    self.best, self.grade, self._as_read = checked, graded.grade, graded.point
        self._trust_estimates = False

    def _consider_vertex(self, vertex: Vertex) -> None:
        point, measured, _, graded = self._tests.of_best_rounding(vertex.point, is_vertex=True)
        if not graded.rejected or graded < self.grade:
            self._as_read, self.grade, self.basis = point, graded, None if graded.rejected else vertex.basis
            if tell_point := self._context.hooks.point:
                tell_point(point.x)
            self._show(measured)

    def _show(self, measured: Measurement) -> None:
        self._shown, self._shown_pivots = measured, self._context.usage.pivots
        self._context.show(measured.primal_value + self.transform.original.offset, measured.residuals)

    def _close_gap(self, point: Point, gap: float) -> None:
        """Between two points that lack only the gap, with opposite signs, lies one without: violations are convex."""
        earlier, earlier_gap = self._lacking_gap or (point, gap)
        if gap * earlier_gap < 0:
            share, self._lacking_gap = gap / (gap - earlier_gap), None
            between = Point(*(new + share * (old - new) for new, old in zip(point, earlier, strict=True)))
            self._consider(Candidate(between))
        self._lacking_gap = point, gap
