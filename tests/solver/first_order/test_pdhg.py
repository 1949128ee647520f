"""PDHG's packed float32 steps against the same steps in dense float64 arithmetic, and its rounds."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import solve
from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import project
from agppa_cli.solver.first_order.forms import SaddleForm
from agppa_cli.solver.first_order.packed_steps import PackedSteps
from agppa_cli.solver.first_order.tuning import PDHG
from agppa_cli.solver.proximal.step import Step
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import finish
from support.random_lp import make_model, solvable_model
from support.reference import solve_with_highs


def problem_at(program, center, form="primal"):
    return SaddleForm(program, form, Usage(1)).subproblem(Step(center, 1.0, 2.0, 0.0, 0.0))


def begun(problem, norm, rows=None, columns=None):
    everything = (np.arange(size) for size in problem.shape)
    sets = (np.uint32(all_ if some is None else some) for some, all_ in zip((rows, columns), everything, strict=True))
    steps = PackedSteps(problem, *sets, norm)
    anchor = problem.pair(problem.f.center, problem.g.center)
    steps.begin(problem, anchor, anchor.u, anchor.v)
    return steps


def prox(h, t, step):
    return np.clip(np.clip(0.0, t - step * h.sign * h.above, t - step * h.sign * h.below), h.lower, h.upper)


def dense_steps(problem, norm, count, free_u, free_v):
    """The last proximal point, and the M-norm of the step to it."""
    K = np.column_stack([problem.times(unit) for unit in np.eye(problem.shape[1])])
    f, g = problem.f, problem.g
    sigma_u, sigma_v = (PDHG.step_share * side.sigma / norm for side in (f, g))
    u, v = f.center, g.center
    for k in range(count):
        new_u = np.where(free_u, prox(f.h, u - sigma_u * K.T @ v, sigma_u), u)
        new_v = np.where(free_v, prox(g.h, v + sigma_v * K @ (2 * new_u - u), sigma_v), v)
        du, dv = new_u - u, new_v - v
        u, v = (((k + 1) * (z + 2 * dz) + z0) / (k + 2) for z, dz, z0 in ((u, du, f.center), (v, dv, g.center)))
    return new_u, new_v, np.sqrt(du @ du / sigma_u + dv @ dv / sigma_v - 2 * dv @ K @ du)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(["primal", "dual"]), st.sampled_from([(7, 9), (70, 13), (20, 120)]))
def test_the_steps_are_halperns_on_any_working_set(seed, form, shape):
    """The shapes give lines that are short and long, and the models have bounds of every kind."""
    rng = np.random.default_rng(seed)
    model = solvable_model(seed, *shape, density=0.7)
    program = model.minimization()
    problem = problem_at(program, project(program, Point(*(rng.normal(size=size) for size in shape[::-1]))), form)
    free_v, free_u = (rng.random(size) < rng.choice([0.8, 1.0]) for size in problem.shape)
    norm = np.linalg.norm(model.A.toarray(), 2) * 1.01
    steps = begun(problem, norm, np.flatnonzero(free_v), np.flatnonzero(free_u))
    steps.advance(0, 4)
    steps.advance(4, 9)
    u, v, length = dense_steps(problem, norm, 13, free_u, free_v)
    assert np.concatenate(steps.proximal_point()) == pytest.approx(np.r_[u, v], abs=1e-4)
    assert steps.checked_length() == pytest.approx(length, rel=1e-2)
    is_on_bound = (u == problem.f.h.lower) | (u == problem.f.h.upper)
    assert np.array_equal(steps.proximal_point()[0][is_on_bound], u[is_on_bound])


def test_a_step_solves_the_proximal_equation_of_its_metric():
    """With free x and equalities, T(z) = (A'y - c, b - Ax) is linear, and the step solves M (w - z) = T(w)."""
    rng = np.random.default_rng(0)
    A, c, b, x, y = rng.normal(size=(4, 6)), rng.normal(size=6), *(rng.normal(size=size) for size in (4, 6, 4))
    program = make_model(A, c, b, b, [-np.inf] * 6, [np.inf] * 6).minimization()
    steps = begun(problem_at(program, Point(x, y)), 10 * PDHG.step_share)
    steps.advance(0, 1)
    new_x, new_y = steps.proximal_point()
    M = np.block([[np.eye(6) / 0.05, A.T], [A, np.eye(4) / 0.2]])
    assert M @ np.r_[new_x - x, new_y - y] == pytest.approx(np.r_[A.T @ new_y - c, b - A @ new_x], abs=1e-5)


def test_a_small_set_gets_longer_steps():
    A = np.full((1, 100), 0.1)
    program = make_model(A, np.ones(100), [1.0], [1.0], np.zeros(100), np.ones(100)).minimization()
    steps = begun(problem_at(program, program.origin()), 1.0, columns=range(4))
    finish(steps.estimate_norm())
    assert steps.norm == pytest.approx(0.2 / PDHG.power_share)


@pytest.mark.parametrize("seed", range(3))
def test_an_estimate_of_the_norm_that_is_too_small_is_mended(seed, monkeypatch):
    monkeypatch.setattr(PDHG, "power_share", 4.0)
    model = solvable_model(seed, 40, 60)
    result = solve(model, inner="pdhg", vertex="off", presolve=False)
    assert result.status == "optimal"
    assert result.solution.objective == pytest.approx(solve_with_highs(model).objective, rel=1e-4)


def test_float32_corrections_reach_the_accuracy_of_float64():
    model = solvable_model(1, 30, 50)
    result = solve(model, inner="pdhg", vertex="off", presolve=False, tol=1e-11)
    assert (result.status, list(result.inner)) == ("optimal", ["pdhg"])
    assert result.solution.objective == pytest.approx(solve_with_highs(model).objective, rel=1e-9)


@pytest.mark.parametrize(("per_column", "first"), [(4, "pdhg"), (12, "approx")])
def test_the_length_of_the_lines_says_which_first_order_method_goes_first(per_column, first):
    rng, m, n = np.random.default_rng(0), 5000, 25000
    A = sp.random_array((m, n), density=per_column / m, rng=rng) > 0
    model = make_model(A, rng.random(n), np.ones(m), np.full(m, np.inf), np.zeros(n), np.full(n, np.inf))
    assert next(iter(solve(model, vertex="off").inner)) == first
