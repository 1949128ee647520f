"""Each of the paper's inner solvers against a proximal step computed in another way."""

import numpy as np
import pytest

from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import project
from agppa_cli.solver.first_order.blocks import WIDE
from agppa_cli.solver.first_order.descent import METHODS, qualified_method
from agppa_cli.solver.first_order.forms import SaddleForm
from agppa_cli.solver.first_order.plain_steps import PlainSteps
from agppa_cli.solver.first_order.working_steps import WorkingSteps
from agppa_cli.solver.proximal.step import Step
from agppa_cli.solver.usage import Usage
from support.proximal import answer_to, exact_step
from support.random_lp import make_model, solvable_model

SOLVERS = [(name, sets) for name in METHODS for sets in (False, True)] + [("auto", False)]


def step_of(seed, eta, delta):
    program, rng = solvable_model(seed, 14, 19).minimization(), np.random.default_rng(seed)
    center = project(program, Point(rng.normal(size=19), rng.normal(size=14)))
    return program, Step(center, sigma=2.0, weight=1.5, eta=eta, delta=delta)


def error_of(name, sets, form, program, step):
    saddle, random = SaddleForm(program, form, Usage(1)), np.ones(1, np.uint64)
    solver = WorkingSteps(name, saddle, random) if sets else PlainSteps(name, saddle, 1.0, random)
    answer = answer_to(step, solver)
    return Step(exact_step(program, step), 1.0, step.weight, 0.0, 0.0).length(answer), step.length(answer)


@pytest.mark.parametrize("form", ["primal", "dual"])
@pytest.mark.parametrize(("name", "sets"), SOLVERS)
@pytest.mark.parametrize("seed", range(3))
def test_the_absolute_error_is_within_eta(seed, name, sets, form):
    error, _ = error_of(name, sets, form, *step_of(seed, eta=1e-6, delta=0.4))
    assert error <= 1e-6


@pytest.mark.parametrize("form", ["primal", "dual"])
@pytest.mark.parametrize(("name", "sets"), SOLVERS)
def test_the_relative_error_is_within_delta(name, sets, form):
    error, length = error_of(name, sets, form, *step_of(7, eta=1e16, delta=0.05))
    assert error <= 0.05 * length


@pytest.mark.parametrize("form", ["primal", "dual"])
def test_approx_with_columns_long_enough_for_a_block_of_their_own(form):
    program = solvable_model(0, 70, 75, density=0.65).minimization()
    step = Step(project(program, Point(np.zeros(75), np.zeros(70))), sigma=1.0, weight=1.0, eta=1e-6, delta=0.4)
    assert np.diff(program.A.indptr).min() < WIDE < np.diff(program.A.indptr).max()
    assert error_of("approx", False, form, program, step)[0] <= 1e-6


@pytest.mark.parametrize(("shape", "expected"), [((40, 4), "katyusha"), ((4, 40), "approx")])
def test_the_hybrid_falls_back_on_the_method_with_the_better_bound(shape, expected):
    m, n = shape
    program = make_model(np.ones(shape), np.ones(n), np.ones(m), np.ones(m), np.zeros(n), np.ones(n)).minimization()
    step = Step(Point(np.zeros(n), np.zeros(m)), 1.0, 1.0, 1.0, 0.1)
    assert qualified_method(SaddleForm(program, "primal", Usage(1)).subproblem(step)) == expected
