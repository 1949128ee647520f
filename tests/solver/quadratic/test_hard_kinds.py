"""Kinds of quadratic program at the edge of the arithmetic, each with an answer that is known by construction."""

import csv
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import build_model, read_model, solve
from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.quadratic import convexity
from agppa_cli.solver.quadratic.active_set import ActiveSetFinish
from support.reference import solve_with_highs
from support.units import daily_covariance, portfolio

HARD = Path(__file__).parents[2] / "data" / "qp-hard"
CASES = list(csv.DictReader((HARD / "expected.tsv").read_text().splitlines(), delimiter="\t"))
generators = st.integers(0, 10**6).map(np.random.default_rng)


def assert_optimum(model, optimum, **options):
    """By the default route, and by the long one alone."""
    results = [solve(model, **options), solve(model, max_iter=10**9, **options)]
    for result in results:
        assert (result.status, result.solution.objective) == ("optimal", pytest.approx(optimum, rel=1e-6, abs=1e-9))
    return min((result.solution for result in results), key=lambda solution: solution.exact)


@pytest.mark.parametrize("tol", [1e-5, 1e-8])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_cases_from_bug_reports(case, tol):
    assert_optimum(read_model(HARD / case["file"]), float(case["objective"]), tol=tol)


@settings(max_examples=80)
@given(generators, st.sampled_from([2, 20]), st.integers(7, 15), st.booleans())
def test_bounds_that_stand_for_infinity(rng, rank, power, are_rows):
    width, height = rng.integers(3, 15, 2)
    factor, A = rng.integers(-4, 5, (rank, width)), rng.integers(-5, 6, (height, width))
    Q, x, y = factor.T @ factor, rng.integers(-9, 10, width), -rng.integers(0, 5, height) * rng.integers(0, 2, height)
    far = {"row_lower": -(10.0**power), "lower": None} if are_rows else {"lower": -(10.0**power), "upper": 10.0**power}
    model = build_model(A.T @ y - Q @ x, A, Q=Q, row_upper=A @ x + (y == 0) * rng.integers(0, 9, height), **far)
    assert_optimum(model, model.objective_at(1.0 * x))


@pytest.mark.parametrize("far", [1e9, 1e12])
def test_a_huge_bound_that_binds_is_kept(far):
    model = build_model([-1, 1], Q=np.diag([0, 1]), lower=-far, upper=far)
    assert solve(model).solution.x == pytest.approx([far, -1], rel=1e-5)


def nearly_parallel(rng, power):
    """The least norm under two equalities that differ by 2^-power times a row."""
    first, second = rng.integers(1, 6, 5), np.append(rng.integers(-5, 6, 3), [0, 1])
    x, rows = rng.integers(-9, 10, 5), np.array([first, second])
    best = np.linalg.pinv(rows) @ rows @ x
    A = np.array([first, first + 2.0**-power * second])
    return build_model(np.zeros(5), A, Q=np.eye(5), row_lower=A @ x, row_upper=A @ x, lower=None), best @ best / 2


@settings(max_examples=60)
@given(generators, st.integers(12, 32))
def test_nearly_parallel_equalities(rng, power):
    assert assert_optimum(*nearly_parallel(rng, power)).exact


def test_duals_that_are_found_later_refute_an_accepted_point(monkeypatch):
    monkeypatch.setattr(ActiveSetFinish, "run", lambda _: iter(()))
    result = solve(read_model(HARD / "qp-near-parallel.lp"))
    assert result.status == "stalled" or result.solution.objective == pytest.approx(47.2222222, rel=1e-3)


@settings(max_examples=25)
@given(st.integers(15, 44), st.sampled_from([1.25, 1.5, 1.75]), st.integers(5, 20))
def test_a_state_that_runs_away(steps, growth, first):
    """The input is at most 1 in size and cannot hold the state, so it is always -1."""
    A, b = np.hstack([np.eye(steps) - growth * np.eye(steps, k=-1), -np.eye(steps)]), growth * first * np.eye(steps)[0]
    states = growth ** np.arange(1, steps + 1) * (first - 1 / (growth - 1)) + 1 / (growth - 1)
    reach = np.repeat([np.inf, 1], steps)
    model = build_model(
        np.zeros(2 * steps), A, Q=np.eye(2 * steps), row_lower=b, row_upper=b, lower=-reach, upper=reach
    )
    assert_optimum(model, (states @ states + steps) / 2)


