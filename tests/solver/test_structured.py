"""What keeps large structured models fast and lean, tried on small ones of the same kinds."""

import tracemalloc

import numpy as np
import pytest

from agppa_cli import solve
from agppa_cli.lp.presolve import forecast
from agppa_cli.solver.first_order import blocks, working_sets
from agppa_cli.solver.interior.tuning import INTERIOR
from agppa_cli.solver.linalg import matrix
from agppa_cli.system.tasks import finish
from benchmarks.structured import KINDS
from support.reference import solve_with_highs


def model_of(kind, nonzeros):
    return KINDS[kind](np.random.default_rng(1), nonzeros)


@pytest.mark.parametrize("inner", ["auto", "interior"])
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_agrees_with_highs_under_the_rules_for_large_models(kind, inner, monkeypatch):
    monkeypatch.setattr(matrix, "TILE_BITS", 4)
    monkeypatch.setattr(INTERIOR, "many_lines", 0)
    model = model_of(kind, 7_000 if kind == "heat" else 14_000)
    result = solve(model, inner=inner, vertex="off")
    assert result.status == "optimal"
    assert result.solution.objective == pytest.approx(solve_with_highs(model).objective, rel=1e-4)


@pytest.mark.parametrize("kind", ["matching", "adverts", "transport"])
def test_approx_in_tiles(kind, monkeypatch):
    monkeypatch.setattr(blocks, "NEAR_ROWS", 0)
    monkeypatch.setattr(blocks, "TILE", 64)
    model = model_of(kind, 40_000)
    result = solve(model, inner="approx", vertex="off")
    assert result.solution.objective == pytest.approx(solve_with_highs(model).objective, rel=1e-4)


@pytest.mark.parametrize("as_large", [False, True])
def test_a_step_that_overshoots_its_working_set_is_not_taken(as_large, monkeypatch):
    """With boxed columns its error looks small. Taking such steps costs about four times the passes."""
    if as_large:
        monkeypatch.setattr(working_sets, "LARGE", 0)
    result = solve(model_of("matching", 1e6), inner="approx", vertex="off")
    assert result.status == "optimal" and result.passes < 900


def test_an_energy_model_takes_few_interior_iterations():
    """Mehrotra's own target for mu takes over 50."""
    result = solve(model_of("energy", 2e5), inner="interior", vertex="off")
    assert result.status == "optimal" and result.iterations <= 42


@pytest.mark.parametrize(("kind", "is_tried"), [("transport", False), ("supply", False), ("energy", True)])
def test_a_large_model_is_presolved_only_if_its_equalities_may_determine_columns(kind, is_tried, monkeypatch):
    monkeypatch.setattr(forecast, "LARGE", 0)
    assert finish(forecast.is_promising(model_of(kind, 50_000).minimization())) == is_tried


def test_the_interior_method_keeps_to_its_bytes_for_each_nonzero():
    model = model_of("supply", 3e5)
    solve(model_of("supply", 14_000), inner="interior", vertex="off", presolve=False)  # loads the kernels
    tracemalloc.start()
    try:
        assert solve(model, inner="interior", vertex="off", presolve=False).status == "optimal"
        assert tracemalloc.get_traced_memory()[1] < 190 * model.A.nnz
    finally:
        tracemalloc.stop()
