"""What the methods report to: it keeps the best point and decides when a solve ends."""

import math
from collections.abc import Callable

from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import Measurement, Products
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.judge import Judge
from agppa_cli.solver.meter import Halt, Meter
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Progress

# E2 divides by ||b|| and ||c||, so it can meet tol while the objective is far off. Under the tuned preset a point does
# not count if its violations, without the big M's or as their worth in objective, exceed the first number of tols. And
# the solve goes on until their worth is below the second.
HIDDEN_IN_TOLS, WORTH_IN_TOLS = 100.0, 5.0
POLISH_EFFORT, POLISH_FLOOR = 3.0, 1e9  # once only their worth is too high, the effort may grow by these: times, plus


class Monitor:
    def __init__(self, judge: Judge, meter: Meter, options: Options, hooks: Hooks, sense: float = 1.0) -> None:
        self.judge, self.meter = judge, meter
        self._options, self._hooks, self._sense = options, hooks, sense
        self._trust_estimates = True
        self._polish_until = math.inf
        self._best_rank = (True, math.inf)  # whether it misses the tolerance, and then its error or score
        self._latest: tuple[Point | None, float] = None, math.inf
        self._lacking_gap: tuple[Point, float] | None = None
        self.best: Point | None = None
        self.best_error = math.inf
        self.sigma = 0.0  # for display
        self.on_charge: Callable[[], None] = lambda: None  # where the methods' states are whole; it may raise

    @property
    def solved(self) -> bool:
        """Whether the best point meets the tolerance."""
        return not self._best_rank[0]

    @property
    def postsolve_is_to_blame(self) -> bool:
        """Whether a point met the tolerance before postsolve, and none has after it."""
        return self.judge.reduces and not self._trust_estimates and not self.solved

    def charge(self, work: float, iterations: int = 0) -> None:
        """Count work done. Raises Halt at a limit."""
        spent = iterations > 0 and self.meter.iterations_left <= 0
        self.meter.add(work, 0 if spent else iterations)
        if spent:
            raise Halt("iteration_limit")
        self.meter.poll()
        if self.meter.effort > self._polish_until:
            raise Halt("optimal")
        self.on_charge()

    def offer(self, point: Point, products: Products | None = None) -> float:
        """Measure a point that no one will write to, and return its error. Raises Halt if it ends the solve."""
        if point is not self._latest[0]:
            self._latest = point, self._assess(point, products)
        return self._latest[1]

    def _assess(self, point: Point, products: Products | None) -> float:
        tol = self._options.tol
        measured = self.judge.estimate(point, products) if self._trust_estimates else None
        if measured is None or self._error(measured) <= tol:
            measured = self.judge.measure(point)
            if self._trust_estimates and self._error(measured) > tol:
                self._distrust_estimates()
        error = self._error(measured)
        if not math.isfinite(error):
            return math.inf
        self._report(measured)
        if error <= tol and self._options.preset == "tuned":
            hidden = max(self.judge.unmasked(point), measured.worth / (1 + abs(measured.primal_value)))
            error = max(error, hidden / HIDDEN_IN_TOLS)
        rank = (False, self._score_solution(measured)) if error <= tol else (True, error)
        if rank < self._best_rank:
            self.best, self.best_error, self._best_rank = point, error, rank
        if rank <= (False, tol):
            raise Halt("optimal")
        if self.solved:
            self._polish_until = min(self._polish_until, POLISH_EFFORT * self.meter.effort + POLISH_FLOOR)
        elif self._options.preset == "tuned" and max(measured.residuals[:2]) <= tol < measured.residuals.gap:
            self._close_gap(point, measured.primal_value - measured.dual_value)
        return error

    def _close_gap(self, point: Point, gap: float) -> None:
        """Between two points that lack only the gap, with opposite signs, lies one without: violations are convex."""
        earlier, earlier_gap = self._lacking_gap or (point, gap)
        if gap * earlier_gap < 0:
            share, self._lacking_gap = gap / (gap - earlier_gap), None
            self._assess(Point(*(new + share * (old - new) for new, old in zip(point, earlier, strict=True))), None)
        self._lacking_gap = point, gap

    def offer_direction(self, direction: Point) -> None:
        """Raises Halt if direction.y proves that the program is infeasible, or direction.x that its dual is."""
        if certificate := self.judge.certificate_from(direction):
            raise Halt("infeasible_or_unbounded" if certificate.kind == "ray" else "infeasible", certificate)

    def note(self, line: str) -> None:
        self._hooks.note(line)

    def _error(self, measured: Measurement) -> float:
        return max(measured.error("e2"), measured.error(self._options.residual))

    def _objective(self, measured: Measurement) -> float:
        return self._sense * (measured.primal_value + self.judge.original.offset)

    def _score_solution(self, measured: Measurement) -> float:
        """Rank a point that meets the tolerance. A score within it too ends the solve."""
        worth = measured.worth / (1 + abs(self._objective(measured))) / WORTH_IN_TOLS
        return max(self._error(measured), worth if self._options.preset == "tuned" else 0.0)

    def _distrust_estimates(self) -> None:
        """Postsolve has magnified an error, so from here on points are compared on the program as read."""
        self._trust_estimates = False
        if self.best is not None and not self.solved:
            self.best_error = max(self.best_error, self._error(self.judge.measure(self.best)))
            self._best_rank = (True, self.best_error)

    def _report(self, measured: Measurement) -> None:
        meter = self.meter
        counts = (meter.seconds, meter.steps, meter.iterations, meter.passes)
        self._hooks.progress(Progress(*counts, meter.method, self.sigma, self._objective(measured), measured.residuals))
