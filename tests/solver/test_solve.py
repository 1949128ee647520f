"""Whole solves against HiGHS."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import Kkt
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.options import Options
from agppa_cli.solver.solve import solve_model
from agppa_cli.solver.start import Start
from support.random_lp import make_model, solvable_model
from support.reference import e2, solve_with_highs

INNER = ["auto", "approx", "katyusha", "adares", "newton", "interior", "pdhg"]
INF = np.inf


def assert_solves(model, tol=1e-7, **chosen):
    result = solve_model(model, Options(tol=tol, **chosen))
    solution = result.solution
    assert result.status == "optimal"
    assert e2(model, solution.x, solution.duals) <= tol * 1.001
    assert solution.objective == pytest.approx(solve_with_highs(model).objective, rel=300 * tol, abs=300 * tol)
    assert solution.reduced_costs == pytest.approx(model.c - model.A.T @ solution.duals, abs=1e-9)
    return result


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from(["primal", "dual"]), st.booleans(), st.booleans())
def test_both_forms_agree_with_highs(seed, form, maximize, presolve):
    result = assert_solves(solvable_model(seed, maximize=maximize), form=form, inner="approx", presolve=presolve)
    assert result.form == form


@pytest.mark.parametrize("form", ["primal", "dual"])
@pytest.mark.parametrize("preset", ["tuned", "paper"])
@pytest.mark.parametrize("inner", INNER)
def test_every_method_under_every_preset(inner, preset, form):
    result = assert_solves(solvable_model(3, 10, 14, 0.4), 1e-5, inner=inner, preset=preset, form=form, presolve=False)
    assert inner == "auto" or inner in result.inner


@pytest.mark.parametrize("preset", ["tuned", "paper"])
@pytest.mark.parametrize("inner", INNER)
@pytest.mark.parametrize("rows", [0, 2])
def test_a_matrix_without_entries(inner, preset, rows):
    model = make_model(np.zeros((rows, 3)), [1, -2, 0], [-1] * rows, [INF] * rows, [-1, 0, -INF], [4, 5, INF])
    assert assert_solves(model, inner=inner, preset=preset, presolve=False).solution.objective == pytest.approx(-11)


@pytest.mark.parametrize("gamma", [0.4, 1.5, 1.9])
@pytest.mark.parametrize("preset", ["tuned", "paper"])
def test_relaxed_steps(gamma, preset):
    assert_solves(solvable_model(3, 10, 14, 0.4), inner="approx", preset=preset, parameters={"gamma": gamma})


@pytest.mark.parametrize("form", ["primal", "dual"])
def test_agppai(form):
    model = solvable_model(2)
    cold = assert_solves(model, preset="paper", agppai=True, form=form).solution
    options = Options(tol=1e-6, preset="paper", agppai=True, form=form, max_iter=0)
    assert solve_model(model, options, start=Start.at(Point(cold.x, cold.duals))).status == "optimal"


def test_the_residuals_on_the_papers_form():
    """min 3 x0 + x1, x0 + 2 x1 <= 4, x0 - x1 = 1, x0 >= 0, at x = (3, 2) and lambda = (1, 2)."""
    model = make_model([[1, 2], [1, -1]], [3, 1], [-INF, 1], [4, 1], [0, -INF], [INF, INF])
    measured = Kkt(model.minimization()).measure(Point(np.array([3.0, 2.0]), -np.array([1.0, 2.0])))
    gap, primal, dual = 11 + 6, 3, 1
    assert measured.error("e1") == pytest.approx(np.linalg.norm([gap, primal, dual]))
    assert measured.residuals == pytest.approx((primal / (1 + 17**0.5), dual / (1 + 10**0.5), gap / (1 + 11 + 6)))
    assert measured.error("e3") == pytest.approx(max(gap / 11, primal, dual))


@pytest.mark.parametrize("residual", ["e1", "e3"])
def test_another_residual_is_met_besides_e2(residual):
    model = solvable_model(1, 60, 90)
    solution = assert_solves(model, 1e-4, residual=residual, inner="approx").solution
    assert Kkt(model.minimization()).measure(Point(solution.x, solution.duals)).error(residual) <= 1e-4


def covering_with_a_loose_row(bound):
    rng = np.random.default_rng(0)
    A = np.vstack([rng.random((30, 40)) < 0.2, np.ones(40)])
    return make_model(A, rng.random(40), [1] * 30 + [-INF], [INF] * 30 + [bound], [0] * 40, [INF] * 40)


def test_a_point_that_passes_only_thanks_to_a_huge_right_hand_side_is_not_optimal():
    result = solve_model(covering_with_a_loose_row(1e12), Options(max_iter=0, presolve=False))
    assert result.solution.e2 < 1e-10
    assert result.status == "iteration_limit"


@pytest.mark.parametrize("inner", ["approx", "pdhg", "interior"])
@pytest.mark.parametrize("bound", [1e4, 1e7, 1e12])
def test_the_objective_is_right_where_a_huge_right_hand_side_hides_violations_from_e2(inner, bound):
    model = covering_with_a_loose_row(bound)
    result = solve_model(model, Options(inner=inner, presolve=False))
    assert result.status == "optimal"
    assert result.solution.objective == pytest.approx(solve_with_highs(model).objective, abs=3e-4)


def test_sigma_rises_by_its_factor_from_the_papers_start():
    model, seen = solvable_model(4), []
    solve_model(model, Options(preset="paper"), Hooks(progress=lambda progress: seen.append(progress.sigma)))
    sigmas = np.unique([sigma for sigma in seen if sigma])
    assert sigmas.size > 1
    assert sigmas == pytest.approx(19.554 / np.linalg.norm(model.A.data) * 5.0 ** np.arange(sigmas.size), rel=1e-4)


def test_a_seed_repeats_a_run_and_another_changes_it():
    model = solvable_model(1, 80, 120, 0.1)
    first, again, other = (
        solve_model(model, Options(inner="approx", seed=seed, vertex="off")).solution.x for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
