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

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.residuals import norm
from agppa_cli.lp.sparse import for_kernel
from agppa_cli.solver.interior.tuning import INTERIOR
from agppa_cli.solver.linalg.system import QuasiDefiniteSystem
from agppa_cli.solver.proximal.step import Step
from agppa_cli.system.tasks import Task
from agppa_kernels.barrier import Bounds, Iterate, Pull, Residuals, condense, expand, linearise, pull_towards
from agppa_kernels.runtime.arrays import Vec

RIGID = 1e80  # the curvature of a fixed variable, and the inverse of that of a free row's activity


class Variables:
    """The bounds on v = (x, s)."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.columns = program.c.size
        self.lower = lower = np.concatenate((program.lower, program.row_lower))
        self.upper = upper = np.concatenate((program.upper, program.row_upper))
        self.fixed = np.flatnonzero(lower == upper).astype(np.uint32)
        self.free = np.flatnonzero(np.isinf(lower) & np.isinf(upper))
        below, above = (np.flatnonzero(np.isfinite(bound) & (lower != upper)) for bound in (lower, upper))
        self.bounds = Bounds(
            np.concatenate((below, above)).astype(np.uint32),
            np.repeat((1.0, -1.0), (below.size, above.size)),
            np.concatenate((lower[below], upper[above])),
        )
        self.boxed = (np.isfinite(lower) & np.isfinite(upper))[self.bounds.variable]
        self.curvature = np.zeros(lower.size)
        self.curvature[self.fixed] = RIGID
        self.curvature[self.free] = 1 / RIGID

    def point(self, at: Iterate) -> Point:
        return Point(at.v[: self.columns], at.y)

    def slacks(self, v: Vec) -> Vec:
        return self.bounds.sign * (v[self.bounds.variable] - self.bounds.value)

    def multipliers(self, y: Vec, c: Vec) -> Vec:
        """The z that goes with y and the gradient c. A negative entry is a violation; two bounds never need one."""
        gradient = np.concatenate((c - self.program.A.transposed_times(y), y))
        z = self.bounds.sign * gradient[self.bounds.variable]
        return np.where(self.boxed, np.maximum(z, 0.0), z)


class Direction(NamedTuple):
    change: Iterate
    primal: float  # the longest steps that keep t and z positive
    dual: float
    inaccuracy: float  # the residual of its linear system, over the one allowed


class Linearisation:
    """The residuals at one iterate, and after ``factorise`` the directions from it."""

    def __init__(self, variables: Variables, system: QuasiDefiniteSystem, step: Step, at: Iterate) -> None:
        self.variables = variables
        self._system = system
        self.step = step
        self.at = at
        program = variables.program
        x, y = self.point = variables.point(at)
        primal = program.A.times(x)
        dual = np.empty(at.v.size)
        slack = np.empty(at.t.size)
        self._residuals = Residuals(primal, dual, slack, np.empty(y.size))
        pull = Pull(for_kernel(step.center.x), for_kernel(step.center.y), step.sigma_x, step.sigma_y)
        pull_towards(pull, at, program.gradient(x), program.A.transposed_times(y), self._residuals)
        self._curvature = variables.curvature.copy()
        self.products = np.empty(at.t.size)
        self.gap = linearise(variables.bounds, variables.fixed, at, self._residuals, self._curvature, self.products)
        self.mu = self.gap / max(at.t.size, 1)
        self.primal_norm = math.hypot(norm(primal), norm(slack))
        self.dual_norm = norm(dual)
        self.v_norm, self.y_norm = norm(at.v), norm(at.y)
        self.has_closed_gap = self.gap <= INTERIOR.no_gap * self.v_norm * self.y_norm
        self._damping = 0.0, 0.0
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

    def distance(self) -> float:
        """About the most that the point can be from the step's solution, in the M-norm, by strong monotonicity."""
        step = self.step
        residual = math.hypot(self.dual_norm / math.sqrt(step.weight), self.primal_norm * math.sqrt(step.weight))
        return step.sigma * residual + math.sqrt(step.sigma * self.gap)

    def factorise(self, x_damping: float, y_damping: float) -> Task[None]:
        """Damping pulls towards the iterate, so it shortens directions and does not change where they lead."""
        self._damping = x_damping, y_damping
        columns = self._curvature[: self.variables.columns] + (x_damping + 1 / self.step.sigma_x)
        rows = self._residuals.give + (y_damping + 1 / self.step.sigma_y)
        yield from self._system.factorise(np.concatenate((-columns, rows)))

    def held_back(self, change: Iterate) -> tuple[float, float]:
        """The norms of the primal and the dual residual that damping leaves after a whole step."""
        x_damping, y_damping = self._damping
        dx, dy = self.variables.point(change)
        return y_damping * norm(dy), x_damping * norm(dx)

    def direction(self, wanted: Vec, rough: bool = False) -> Task[Direction]:
        """The direction that removes the residuals and has z dt + t dz = wanted."""
        variables = self.variables
        at = self.at
        rhs, pull = np.empty(at.v.size), np.empty(at.y.size)
        condense(variables.bounds, at, self._residuals, wanted, rhs, pull)
        solution, inaccuracy = yield from self._system.solve(rhs, self._tolerances, INTERIOR.rough if rough else 1.0)
        change = Iterate(solution, pull, np.empty(at.t.size), np.empty(at.z.size))
        falls = expand(variables.bounds, variables.fixed, at, self._residuals, wanted, change)
        primal, dual = (1 / fall if fall > 0 else math.inf for fall in falls)
        return Direction(change, primal, dual, inaccuracy)


def largest(vector: Vec) -> float:
    return float(np.abs(vector).max(initial=0.0))
