"""The optimality conditions of a proximal step with a barrier, and Newton's directions for them.

With v = (x, s), and a slack t and a multiplier z for each bound:

    dual      (c + Qx - A'y + (x - center.x) / sigma_x, y) - sum sign z = 0   for the variables that are not fixed
    primal    s - Ax - (y - center.y) / sigma_y = 0
    slack     sign (v - bound) - t = 0
    centring  t z = mu

Eliminating dt, dz and ds leaves a quasi-definite system in (dx, dy).
"""

import math
from typing import NamedTuple

from agppa_cli.lp.model import Point
from agppa_cli.solver.interior.tuning import INTERIOR
from agppa_cli.solver.interior.workspace import Workspace
from agppa_cli.solver.linalg.system import OrderedSystem
from agppa_cli.solver.proximal.step import Step
from agppa_cli.system.tasks import Task
from agppa_kernels.barrier import directions, iterates
from agppa_kernels.barrier.directions import SURVEY, T_FALL, WEIGHTS, Z_DT, Z_FALL, Aim
from agppa_kernels.barrier.iterates import SUMS, Objective
from agppa_kernels.barrier.layout import RIGID
from agppa_kernels.runtime.arrays import Vec


class Side(NamedTuple):
    """How the t, or the z, change along a direction."""

    longest: float  # step that keeps them positive
    blocker: int  # the bound that limits it


class Direction(NamedTuple):
    """What is known of the change that the workspace holds."""

    primal: Side
    dual: Side
    inaccuracy: float  # the residual of its linear system, over the one allowed
    z_dt: float  # sums over the bounds
    t_dz: float
    dt_dz: float
    dx: float  # norms
    dy: float
    new_x: float
    new_y: float


class Falls(NamedTuple):
    """For each of the WEIGHTS on a corrector, the fastest relative fall of a t and of a z."""

    primal: list[float]
    dual: list[float]
    inaccuracy: float


