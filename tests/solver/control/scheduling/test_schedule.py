"""What --inner auto picks, on the paper's families and on structured models."""

from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp

from agppa_cli import read_model, solve
from agppa_cli.solver.control.scheduling.pricing import ByError
from agppa_cli.solver.interior.solver import InteriorSolver
from agppa_cli.solver.options import Options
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


@needs_models
def test_pivots_that_prove_cheap_spare_a_further_digit():
    model = read_model(MODELS / "paper" / "maros-r7.mps.gz")
    rough, exact = solve(model, vertex="off"), solve(model)
    assert exact.vertex and exact.passes < 1.3 * rough.passes


def test_an_estimate_that_proved_wrong_does_not_keep_a_method_cheap():
    def price_once_the_best_error_is(error):
        best = SimpleNamespace(grade=SimpleNamespace(error=0.0))
        context = SimpleNamespace(own_bytes=1e8)
        attempt = SimpleNamespace(options=Options(preset="paper"), incumbent=best, pass_work=1e6, context=context)
        pricing, own = ByError(attempt), SimpleNamespace(spent=0.0)
        for own.spent, estimate, best.grade.error in ((4e8, 1e-3, 1e-3), (8e8, 2e-5, 2e-5), (1e9, error, error)):
            pricing.hear(estimate)
            pricing.end_turn(own)
        return pricing.price(own, [])

    assert price_once_the_best_error_is(2e-5) < 1e9 and price_once_the_best_error_is(1e-3) > 2e10
