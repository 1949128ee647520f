"""Small models on which a relative residual alone says the wrong thing."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from agppa_cli import read_model, solve
from agppa_cli.lp.accuracy.verification import verify_point
from support.outside import MODELS, needs_models
from support.random_lp import make_model, solvable_model
from support.reference import e2, solve_with_highs

HARD = Path(__file__).parents[1] / "data" / "hard"
INF = np.inf


def cases(folder):
    with open(folder / "expected.tsv", newline="") as table:
        return {case["file"]: case for case in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)}


def assert_as_expected(folder, name, tol):
    case, result = cases(folder)[name], solve(read_model(folder / name, on_warning=lambda _: None), tol=tol)
    assert result.status == case["status"]
    if result.solution:
        assert result.solution.objective == pytest.approx(float(case["objective"]), rel=1e-8, abs=1e-20)


@pytest.mark.parametrize("tol", [1e-5, 1e-8])
@pytest.mark.parametrize("name", cases(HARD))
def test_our_own(name, tol):
    assert_as_expected(HARD, name, tol)


@needs_models
def test_public_ones():
    for name in cases(MODELS / "hard-real"):
        assert_as_expected(MODELS / "hard-real", name, 1e-5)


@pytest.mark.parametrize("name", ["conflict-beside-revenue.mps", "arbitrage-beside-capex.mps"])
def test_what_presolve_exposes_needs_no_iteration(name):
    assert solve(read_model(HARD / name)).iterations == 0


@pytest.mark.parametrize("inner", ["interior", "approx", "pdhg"])
@pytest.mark.parametrize(("rows", "costs", "values"), [(2**-30, 1, 1), (1, 2**-30, 1), (1, 1, 2**-30)])
def test_small_units_do_not_loosen_the_test_of_a_point(inner, rows, costs, values):
    plain = replace(solvable_model(2), offset=0.0)
    sides = rows * values * plain.row_lower, rows * values * plain.row_upper
    model = make_model(rows * plain.A, costs * plain.c, *sides, values * plain.lower, values * plain.upper)
    result = solve(model, inner=inner, vertex="off")
    assert (result.status, result.vertex) == ("optimal", False)
    assert result.solution.objective / (costs * values) == pytest.approx(solve_with_highs(plain).objective, rel=2e-4)


@pytest.mark.parametrize("seed", range(6))
def test_bounds_that_stand_for_infinity(seed):
    plain = solvable_model(seed, 12, 16, 0.3)
    model = replace(plain, lower=np.maximum(plain.lower, -1e15), upper=np.minimum(plain.upper, 1e15))
    result = solve(model)
    assert result.status == "optimal"
    assert e2(model, result.solution.x, result.solution.duals) <= 1e-5
    assert result.solution.objective == pytest.approx(solve_with_highs(plain).objective, rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_a_line_through_milliseconds_since_1970(seed):
    """The errors alternate between 1 and -1 at three points and are smaller elsewhere, so 1 is the least largest."""
    rng = np.random.default_rng(seed)
    errors = rng.uniform(-0.9, 0.9, 30)
    errors[np.sort(rng.choice(30, 3, replace=False))] = 1, -1, 1
    values, times, ones = 0.5 * np.arange(30) + errors, 1.7e12 + 6e4 * np.arange(30), np.ones(30)
    A = np.vstack([np.c_[times, ones, ones], np.c_[times, ones, -ones]])
    model = make_model(A, [0, 0, 1], np.r_[values, -INF * ones], np.r_[INF * ones, values], [-INF] * 3, [INF] * 3)
    result = solve(model)
    assert (result.status, result.solution.objective) == ("optimal", pytest.approx(1, rel=1e-7))


@needs_models
def test_values_of_3e8_meet_an_absolute_tolerance_of_1e_8():
    model = read_model(MODELS / "netlib" / "greenbea.mps.gz")
    result = solve(model, tol=1e-8)
    assert result.vertex and e2(model, result.solution.x, result.solution.duals) <= 1e-8


def test_a_withheld_optimum_names_the_test_that_failed():
    model = read_model(HARD / "conflict-beside-revenue.mps")
    start = np.where(np.abs(model.A).T @ (model.row_lower > 1e3) > 0, 1e5, 5.0)
    result = solve(
        model, presolve=False, inner="approx", max_iter=0, warm_start=(start, 1.0 * (model.row_lower > 1e3)), tol=1e-4
    )
    assert result.status == "iteration_limit"
    assert "E2 is met, but row" in result.message


@pytest.mark.parametrize("seed", range(5))
def test_a_vertex_whose_objective_nearly_cancels_is_optimal(seed):
    """The rows leave one point, far inside the bounds, where terms near 1e6 add up to 1e-4."""
    rng = np.random.default_rng(seed)
    A, x, c = rng.normal(size=(30, 30)), 1e6 * rng.normal(size=30), rng.normal(size=30)
    c[0] += (1e-4 - c @ x) / x[0]
    model = make_model(A, c, A @ x, A @ x, np.full(30, -1e7), np.full(30, 1e7))
    result = solve(model, inner="simplex")
    assert result.status == "optimal" and result.solution.objective == pytest.approx(1e-4, abs=1e-6)
    assert not verify_point(model, result.solution.x, result.solution.duals, None).failures(1e-5)