class Linearisation:
    """The residuals at the workspace's iterate, and after ``factorise`` the directions from it.

    ``center`` is that of the step, as the head of a vector.
    """

    def __init__(self, workspace: Workspace, system: OrderedSystem, step: Step, center: Vec) -> None:
        self.workspace = w = workspace
        self._system = system
        self.step = step
        system.multiply(w.head(w.at.v), w.head(w.residuals.equations))
        objective = Objective(w.c, center, 1 / step.sigma_x, 1 / step.sigma_y)
        sums = _added(w.tally(iterates.linearise, objective, w.at, w.residuals))[:SUMS]
        self.gap, slack_square, dual_square, v_square, y_square, x_step, y_step = sums
        self.mu = self.gap / max(w.at.t.size, 1)
        self.primal_norm = math.sqrt(slack_square + sum(w.run(iterates.finish_rows, w.at.v, w.residuals, self.mu)))
        self.dual_norm = math.sqrt(dual_square)
        self.v_norm = math.sqrt(v_square)
        self.y_norm = math.sqrt(y_square)
        self.length = math.sqrt(step.weight * x_step + y_step / step.weight)  # from the center, in the M-norm
        self.has_closed_gap = self.gap <= INTERIOR.no_gap * self.v_norm * self.y_norm
        self._damping = 0.0, 0.0
        self._added = 0.0, 0.0  # to the diagonal so far
        least_price = min(math.sqrt(self.gap), 1.0)  # without costs, y shrinks as fast as the gap
        self._tolerances = (
            self._tolerance(self.dual_norm, self.y_norm, self.v_norm or 1.0),
            self._tolerance(self.primal_norm, self.v_norm, self.y_norm + least_price or 1.0),
        )

    def _tolerance(self, residual: float, size: float, price: float) -> float:
        """The residual allowed to a direction, in equations whose terms have this size and are worth this price."""
        return max(
            INTERIOR.accuracy * residual,
            INTERIOR.accuracy * INTERIOR.gap_share * self.gap / price,
            INTERIOR.exact * size,
            1 / RIGID,
        )

    def point(self) -> Point:
        """A copy of the iterate, as it is now."""
        return self.workspace.point(self.workspace.at.v)

    def change(self) -> Point:
        """A copy of the latest direction."""
        return self.workspace.point(self.workspace.change.v)

    def merit(self) -> float:
        return self.primal_norm + self.dual_norm + (0.0 if self.has_closed_gap else self.gap)

    def distance(self) -> float:
        """About the most that the point can be from the step's solution, in the M-norm, by strong monotonicity."""
        step = self.step
        residual = math.hypot(self.dual_norm / math.sqrt(step.weight), self.primal_norm * math.sqrt(step.weight))
        return step.sigma * residual + math.sqrt(step.sigma * self.gap)

    def factorise(self, x_damping: float, y_damping: float) -> Task[None]:
        """Damping pulls towards the iterate, so it shortens directions and does not change where they lead.

        A further call must not ask for less of it.
        """
        w = self.workspace
        self._damping = x_damping, y_damping
        of_x, of_y = self._added
        self._added = x_damping + 1 / self.step.sigma_x, y_damping + 1 / self.step.sigma_y
        w.run(iterates.damp, w.residuals.diagonal, self._added[0] - of_x, self._added[1] - of_y)
        return self._system.factorise(w.head(w.residuals.diagonal))

    def held_back(self, direction: Direction) -> tuple[float, float]:
        """The norms of the primal and the dual residual that damping leaves after a whole step."""
        x_damping, y_damping = self._damping
        return y_damping * direction.dy, x_damping * direction.dx

    def gap_after(self, direction: Direction, primal: float, dual: float) -> float:
        """The sum of t z after steps of these lengths."""
        return max(self.gap + primal * direction.z_dt + dual * (direction.t_dz + primal * direction.dt_dz), 0.0)

    def direction(self, target: float = 0.0, second_order: float = 0.0, rough: bool = False) -> Task[Direction]:
        """The direction that removes the residuals and leads each t z to the target, to first order.

        It allows for ``second_order`` times the dt dz of the last direction, which it replaces.
        """
        w = self.workspace
        w.run(directions.condense, w.at, w.residuals, w.change, target, second_order)
        enough = INTERIOR.rough if rough else 1.0
        inaccuracy = yield from self._system.solve(w.head(w.change.v), self._tolerances, enough)
        return _surveyed(w.tally(directions.expand, w.at, w.residuals, w.change), inaccuracy)

    def corrector(self, aim: Aim) -> Task[Falls]:
        """Find the corrector for this aim, and what it would do to the direction."""
        w = self.workspace
        give = w.residuals.diagonal
        w.run(directions.recentre, w.at, give, w.change, aim, w.corrector)
        inaccuracy = yield from self._system.solve(w.head(w.corrector.v), self._tolerances, 1.0)
        each = w.tally(directions.weigh, w.at, give, w.change, w.corrector, INTERIOR.ample_fall)
        falls = each[0] if len(each) == 1 else list(map(max, *each))
        return Falls(falls[: len(WEIGHTS)], falls[len(WEIGHTS) : 2 * len(WEIGHTS)], inaccuracy)

    def corrected(self, primal: float, dual: float, inaccuracy: float) -> Direction:
        """Add the last corrector to the direction, with these weights."""
        w = self.workspace
        return _surveyed(w.tally(directions.add_corrector, w.at, w.change, w.corrector, primal, dual), inaccuracy)


def _added(each: list[list[float]]) -> list[float]:
    return each[0] if len(each) == 1 else list(map(sum, zip(*each, strict=True)))


def _surveyed(each: list[list[float]], inaccuracy: float) -> Direction:
    z_dt, t_dz, dt_dz, *squares = _added(each)[Z_DT:SURVEY]
    return Direction(_side(each, T_FALL), _side(each, Z_FALL), inaccuracy, z_dt, t_dz, dt_dz, *map(math.sqrt, squares))


def _side(each: list[list[float]], place: int) -> Side:
    fall, blocker = max([survey[place : place + 2] for survey in each])
    return Side(1 / fall if fall > 0 else math.inf, int(blocker))
