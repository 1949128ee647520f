"""Bounds that are rounding residue, or that stand for infinity."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import Certificate, build_model, solve
from agppa_cli.lp.accuracy.verification import verify_point
from agppa_cli.lp.certificates import check_certificate
from agppa_cli.text import told_apart
from support.random_lp import solvable_model
from support.reference import solve_with_highs

INF, RESIDUE = np.inf, 0.3 - 3 * 0.1


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from([1e-3, 1.0, 1e4]), st.booleans(), st.booleans())
def test_residue_in_place_of_zeros_changes_no_optimum(seed, size, presolve, warm):
    """Each balance holds only at 0, so any residue of the wrong sign is a contradiction in exact arithmetic."""
    rng = np.random.default_rng(seed)
    A = np.vstack([np.ones(12), rng.integers(0, 4, (20, 12)) * (rng.random((20, 12)) < 0.15) * (np.arange(12) > 3)])
    b = np.r_[size, size * RESIDUE * rng.integers(-3, 4, 20)]
    model = build_model(1 + np.arange(12), A, row_lower=b, row_upper=b, lower=size * RESIDUE * rng.integers(-1, 2, 12))
    result = solve(model, presolve=presolve, warm_start=size * rng.random(12) if warm else None)
    assert (result.status, result.solution.objective) == ("optimal", pytest.approx(size))
    assert not verify_point(model, result.solution.x, result.solution.duals, None).failures(1e-5)


@pytest.mark.parametrize("unit", [1.0, 1e-12, 1e-18])
def test_a_model_wholly_in_tiny_units_keeps_its_contradictions(unit):
    rows = {"row_lower": [unit, -INF], "row_upper": [INF, -unit / 4]}
    assert solve(build_model([1, 1], [[1, 1], [0, 3]], **rows)).status == "infeasible"
    assert solve(build_model([1, 1], [[1, 1], [0, 0]], **rows, upper=1e15)).status == "infeasible"
    assert solve(build_model([1, 1], [[1, 1], [0, -1]], **rows)).solution.objective == pytest.approx(unit, abs=0)


def test_a_tiny_bound_that_decides_the_objective_is_kept():
    result = solve(build_model([1e12, 0], [[1, 1]], row_upper=1e6, lower=[1e-10, 0]))
    assert (result.status, result.solution.objective) == ("optimal", pytest.approx(100))


def test_a_contradiction_at_the_rounding_level_is_no_proof():
    model = build_model(
        [1, 1], [[1, 0], [1, 0], [1, 1]], row_lower=[1e-6 - RESIDUE, -INF, 1], row_upper=[INF, 1e-6, INF]
    )
    assert not check_certificate(model.minimization(), Certificate("farkas", np.array([1.0, -1, 0]))).holds
    assert solve(model).status == "optimal"
    crossed = build_model([1], lower=3 * 0.1, upper=0.3)
    assert not check_certificate(crossed.minimization(), Certificate("column_bounds", np.ones(1))).holds


def test_a_message_tells_two_bounds_apart():
    result = solve(build_model([1], lower=1e6 + 1e-7, upper=1e6))
    assert "lower bound 1000000.0000001 and upper bound 1000000." in result.message
    assert told_apart(3 * 0.1, 0.3, 15) == ("0.30000000000000004", "0.29999999999999999")
    assert told_apart(1.04e-5, 1e-5, 2)[0] == "1.04e-05"


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(9, 19))
def test_bounds_that_stand_for_infinity_hide_no_contradiction(seed, power):
    plain, far = solvable_model(seed, 20, 30, 0.2), 10.0**power
    cut = solve_with_highs(plain).objective - plain.offset - 0.1
    rows = {"row_lower": np.maximum(np.r_[plain.row_lower, -INF], -far), "row_upper": np.r_[plain.row_upper, cut]}
    model = build_model(plain.c, np.vstack([plain.A.toarray(), plain.c]), **rows)
    model = replace(model, lower=np.maximum(plain.lower, -far), upper=np.minimum(plain.upper, far))
    result = solve(model)
    assert result.status == "infeasible" and check_certificate(model.minimization(), result.certificate).holds


def test_a_huge_bound_counts_where_it_is_the_cause():
    assert solve(build_model([1], [[1]], row_lower=2e12, upper=1e12)).status == "infeasible"
