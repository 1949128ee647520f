"""Proximal steps of a quadratic program, by an inner solver for linear ones.

Take a diagonal D with D - Q positive semidefinite, and a point p. In x, the step's objective is at most

    (c + Qp + (p - center) / sigma_x)'x + (x - p)'(D + I / sigma_x)(x - p) / 2 + a constant.

With x = s x' and s = (1 + sigma_x D)^(-1/2), that is the step of a linear program from the center p / s. A diagonal Q
is its own D, so one such step is exact. Otherwise they are repeated with Nesterov's momentum on p, and Qp is renewed.
"""

import math
from collections.abc import Callable
from itertools import count

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.residuals import norm
from agppa_cli.lp.transforms.scaling import ScaledProgram
from agppa_cli.solver.method import Candidate, Reply, Reporting
from agppa_cli.solver.proximal.step import InnerSolver, Step
from agppa_cli.solver.state import State, pack, part
from agppa_cli.solver.usage import Usage
from agppa_kernels.runtime.arrays import Vec

MOST_ROUNDS = 10_000  # in one step; beyond them, rounding errors are all that is left
COLUMN_WORK = 15  # of the vectors in a change of scale, a round or a candidate


class CurvedSteps:
    def __init__(self, program: Program, solver_for: Callable[[Program], InnerSolver], usage: Usage) -> None:
        assert program.Q is not None
        self._program = program
        self._Q = program.Q
        self._solver_for = solver_for
        self._usage = usage
        self._bound = abs(program.Q).times(np.ones(program.c.size))  # D, by Gershgorin's theorem
        self._costs = np.zeros(program.c.size)  # the linear program's, which each round overwrites
        self._rescale(0.0)

    def _rescale(self, sigma_x: float) -> None:
        qp = self._program
        s = 1 / np.sqrt(1 + sigma_x * self._bound)
        bounds = {"row_lower": qp.row_lower, "row_upper": qp.row_upper, "lower": qp.lower / s, "upper": qp.upper / s}
        linear = ScaledProgram(qp.A, np.ones(qp.row_lower.size), s, c=self._costs, **bounds)
        self._usage.add(2 * qp.A.nnz + COLUMN_WORK * s.size)
        self._sigma_x = sigma_x
        self._s = s
        self._solver = self._solver_for(linear)

    @property
    def step_was_cheap(self) -> bool:
        return self._solver.step_was_cheap

    def first_sigma(self) -> float:
        return self._solver.first_sigma()

    def proximal_step(self, step: Step) -> Reporting[Point | None]:
        if step.sigma_x != self._sigma_x:
            self._rescale(step.sigma_x)
        p = last = step.center.x
        for rounds in count(1):
            if (w := (yield from self._bounding_step(step, p))) is None:
                return None
            # The bound's gradient at w is off by (D - Q)(w - p).
            miss = norm(self._s * (self._bound * (w.x - p) - self._Q.times(w.x - p)))
            self._usage.add(2 * self._Q.nnz + COLUMN_WORK * p.size)
            error = miss * math.sqrt(step.sigma * step.sigma_x)
            if not error > step.allowed_error(step.length(w)) or rounds == MOST_ROUNDS:
                break
            p = w.x + (rounds - 1) / (rounds + 2) * (w.x - last)
            last = w.x
        return w

    def _bounding_step(self, step: Step, p: Vec) -> Reporting[Point | None]:
        self._costs[:] = self._s * (self._program.gradient(p) + (p - step.center.x) / step.sigma_x)
        run = self._solver.proximal_step(step._replace(center=Point(p / self._s, step.center.y)))
        reply: Reply | None = None
        latest: tuple[Point, Candidate] | None = None
        while True:
            try:
                report = run.send(reply)  # type: ignore[arg-type]
            except StopIteration as end:
                is_reported = latest and end.value is latest[0]
                return latest[1].point if latest and is_reported else end.value and self._restored(end.value)
            if isinstance(report, Candidate):
                latest = report.point, (report := self._candidate(report))
            reply = yield report

    def _restored(self, point: Point) -> Point:
        return Point(np.clip(self._s * point.x, self._program.lower, self._program.upper), point.y)

    def _candidate(self, linear: Candidate) -> Candidate:
        point = self._restored(linear.point)
        products = linear.products
        products = products and products._replace(priced=products.priced / self._s).with_curvature(self._Q, point.x)
        self._usage.add(self._Q.nnz + COLUMN_WORK * point.x.size)
        return Candidate(point, products)

    def export_state(self) -> State:
        return pack(sigma_x=self._sigma_x, linear=self._solver.export_state())

    def restore_state(self, state: State) -> None:
        self._rescale(float(state["sigma_x"]))
        self._solver.restore_state(part(state, "linear"))
