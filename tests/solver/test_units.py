"""Whether a point is optimal does not depend on the units of the objective, the rows or the columns."""

import functools

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import Solver, build_model, solve
from agppa_cli.lp.accuracy.reference_point import reference_point
from agppa_cli.lp.accuracy.verification import verify_point
from support.random_lp import solvable_model
from support.random_qp import CURVATURES, planted
from support.reference import solve_with_highs
from support.units import Units, daily_covariance, portfolio

seeds, powers = st.integers(0, 10**6), st.integers(-24, 10)


def small_model(seed, kind):
    return solvable_model(seed).with_fields(offset=0.0) if kind == "linear" else planted(seed, kind)[0]


@settings(max_examples=100)
@given(seeds, st.sampled_from(["linear", *CURVATURES]), powers, powers, powers)
def test_the_reference_point_changes_as_a_solution_does(seed, kind, rows, columns, objective):
    model = small_model(seed, kind)
    units = Units.drawn(model, seed, rows, columns, objective, spread=10)
    expected = units.point(*reference_point(model.minimization()))
    for found, wanted in zip(reference_point(units.model(model).minimization()), expected, strict=True):
        assert found == pytest.approx(wanted, rel=1e-9, abs=0)


@settings(max_examples=100)
@given(seeds, st.sampled_from(["linear", *CURVATURES]), powers, powers, powers, st.sampled_from([0, 6]))
def test_a_wrong_point_passes_in_no_units_as_a_file_or_as_a_start(seed, kind, rows, columns, objective, spread):
    """The point is the optimum for other costs, so it is feasible, and only its duals and its gap can give it away."""
    model = small_model(seed, kind)
    optimum = solve_with_highs(model).objective if kind == "linear" else solve(model).solution.objective
    other = solve(model.with_fields(c=model.c + np.random.default_rng(seed).normal(size=model.c.size))).solution
    units = Units.drawn(model, seed, rows, columns, objective, spread)
    scaled, start = units.model(model), other and units.point(other.x, other.duals)
    if other and model.objective_at(other.x) - optimum > 0.01 * abs(optimum):
        assert verify_point(scaled, *start, None).failures(1e-5)
    found = solve(scaled, warm_start=start, vertex="off")
    assert found.status == "optimal"
    assert found.solution.objective / units.objective == pytest.approx(optimum, rel=1e-3)


@functools.cache
def large_model(is_quadratic):
    """A random model whose factor would be dense, with a planted optimum."""
    rng, (height, width) = np.random.default_rng(0), (6000, 12_000)
    A = sp.random_array((height, width), density=12 / height, rng=rng, data_sampler=rng.normal).tocsc()
    x = rng.random(width) * (rng.random(width) < 0.1)
    y = rng.random(height) * (rng.random(height) < 0.6)
    curvature = rng.random(width) * is_quadratic
    c = A.T @ y + rng.random(width) * (x == 0) - curvature * x
    model = build_model(c, A, Q=sp.diags_array(curvature), row_lower=A @ x - rng.random(height) * (y == 0))
    return model, model.objective_at(x)


@settings(max_examples=12)
@given(seeds, st.booleans(), st.integers(-20, 0), st.integers(-20, 20), st.integers(-30, 0), st.sampled_from([0, 2]))
def test_a_first_order_method_is_as_accurate_in_any_units(seed, is_quadratic, rows, columns, objective, spread):
    model, optimum = large_model(is_quadratic)
    units = Units.drawn(model, seed, rows, columns, objective, spread)
    result = solve(units.model(model))
    assert result.status == "optimal" and "interior" not in result.inner
    x = result.solution.x * units.columns
    assert model.objective_at(x) == pytest.approx(optimum, rel=1e-4)
    terms = np.abs(model.row_lower) + abs(model.A) @ (x + 1)
    assert ((model.row_lower - model.A @ x) <= 1e-3 * terms).all()


def best_weights(c, Q):
    return solve_with_highs(portfolio(1e5 * c, 1e5 * Q)).x


def test_the_least_variance_in_daily_units():
    c, Q = np.zeros(1000), daily_covariance(np.random.default_rng(1), 1000)
    assert np.abs(solve(portfolio(c, Q)).solution.x - best_weights(c, Q)).sum() < 0.01


def test_new_forecasts_move_the_portfolio():
    rng = np.random.default_rng(1)
    Q, forecast = daily_covariance(rng, 1000), rng.normal(3e-6, 3e-6, 1000)
    solver = Solver(portfolio(-forecast, Q))
    solver.solve()
    forecast += rng.normal(0, 1e-6, 1000)
    solver.set_costs(np.arange(1000), -forecast)
    assert np.abs(solver.solve().solution.x - best_weights(-forecast, Q)).sum() < 0.01


@pytest.mark.parametrize("unit", [1e-12, 1.0, 1e6])
@pytest.mark.parametrize("inner", ["approx", "interior"])
def test_an_optimum_of_zero_is_reached_in_any_unit(unit, inner):
    """The least total shortfall of rows that can all be met."""
    rng = np.random.default_rng(0)
    A = rng.random((20, 40))
    b = A @ rng.random(40)
    model = build_model(unit * (np.arange(60) >= 40), np.hstack([A, np.eye(20)]), row_lower=b, row_upper=b)
    result = solve(model, inner=inner, vertex="off", presolve=False)
    assert result.status == "optimal" and abs(result.solution.objective) <= 1e-5 * unit
