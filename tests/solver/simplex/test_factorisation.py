"""The basis factor and its updates against dense algebra."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli.solver.failures import FactorTooLarge
from agppa_cli.solver.simplex.basis import Basis
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import finish
from agppa_kernels.simplex.primal import push_values
from support.random_lp import make_model


def basis_of(A, chosen, memory=1 << 30):
    m, n = A.shape
    model = make_model(A, np.ones(n), -np.ones(m), np.ones(m), -np.ones(n), np.ones(n))
    basis = Basis(model.minimization(), memory, Usage(1))
    finish(basis.factorise(np.r_[chosen, np.zeros(m, bool)], 1e-9))
    return basis


def whole_matrix(basis):
    start, index, value = basis.form.columns
    return sp.csc_array((value, index, start), shape=(basis.form.m, basis.state.size)).toarray()


def assert_solves(basis, rng):
    K, basic = whole_matrix(basis), basis.basic
    assert basic.sum() == basis.form.m
    values, costs = rng.normal(size=(2, basic.size))
    solved = basis.solve_values(values, rounds=1)
    assert np.array_equal(solved[~basic], values[~basic])
    assert K @ solved == pytest.approx(0, abs=1e-9 * np.abs(solved).max())
    y, _ = basis.solve_duals(costs, np.zeros(basis.form.m), rounds=1)
    assert (y @ K)[basic] == pytest.approx(costs[basic], abs=1e-9 * (1 + np.abs(y).max()))


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.integers(1, 40), st.integers(1, 60), st.sampled_from([0.05, 0.15, 0.6]))
def test_any_columns_give_a_basis_with_as_many_of_them_as_their_rank(seed, m, n, density):
    rng = np.random.default_rng(seed)
    A = rng.integers(-2, 3, (m, n)) * (rng.random((m, n)) < density)
    A[-1], A[:, -1] = A[0] + A[m // 2], A[:, 0] - A[:, n // 2]
    chosen = rng.random(n) < 0.8
    basis = basis_of(A, chosen)
    assert not basis.basic[:n][~chosen].any()
    assert basis.basic[:n].sum() == (np.linalg.matrix_rank(A[:, chosen]) if chosen.any() else 0)
    assert_solves(basis, rng)


@pytest.mark.parametrize(
    ("m", "n", "rank", "density"), [(600, 600, 600, 0.015), (200, 330, 150, 1), (260, 140, 140, 1)]
)
def test_a_matrix_that_fills_up(m, n, rank, density):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(m, rank)) * (rng.random((m, rank)) < density) + np.eye(m, rank)
    A = np.hstack([A, A[:, : n - rank] @ rng.normal(size=(min(rank, n - rank), n - rank))])[:, rng.permutation(n)]
    basis = basis_of(A, np.ones(n, bool))
    assert basis.basic[:n].sum() == rank
    assert_solves(basis, rng)


@pytest.mark.parametrize("density", [0.02, 0.3])
def test_updates_solve_with_the_new_basis(density):
    rng = np.random.default_rng(1)
    basis = basis_of(rng.normal(size=(80, 90)) * (rng.random((80, 90)) < density), np.zeros(90, bool))
    basis.control["primal_tol"], basis.control["least_pivot"], basis.control["remote"] = 1e-9, 1e-7, np.inf
    basis.list_candidates(np.arange(90))
    basis.pivot(push_values)
    assert basis.usage.pivots > 20 and not basis.is_fresh and not basis.tableau.factor.extent["full"]
    assert_solves(basis, rng)


def test_refinement_reaches_the_last_digit():
    """Scaled to whole numbers, Hilbert's matrix of order 8 has the exact solution 1 and a condition number of 1e10."""
    A = 360360 / (np.arange(8) + np.arange(8)[:, None] + 1)
    basis = basis_of(A, np.ones(8, bool))
    finish(basis.factorise(np.arange(16) < 8))
    values = basis.solve_values(np.r_[np.zeros(8), A.sum(axis=1)] / basis.form.unit)
    assert (values * basis.form.unit)[:8].tolist() == [1] * 8


def test_no_factor_outgrows_the_memory_limit():
    with pytest.raises(FactorTooLarge):
        basis_of(np.random.default_rng(0).normal(size=(120, 120)), np.ones(120, bool), memory=100_000)


def test_the_search_of_rows_that_all_fail_the_threshold_is_bounded():
    """Every row has entries in the same two long columns, and nearly all of them are too small to be pivots."""
    m = 40_000
    model = make_model(np.ones((m, 2)), [1, 1], np.zeros(m), np.ones(m), [0, 0], [1, 1])
    basis = Basis(model.minimization(), 1 << 30, Usage(1))
    basis.form.columns.value[: 2 * m] = np.where(np.arange(2 * m) % (m + 1), 1e-3, 1.0)
    finish(basis.factorise(np.arange(m + 2) < 2, 1e-2))
    assert basis.basic[:2].all()
    assert basis.usage.work < 1000 * m


def test_refinement_reaches_a_solution_of_zeros():
    rng = np.random.default_rng(0)
    basis = basis_of(rng.normal(size=(30, 30)), np.ones(30, bool))
    assert not basis.solve_values(np.r_[rng.normal(size=30), np.zeros(30)]).any()
    assert not basis.solve_duals(np.zeros(60), rng.normal(size=30))[0].any()
