"""The exact finish of a quadratic program: guess which bounds are active, solve on them, and correct the guess.

With v = (x, Ax) and the multipliers z = (c + Qx - A'y, y), the optimum has each v on a bound or its z at 0. Given the
choice, those equations are linear, and have the pattern of the interior method's. They may be singular, so they are
solved by proximal steps from the current point, which lead to a solution near it.
"""

import math

import numpy as np

from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import norm, project
from agppa_cli.lp.transform import Transform
from agppa_cli.solver.interior.newton import RIGID, largest
from agppa_cli.solver.linalg.analysis import Analysis
from agppa_cli.solver.linalg.system import QuasiDefiniteSystem
from agppa_cli.solver.method import Reporting, Vertex
from agppa_cli.solver.state import State
from agppa_cli.solver.usage import Usage
from agppa_cli.tasks import Task
from agppa_kernels.runtime.arrays import Mask, Vec

MOST_GUESSES = 8
PROXIMITIES = (1e-9, 1e-6)  # the weight of the proximal terms; the second serves if the first spoils the factor
MOST_STEPS, STEP_GAIN = 6, 0.5  # proximal steps on one guess go on while each leaves at most this share of the residual
EXACT = 1e-13  # a residual or a violation of this relative size is a rounding error
SOLVED = 1e-10  # the largest relative residual with which the equations of a guess count as solved


class ActiveSetFinish:
    """``side`` is -1 for a variable on its lower bound, 1 on its upper bound, and 0 between them."""

    def __init__(self, transform: Transform, analysis: Analysis, start: Point, usage: Usage) -> None:
        self._transform, self._qp, self._usage = transform, (qp := transform.program), usage
        self._system, self._start = QuasiDefiniteSystem(qp.A, analysis, usage, qp.Q), project(qp, start)
        self._diagonal = qp.Q.diagonal_and_rest[0] if qp.Q else np.zeros_like(qp.c)
        self._lower, self._upper = np.append(qp.lower, qp.row_lower), np.append(qp.upper, qp.row_upper)

    def run(self) -> Reporting[None]:
        point, side, changes = self._start, self._first_guess(self._start), math.inf
        for _ in range(MOST_GUESSES):
            self._usage.add(0.0)
            point, residual = yield from self._solve(side, point)
            better = self._corrected(side, point)
            before, changes = changes, float(np.count_nonzero(better != side))
            if not changes and residual <= SOLVED:
                yield Vertex(self._transform.restore(project(self._qp, point)), None)
            if not 0 < changes <= 2 * before:
                return
            side = better

    def _values_and_multipliers(self, point: Point) -> tuple[Vec, Vec]:
        qp, (x, y) = self._qp, point
        return np.append(x, qp.A.times(x)), np.append(qp.gradient(x) - qp.A.transposed_times(y), y)

    def _first_guess(self, point: Point) -> Vec:
        """A bound is active if its multiplier is larger than its slack, each beside the others of its kind."""
        v, z = self._values_and_multipliers(point)
        pushed = v - z * self._ratio(point)
        return np.where((pushed <= self._lower) | (self._lower == self._upper), -1.0, 1.0 * (pushed >= self._upper))

    def _ratio(self, point: Point) -> float:
        return (norm(point.x) or 1.0) / (norm(self._qp.gradient(point.x)) + norm(point.y) or 1.0)

    def _corrected(self, side: Vec, point: Point) -> Vec:
        """Free the variables whose multipliers have the wrong sign, and fix those that have passed a bound."""
        v, z = self._values_and_multipliers(point)
        x_size, y_size = self._sizes(point)
        better = np.where((side * z > EXACT * y_size) & (self._lower < self._upper), 0.0, side)
        better[(side == 0) & (v < self._lower - EXACT * x_size)] = -1.0
        better[(side == 0) & (v > self._upper + EXACT * x_size)] = 1.0
        return better

    def _sizes(self, point: Point) -> tuple[float, float]:
        """The sizes of the terms in the rows' equations and in the columns'. A scaled program's are about 1."""
        x_size = largest(point.x) or 1.0
        return x_size, max(largest(point.y), largest(self._qp.c), largest(self._diagonal * point.x)) or 1.0

    def _solve(self, side: Vec, point: Point) -> Task[tuple[Point, float]]:
        """The solution on this guess, and its relative residual."""
        n, bound = point.x.size, np.where(side < 0, self._lower, self._upper)
        start = Point(np.where(side[:n] != 0, bound[:n], point.x), np.where(side[n:] != 0, point.y, 0.0))
        is_rigid, ratio = np.append(side[:n] != 0, side[n:] == 0), self._ratio(point)
        for proximity in PROXIMITIES:
            diagonal = np.where(is_rigid, RIGID, np.repeat((proximity / ratio, proximity * ratio), (n, side.size - n)))
            diagonal[:n] *= -1
            yield from self._system.factorise(diagonal)
            point, residual = yield from self._proximal_steps(start, bound[n:], is_rigid)
            if residual <= SOLVED:
                break
        return point, residual

    def _proximal_steps(self, point: Point, targets: Vec, is_rigid: Mask) -> Task[tuple[Point, float]]:
        n, best = point.x.size, (point, math.inf)
        for _ in range(MOST_STEPS):
            (v, z), (x_size, y_size) = self._values_and_multipliers(point), self._sizes(point)
            rhs = np.where(is_rigid, 0.0, np.append(z[:n], targets - v[n:]))
            residual = max(largest(rhs[:n]) / y_size, largest(rhs[n:]) / x_size)
            is_gaining, best = residual <= STEP_GAIN * best[1], min(best, (point, residual), key=lambda pair: pair[1])
            if residual <= EXACT / 100 or not is_gaining:
                break
            change, _ = yield from self._system.solve(rhs, (y_size, x_size), residual / 100)
            change[is_rigid] = 0.0
            point = Point(point.x + change[:n], point.y + change[n:])
            yield
        return best

    def export_state(self) -> State:
        """It takes a few factorisations in all, so it begins again from the best point."""
        return {}

    def restore_state(self, state: State) -> None:
        """There is none."""
