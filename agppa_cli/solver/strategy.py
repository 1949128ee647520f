"""Which inner solver runs when."""

from typing import NoReturn

import numpy as np

from agppa_cli.lp.model import Form, Point
from agppa_cli.solver.forms import SaddleForm
from agppa_cli.solver.hooks import State
from agppa_cli.solver.inner.pdhg import Pdhg
from agppa_cli.solver.inner.plain_steps import PlainSteps
from agppa_cli.solver.inner.working_steps import WorkingSteps
from agppa_cli.solver.meter import Halt
from agppa_cli.solver.monitor import Monitor
from agppa_cli.solver.options import Options
from agppa_cli.solver.outer import OuterLoop
from agppa_cli.solver.step import InnerSolver, Stalled


class Strategy:
    def __init__(self, monitor: Monitor, options: Options, form: Form, factor_bytes: int) -> None:
        self._monitor, self._options, self._form, self._factor_bytes = monitor, options, form, factor_bytes
        self._loop: OuterLoop | None = None

    def run(self, start: Point, state: State) -> NoReturn:
        options, monitor = self._options, self._monitor
        if options.inner == "pdhg":
            monitor.meter.switch_to("pdhg")
            self._loop = Pdhg(SaddleForm(self._form, monitor), start)
        else:
            solver = self._solver()
            monitor.meter.switch_to(solver.name)
            self._loop = OuterLoop(solver, options.algorithm_parameters(), options.preset == "tuned", monitor, start)
        if state:
            self._loop.restore_state(state)
        try:
            self._loop.run()
        except Stalled:
            raise Halt("stalled") from None

    def _solver(self) -> InnerSolver:
        program = self._monitor.judge.program
        if self._options.inner == "interior":
            from agppa_cli.solver.inner.interior import InteriorSolver, plan_interior

            plan = plan_interior(program, self._monitor.meter.poll, self._factor_bytes)
            if plan is None:
                raise Halt("stalled")
            return InteriorSolver(program, plan, self._monitor)
        options, form = self._options, SaddleForm(self._form, self._monitor)
        random = np.random.SeedSequence(options.seed).generate_state(1, np.uint64)
        if options.preset == "paper":
            return PlainSteps(options.inner, form, options.algorithm_parameters().alpha, random)
        return WorkingSteps("approx" if options.inner == "auto" else options.inner, form, random)

    def review(self) -> None:
        pass

    def export_state(self) -> State:
        return self._loop.export_state() if self._loop else {}