@pytest.mark.parametrize("seed", range(10))
def test_a_turnover_cost_on_weights_with_noise(seed):
    rng, n = np.random.default_rng(seed), 80
    Q, returns = 1000 * daily_covariance(rng, n), rng.normal(0.05, 0.03, n)
    old = solve(portfolio(-returns, Q)).solution.x + 1e-13 * rng.normal(size=n)
    A = sp.block_array([[np.ones((1, n)), None, None], [sp.eye_array(n), -sp.eye_array(n), sp.eye_array(n)]])
    c, b = np.append(-returns - rng.normal(0, 0.01, n), np.full(2 * n, 0.005)), np.append(1, old)
    model = build_model(c, A, Q=sp.block_diag([Q, sp.csc_array((2 * n, 2 * n))]), row_lower=b, row_upper=b)
    assert assert_optimum(model, solve_with_highs(model).objective).exact


def rounded_singular(rng, size, **bounds):
    Q = np.cov(0.2 * rng.normal(size=(size, size // 2))).astype(np.float32)
    return build_model(-0.1 * rng.random(size), np.ones((1, size)), Q=Q, row_lower=1, row_upper=1, **bounds)


@settings(max_examples=15)
@given(generators, st.integers(8, 30))
def test_the_saddle_point_of_a_rounded_singular_covariance_is_no_optimum(rng, size):
    with pytest.raises(ValueError, match="rounding has made it slightly indefinite"):
        solve(rounded_singular(rng, size, lower=None))


@settings(max_examples=15)
@given(generators, st.integers(8, 30))
def test_the_same_covariance_serves_a_portfolio_without_short_sales(rng, size):
    model = rounded_singular(rng, size)
    assert_optimum(model, solve_with_highs(model).objective)


def test_an_asymmetry_from_float32_is_accepted_from_python_and_from_a_file(tmp_path):
    Q = [[2.0, 1.0000001], [1.0, 2.0]]
    assert_optimum(build_model([-3, -3], Q=Q), -3)
    entries = "".join(f" x{i} x{j} {Q[i][j]}\n" for i in range(2) for j in range(2))
    (tmp_path / "q.mps").write_text(f"NAME\nROWS\n N c\nCOLUMNS\n x0 c -3\n x1 c -3\nQMATRIX\n{entries}ENDATA\n")
    assert_optimum(read_model(tmp_path / "q.mps"), -3)


def test_a_long_infeasible_chain_needs_no_first_order_method_to_stall():
    n = 30_000
    lower, upper = np.append(0, np.full(n - 1, -np.inf)), np.append(np.full(n - 1, np.inf), n / 2)
    steps = sp.eye_array(n - 1, n, k=1) - sp.eye_array(n - 1, n)
    result = solve(build_model(np.ones(n), steps, Q=sp.eye_array(n), row_lower=1, lower=lower, upper=upper))
    assert result.status == "infeasible" and result.iterations < 1000


@pytest.mark.parametrize("deficit", [0.0, 0.01])
def test_the_test_of_a_dense_q_pauses_after_each_block(deficit):
    factor = np.random.default_rng(0).normal(size=(3 * convexity.BLOCK, 3 * convexity.BLOCK + 9))
    Q = factor.T @ factor
    task, pauses = convexity.concavity(Matrix.of(sp.csc_array(Q - deficit * np.diag(np.diag(Q)))), 1 << 30), 0
    with pytest.raises(StopIteration) as end:
        while next(task) is None:
            pauses += 1
    assert (end.value.value is None) == (deficit == 0) and pauses > 6


def test_the_search_for_a_certificate_shows_no_progress(monkeypatch):
    monkeypatch.setattr(ActiveSetFinish, "run", lambda _: iter(()))
    events, model = [], build_model([0, 0], [[1, 1], [1, -2]], Q=np.eye(2), row_lower=2)
    solve(model, max_iter=10**9, hooks=Hooks(progress=events.append, note=events.append))
    search = next(place for place, event in enumerate(events) if "looking for a proof" in str(event))
    assert all(isinstance(event, str) for event in events[search:])
