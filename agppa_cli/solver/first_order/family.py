"""Setting up the first-order methods of one program, which all work on the same saddle form."""

from functools import cached_property

from numpy import uint64
from numpy.random import SeedSequence

from agppa_cli.lp.model import Form, Point, Program
from agppa_cli.solver.first_order.forms import SaddleForm
from agppa_cli.solver.first_order.pdhg import Pdhg
from agppa_cli.solver.first_order.plain_steps import PlainSteps
from agppa_cli.solver.first_order.working_steps import WorkingSteps
from agppa_cli.solver.options import Options
from agppa_cli.solver.proximal.step import InnerSolver
from agppa_cli.solver.usage import Usage
from agppa_kernels.runtime.arrays import Words


class FirstOrder:
    def __init__(self, program: Program, form: Form, options: Options, usage: Usage) -> None:
        self._program = program
        self._form = form
        self._options = options
        self._usage = usage

    @cached_property
    def _saddle(self) -> SaddleForm:
        return SaddleForm(self._program, self._form, self._usage)

    def pdhg(self, start: Point) -> Pdhg:
        is_scaled = self._options.rules.transforms  # which leaves norm(K) <= 1
        return Pdhg(self._saddle, start, 1.0 if is_scaled else self._saddle.norms.frobenius)

    def inner_solver(self, name: str) -> InnerSolver:
        random = SeedSequence(self._options.seed).generate_state(1, uint64).astype(uint64)
        if self._program.Q is None:
            return self._steps(name, self._saddle, random)
        from agppa_cli.solver.first_order.curved_steps import CurvedSteps

        form = self._form
        usage = self._usage
        return CurvedSteps(self._program, lambda lp: self._steps(name, SaddleForm(lp, form, usage), random), usage)

    def _steps(self, name: str, saddle: SaddleForm, random: Words) -> InnerSolver:
        if not self._options.rules.adapts_steps:
            return PlainSteps(name, saddle, self._options.algorithm_parameters().alpha, random)
        return WorkingSteps(name, saddle, random)
