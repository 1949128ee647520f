"""Setting up the first-order methods of one program, which all work on the same saddle form."""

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


class FirstOrder:
    def __init__(self, program: Program, form: Form, options: Options, usage: Usage) -> None:
        self._form, self._options = SaddleForm(program, form, usage), options

    def pdhg(self, start: Point) -> Pdhg:
        return Pdhg(self._form, start)

    def inner_solver(self, name: str) -> InnerSolver:
        options = self._options
        random = SeedSequence(options.seed).generate_state(1, uint64).astype(uint64)
        if options.preset == "paper":
            return PlainSteps(name, self._form, options.algorithm_parameters().alpha, random)
        return WorkingSteps(name, self._form, random)
