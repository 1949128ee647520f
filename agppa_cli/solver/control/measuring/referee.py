"""Measuring what the methods report, and passing it on to the incumbent, the proofs and the caller's display."""

import math
import weakref
from functools import cached_property

from agppa_cli.lp.model import Point, StowedPoint
from agppa_cli.lp.presolve import Presolved, WithoutSingletons
from agppa_cli.lp.residuals import Measurement, project
from agppa_cli.lp.transforms.transform import Transform
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.measuring.checks import CheckBudget
from agppa_cli.solver.control.measuring.dual_bound import DualBound
from agppa_cli.solver.control.measuring.estimates import Estimates
from agppa_cli.solver.control.measuring.incumbent import Incumbent
from agppa_cli.solver.control.measuring.optimality import Graded, Optimality
from agppa_cli.solver.control.measuring.proofs import Proofs
from agppa_cli.solver.control.measuring.termination import NO_POINT, imbalance, lagging_side
from agppa_cli.solver.method import Candidate, Direction, Reply, Report, Vertex
from agppa_cli.solver.options import Options
from agppa_kernels.runtime.arrays import Vec

PIVOTS_BETWEEN_SHOWS = 50  # pivots give no points on the way, so the last one is shown again with their count


class Referee:
    def __init__(self, transform: Transform, options: Options, context: Context) -> None:
        self._transform = transform
        self._options = options
        self._context = context
        self._tests = Optimality(transform.original, options)
        self._budget = CheckBudget(context.usage)
        self.incumbent = Incumbent(transform, options.tol, context.usage)
        self.proofs = Proofs(transform, self._budget)
        self._bound = DualBound(self._tests.lines, options.tol)
        self._shown: Measurement | None = None
        self._shown_pivots = 0
        self._latest: tuple[weakref.ref[Vec], ...] = ()  # the last candidate's vectors, which it must not keep alive
        self._reply = Reply()
        self._lacking_gap: tuple[StowedPoint, float] | None = None

    @cached_property
    def estimates(self) -> Estimates:
        """Pivots report only their vertex, and so need none."""
        return Estimates(self._transform, self._tests, self.incumbent, self._budget, self._options.tol)

    @property
    def settled(self) -> bool:
        """Whether there is nothing left for any method to find."""
        return bool(self.proofs.certificate or self.proofs.lost or self.incumbent.is_exact)

    def begin_at(self, start: Point) -> None:
        self.incumbent.point = start
        if isinstance(presolved := self._transform.reduction, Presolved | WithoutSingletons) and presolved.witness:
            self.proofs.consider(Direction(presolved.witness, presolved.program))
        if not self.settled:
            self.measure(Candidate(start))

    def measure(self, report: Report) -> Reply | None:
        """Take in a report. A candidate gets a reply, which is for the method that sent it."""
        if isinstance(report, Candidate):
            if not self._is_latest(report.point):
                self._latest = tuple(map(weakref.ref, report.point))
                self._reply = self._consider(report)
            return self._reply
        if isinstance(report, Direction):
            self.proofs.consider(report)
        elif isinstance(report, Vertex):
            self._consider_vertex(report)
        elif self._shown and self._context.usage.pivots >= self._shown_pivots + PIVOTS_BETWEEN_SHOWS:
            self._show(self._shown)
        return None

    def final_point(self, start: Point) -> Point:
        """The best point on the program as read, or an earlier one if postsolve spoils it. Its residuals are finite."""
        if self.incumbent.accepted:
            return self.incumbent.restored()
        self.estimates.check_incumbent()
        original = self._transform.original
        points = (self.incumbent.restored(), start)
        finite = (each for each in points if self._tests.kkt.measure(each).error() < math.inf)
        return next(finite, project(original, original.origin()))

    def _is_latest(self, point: Point) -> bool:
        return bool(self._latest) and all(seen() is own for seen, own in zip(self._latest, point, strict=True))

    def _consider(self, candidate: Candidate) -> Reply:
        tol = self._options.tol
        graded = self.estimates.graded(candidate)
        if graded.grade is NO_POINT:
            return Reply()
        measured = graded.measured
        graded = self._confronted(graded)
        if tell_point := self._context.hooks.point:
            tell_point((self._transform.restore(graded.point) if graded.point is candidate.point else graded.point).x)
        self._show(measured)
        self.incumbent.offer(candidate.point, graded)
        error, errors = graded.grade.error, graded.errors
        del graded  # with its long vectors, as another point may be measured now
        lacks_only_gap = max(measured.residuals[:2]) <= tol < max(measured.residuals.gap, errors.gap)
        if lacks_only_gap and self._options.rules.tests_own_terms and not self.incumbent.accepted:
            self._close_gap(candidate.point, measured.primal_value - measured.dual_value)
        ratio = imbalance(measured.residuals, measured.dual_share, errors, tol)
        return Reply(error, ratio, lagging_side(measured, errors, tol))

    def _consider_vertex(self, vertex: Vertex) -> None:
        graded = self._confronted(self._tests.of_best_rounding(vertex.point, is_vertex=True))
        if self.incumbent.offer_vertex(graded, vertex.basis):
            if tell_point := self._context.hooks.point:
                tell_point(graded.point.x)
            self._show(graded.measured)

    def _confronted(self, graded: Graded) -> Graded:
        """Hold an accepted point against the duals of a new one, and the new one against the bound so far."""
        if self.incumbent.accepted:
            self._bound.learn_from(graded.measured)
            self.incumbent.regrade(self._bound.applied(self.incumbent.grade, self.incumbent.objective))
        return graded._replace(grade=self._bound.applied(graded.grade, graded.measured.primal_value))

    def _show(self, measured: Measurement) -> None:
        if not self._context.hooks.is_watched:
            return
        self._shown = measured
        self._shown_pivots = self._context.usage.pivots
        self._context.show(measured.primal_value + self._transform.original.offset, measured.residuals)

    def _close_gap(self, point: Point, gap: float) -> None:
        """Between two points that lack only the gap, with opposite signs, lies one without: violations are convex."""
        earlier, earlier_gap = self._lacking_gap or (None, gap)
        if earlier and gap * earlier_gap < 0:
            share = gap / (gap - earlier_gap)
            self._lacking_gap = None
            between = Point(*(new + share * (old - new) for new, old in zip(point, earlier.whole(), strict=True)))
            self._consider(Candidate(between))
        self._lacking_gap = StowedPoint.of(point), gap
