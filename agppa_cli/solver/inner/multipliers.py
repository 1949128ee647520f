"""The paper's way to a proximal step, the proximal method of multipliers: minimise F over u, and take v = Lambda(u)."""

import numpy as np

from agppa_cli.lp.model import Form, Point, Program
from agppa_cli.lp.residuals import Products
from agppa_cli.lp.saddle import saddle_of
from agppa_cli.solver.hooks import State
from agppa_cli.solver.inner.approx import Approx
from agppa_cli.solver.inner.descent import descend
from agppa_cli.solver.inner.subproblem import Iterate, Pair, Subproblem
from agppa_cli.solver.monitor import Monitor
from agppa_cli.solver.state import pack, part
from agppa_cli.solver.step import Step
from agppa_cli.solver.working_sets import WorkingSet
from agppa_kernels.saddle import Side

FIRST_SIGMA = 10.0


class Multipliers:
    name = "approx"

    def __init__(self, program: Program, form: Form, monitor: Monitor, seed: int) -> None:
        self._saddle, self._primal, self._monitor = saddle_of(program, form), form == "primal", monitor
        self._random = np.random.SeedSequence(seed).generate_state(1, np.uint64)
        self._last: Pair | None = None
        self._before: Pair | None = None

    def first_sigma(self) -> float:
        return FIRST_SIGMA

    def proximal_step(self, step: Step) -> Point:
        problem = self._subproblem(step)
        if self._last is None or self._before is None:
            u, v = problem.f.center, problem.g.center
            self._last = self._before = Pair(u, v, problem.times(u), problem.transposed_times(v))
        base = self._last
        working = WorkingSet(problem, base)
        working.grow(base, self._before)
        u = base.u
        while True:
            small = working.restrict()
            iterate = small.evaluate(u[working.columns])
            approx = Approx(small, self._random)
            iterate = [iterate, *descend(small, iterate, approx, lambda same: same)][-1]
            u = working.expand(iterate.pair.u)
            whole = problem.evaluate(u)
            point = self._offer(whole)
            if problem.accepts(whole) or not working.grow(whole.pair, base):
                self._before, self._last = base, whole.pair
                return point

    def _subproblem(self, step: Step) -> Subproblem:
        saddle, (x, y) = self._saddle, step.center
        of_x, of_y = (x, step.sigma_x), (y, step.sigma_y)
        of_u, of_v = (of_x, of_y) if self._primal else (of_y, of_x)
        return Subproblem(saddle.rows, saddle.sign, Side(saddle.f, *of_u), Side(saddle.g, *of_v), step, self._monitor)

    def _offer(self, iterate: Iterate) -> Point:
        u, v, Ku, Ktv = iterate.pair
        point, products = (Point(u, v), Products(-Ku, -Ktv)) if self._primal else (Point(v, u), Products(Ktv, Ku))
        self._monitor.offer(point, products)
        return point

    def export_state(self) -> State:
        return pack(random=self._random, last=self._last, before=self._before)

    def restore_state(self, state: State) -> None:
        self._random = state["random"]
        if last := part(state, "last"):
            self._last, self._before = Pair(**last), Pair(**part(state, "before"))
