"""Carries steps and points between a program's (x, y) and the (u, v) of its primal or dual form."""

from functools import cached_property

import numpy as np

from agppa_cli.lp.model import Form, Point, Program
from agppa_cli.lp.residuals import Products
from agppa_cli.lp.transforms.saddle import saddle_of
from agppa_cli.lp.vectors import entrywise
from agppa_cli.solver.first_order.norms import Norms
from agppa_cli.solver.first_order.subproblem import Pair, Subproblem
from agppa_cli.solver.method import Candidate
from agppa_cli.solver.proximal.step import Step
from agppa_cli.solver.usage import Usage
from agppa_kernels.first_order.saddle import Side
from agppa_kernels.runtime.arrays import Vec


class SaddleForm:
    def __init__(self, program: Program, form: Form, usage: Usage) -> None:
        self._saddle = saddle_of(program, form)
        self._primal = form == "primal"
        self.usage = usage
        self.norms = Norms(self._saddle.K, usage)

    @cached_property
    def has_boxed_v(self) -> bool:
        """Whether any coordinate of v lies between two finite bounds."""
        g = self._saddle.g
        return bool(entrywise(lambda low, high: (low < high) & np.isfinite(high - low), g.lower, g.upper).any())

    def subproblem(self, step: Step) -> Subproblem:
        of_x, of_y = (step.center.x, step.sigma_x), (step.center.y, step.sigma_y)
        of_u, of_v = (of_x, of_y) if self._primal else (of_y, of_x)
        saddle = self._saddle
        f, g = Side(saddle.f, *of_u), Side(saddle.g, *of_v)
        return Subproblem(saddle.K, f, g, step, self.usage, self.norms)

    def point(self, u: Vec, v: Vec) -> Point:
        return Point(u, v) if self._primal else Point(v, u)

    def candidate(self, pair: Pair) -> Candidate:
        products = Products(pair.Ku, -pair.Ktv, sign=-1.0) if self._primal else Products(pair.Ktv, pair.Ku)
        return Candidate(self.point(pair.u, pair.v), products)
