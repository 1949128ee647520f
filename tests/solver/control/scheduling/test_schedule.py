"""What --inner auto picks, on the paper's families and on structured models."""

import numpy as np
import pytest
import scipy.sparse as sp

from agppa_cli import read_model, solve
from agppa_cli.solver.interior.solver import InteriorSolver
from support.outside import MODELS, needs_models
from support.random_lp import make_model, solvable_model
from support.reference import e2


def test_a_large_covering_model_is_left_to_approx():
    rng, m, n = np.random.default_rng(0), 5000, 25000
    A = sp.random_array((m, n), density=2e-3, rng=rng) > 0
    model = make_model(A, rng.random(n), np.ones(m), np.full(m, np.inf), np.zeros(n), np.full(n, np.inf))
    result = solve(model, vertex="off")
    assert (result.status, list(result.inner)) == ("optimal", ["approx"])
    assert e2(model, result.solution.x, result.solution.duals) <= 1e-5


def test_a_small_model_goes_straight_to_the_interior_method():
    assert list(solve(solvable_model(0), presolve=False).inner) == ["ordering", "interior", "simplex"]


def test_a_stalled_interior_method_hands_over(monkeypatch):
    def stall(self, step):
        yield None

    monkeypatch.setattr(InteriorSolver, "proximal_step", stall)
    result = solve(solvable_model(0), presolve=False)
    assert (result.status, list(result.inner)) == ("optimal", ["ordering", "interior", "simplex"])


@needs_models
def test_approx_hands_a_structured_model_to_the_interior_method():
    result = solve(read_model(MODELS / "netlib" / "pilot87.mps.gz"))
    assert result.solution.objective == pytest.approx(301.7103, rel=1e-4)
    assert {"approx", "interior"} <= set(result.inner) and result.unused_seconds > 0


@needs_models
def test_the_objective_of_ganges_is_right_though_e2_says_little_there():
    assert solve(read_model(MODELS / "netlib" / "ganges.mps.gz")).solution.objective == pytest.approx(
        -109585.74, rel=1e-4
    )


@needs_models
def test_sparse_pivots_win_before_the_factor_is_ordered():
    result = solve(read_model(MODELS / "large" / "nsct2.mps.bz2", on_warning=lambda _: None))
    assert (list(result.inner), result.vertex) == (["approx", "simplex"], True)
    assert result.solution.objective == pytest.approx(-37175082)
