"""The exact finish of a quadratic program: guess which bounds are active, solve on them, and correct the guess.

With v = (x, Ax) and the multipliers z = (c + Qx - A'y, y), the optimum has each v on a bound or its z at 0. Given the
choice, those equations are linear, and have the pattern of the interior method's. They may be singular, so they are
solved by proximal steps from the current point, which lead to a solution near it. Where those steps leave a residual,
a factor with pivoting tells whether the equations contradict each other, or are only nearly singular.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import norm, project
from agppa_cli.lp.transforms.transform import Transform
from agppa_cli.solver.failures import FactorTooLarge, in_range
from agppa_cli.solver.interior.variables import largest
from agppa_cli.solver.linalg.analysis import Analysis
from agppa_cli.solver.linalg.system import OrderedSystem, QuasiDefiniteSystem
from agppa_cli.solver.method import Reporting, Vertex
from agppa_cli.solver.quadratic.pivoted import PivotedEquations
from agppa_cli.solver.simplex.forecast import has_cheap_pivots
from agppa_cli.solver.state import State
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task
from agppa_kernels.barrier.layout import RIGID
from agppa_kernels.runtime.arrays import Mask, Vec

MOST_GUESSES = 8
PROXIMITIES = (1e-7, 1e-5)  # the weight of the proximal terms; the second serves if the first spoils the factor
MOST_STEPS, STEP_GAIN = 6, 0.5  # proximal steps on one guess go on while each leaves at most this share of the residual
EXACT = 1e-13  # a residual or a violation of this relative size is a rounding error
SOLVED = 1e-10  # the largest relative residual with which the equations of a guess count as solved
WEIGHTS_OF_Q = (1e-12, 1e-8, 1e-3)  # under pivoting, the first resolves nearly parallel rows, and the last a flat Q


class Solved(NamedTuple):
    """A guess, the solution of its equations, and their relative residual."""

    side: Vec
    point: Point
    residual: float


class ActiveSetFinish:
    """``side`` is -1 for a variable on its lower bound, 1 on its upper bound, and 0 between them."""

    def __init__(self, transform: Transform, analysis: Analysis, start: Point, memory: int, usage: Usage) -> None:
        self._memory = memory
        self._transform = transform
        self._qp = (qp := transform.program)
        self._usage = usage
        self._system = QuasiDefiniteSystem(OrderedSystem(qp.coupling, analysis, usage, qp.Q))
        self._start = project(qp, start)
        self._diagonal = qp.Q.diagonal if qp.Q else np.zeros_like(qp.c)
        self._lower, self._upper = np.append(qp.lower, qp.row_lower), np.append(qp.upper, qp.row_upper)

    def run(self) -> Reporting[None]:
        """The solve ends at a report that passes its tests, so each later try is for a point that has failed them."""
        is_small = has_cheap_pivots(self._qp)
        first = self._first_guess(self._start)
        found = yield from self._corrections(first, self._solve)
        is_solved = found is not None and found.residual <= SOLVED
        is_doubtful = found is not None and is_small and self._is_rough(found)
        if found and is_solved and not is_doubtful:
            yield self._report(found.point)
        if found or is_small:
            pivoted = yield from self._corrections(found.side if found else first, self._solve_by_pivots)
            if pivoted and pivoted.residual <= SOLVED:
                yield self._report(pivoted.point)
        if found and is_solved and is_doubtful:
            yield self._report(found.point)

    def _corrections(self, side: Vec, solve: Callable[[Vec, Point], Task[Solved]]) -> Task[Solved | None]:
        """Correct the guess until it stands. None if the corrections grow, or do not end."""
        point = self._start
        changes = math.inf
        for _ in range(MOST_GUESSES):
            self._usage.add(0.0)
            solved = yield from solve(side, self._on_guess(side, point))
            point = solved.point
            better = self._corrected(side, solved.point)
            before = changes
            changes = float(np.count_nonzero(better != side))
            if not changes:
                return solved
            if changes > 2 * before:
                break
            side = better
        return None

    def _report(self, point: Point) -> Vertex:
        return Vertex(self._transform.restore(project(self._qp, point)), None)

    def _values_and_multipliers(self, point: Point) -> tuple[Vec, Vec]:
        qp = self._qp
        x, y = point
        return np.append(x, qp.A.times(x)), np.append(qp.gradient(x) - qp.A.transposed_times(y), y)

    def _first_guess(self, point: Point) -> Vec:
        """A bound is active if its multiplier is larger than its slack, each beside the others of its kind."""
        v, z = self._values_and_multipliers(point)
        pushed = v - z * self._ratio(point)
        return np.where((pushed <= self._lower) | (self._lower == self._upper), -1.0, 1.0 * (pushed >= self._upper))

    def _ratio(self, point: Point) -> float:
        ratio = (norm(point.x) or 1.0) / (norm(self._qp.gradient(point.x)) + norm(point.y) or 1.0)
        return in_range("the ratio of x to y", ratio)

    def _corrected(self, side: Vec, point: Point) -> Vec:
        """Free the variables whose multipliers have the wrong sign, and fix those that have passed a bound."""
        v, z = self._values_and_multipliers(point)
        x_size, y_size = self._sizes(point)
        better = np.where((side * z > EXACT * y_size) & (self._lower < self._upper), 0.0, side)
        better[(side == 0) & (v < self._lower - EXACT * x_size)] = -1.0
        better[(side == 0) & (v > self._upper + EXACT * x_size)] = 1.0
        return better

    def _is_rough(self, solved: Solved) -> bool:
        """Whether the residuals are more than rounding errors, or are worth something at the point's duals."""
        x, y = solved.point
        residuals, size = self._residuals(solved.side, solved.point)
        objective = abs(self._qp.c @ x) + abs(self._qp.gradient(x) @ x)
        return bool(size > EXACT or np.abs(y) @ np.abs(residuals[x.size :]) > SOLVED * objective)

    def _sizes(self, point: Point) -> tuple[float, float]:
        """The sizes of the terms in the rows' equations and in the columns'. A scaled program's are about 1."""
        x_size = largest(point.x) or 1.0
        return x_size, max(largest(point.y), largest(self._qp.c), largest(self._diagonal * point.x)) or 1.0

    def _on_guess(self, side: Vec, point: Point) -> Point:
        """The point with its active columns on their bounds, and no duals on the other rows."""
        n = point.x.size
        qp = self._qp
        x = np.where(side[:n] == 0, point.x, np.where(side[:n] < 0, qp.lower, qp.upper))
        return Point(x, np.where(side[n:] != 0, point.y, 0.0))

    def _residuals(self, side: Vec, point: Point) -> tuple[Vec, float]:
        """Those of the guess's equations, and the largest of them relative to its terms."""
        n = point.x.size
        qp = self._qp
        v, z = self._values_and_multipliers(point)
        x_size, y_size = self._sizes(point)
        of_columns = np.where(side[:n] == 0, z[:n], 0.0)
        of_rows = np.where(side[n:] == 0, 0.0, np.where(side[n:] < 0, qp.row_lower, qp.row_upper) - v[n:])
        return np.append(of_columns, of_rows), max(largest(of_columns) / y_size, largest(of_rows) / x_size)

    def _solve(self, side: Vec, start: Point) -> Task[Solved]:
        n = start.x.size
        ratio = self._ratio(start)
        is_rigid = np.append(side[:n] != 0, side[n:] == 0)
        for proximity in PROXIMITIES:
            diagonal = np.where(is_rigid, RIGID, np.repeat((proximity / ratio, proximity * ratio), (n, side.size - n)))
            diagonal[:n] *= -1
            yield from self._system.factorise(diagonal)
            point, residual = yield from self._proximal_steps(side, start, is_rigid)
            if residual <= SOLVED:
                break
        return Solved(side, point, residual)

    def _proximal_steps(self, side: Vec, point: Point, is_rigid: Mask) -> Task[tuple[Point, float]]:
        n = point.x.size
        best = (point, math.inf)
        for _ in range(MOST_STEPS):
            rhs, residual = self._residuals(side, point)
            is_gaining = residual <= STEP_GAIN * best[1]
            best = min(best, (point, residual), key=lambda pair: pair[1])
            if residual <= EXACT / 100 or not is_gaining:
                break
            change, _ = yield from self._system.solve(rhs, self._sizes(point)[::-1], residual / 100)
            change[is_rigid] = 0.0
            point = Point(point.x + change[:n], point.y + change[n:])
            yield
        return best

    def _solve_by_pivots(self, side: Vec, start: Point) -> Task[Solved]:
        """If the equations contradict each other, proximal steps take over, as their duals show what to correct."""
        best: Solved | None = None
        with suppress(FactorTooLarge):
            for weight in WEIGHTS_OF_Q:
                point = self._on_guess(side, (yield from self._pivoted.solve(side, start, weight)))
                if (residual := self._residuals(side, point)[1]) <= (best.residual if best else SOLVED):
                    best = Solved(side, point, residual)
                if residual <= EXACT / 100:
                    break
        return best or (yield from self._solve(side, start))

    @cached_property
    def _pivoted(self) -> PivotedEquations:
        return PivotedEquations(self._transform, self._memory, self._usage)

    def export_state(self) -> State:
        """It takes a few factorisations in all, so it begins again from the best point."""
        return {}

    def restore_state(self, state: State) -> None:
        """There is none."""
