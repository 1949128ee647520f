"""Whole solves that end at a vertex, against HiGHS and a plain check of the basis."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import read_model, solve
from agppa_cli.solver.control.finishing import vertex_phase
from agppa_cli.solver.control.scheduling.portfolio import Portfolio
from agppa_cli.solver.control.tuning import SCHEDULING
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.simplex import basis
from agppa_cli.solver.simplex.tuning import SIMPLEX
from support.awkward_lp import awkward_model, rescaled
from support.outside import MODELS, needs_models
from support.random_lp import make_model, solvable_model
from support.reducible_lp import reducible_program
from support.reference import solve_with_highs
from support.results import EXAMPLES
from support.vertex import assert_vertex

INF = np.inf
MEDIUM = solvable_model(0, 200, 300, 0.03)


def true_status(model):
    if solve_with_highs(replace(model, c=0 * model.c)).status == "infeasible":
        return "infeasible"
    return "optimal" if solve_with_highs(model).status == "optimal" else "unbounded"


def assert_optimal_vertex(model, result):
    assert_vertex(model, result)
    assert result.solution.objective == pytest.approx(solve_with_highs(model).objective, rel=1e-9, abs=1e-9)


def model_of(lp):
    return make_model(lp.A, lp.c, lp.row_lower, lp.row_upper, lp.lower, lp.upper)


def pivots_alone(patch):
    patch.setattr(Portfolio, "candidates", lambda own, _: [own.finisher] if own.finisher.can_run else [])


def test_the_bakery_bakes_whole_trays():
    x = solve(read_model(EXAMPLES / "bakery.mps")).solution.x
    assert x.tolist() == [28 / 3, 4, 6, 0, 5]


def test_an_assignment_with_ties_is_whole():
    size = 12
    A = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    costs = np.random.default_rng(0).integers(1, 3, size * size)
    model = make_model(A, costs, np.ones(2 * size), np.ones(2 * size), 0 * costs, INF * costs)
    assert sorted(solve(model).solution.x) == [0] * (size * size - size) + [1] * size


@settings(max_examples=300)
@given(st.integers(0, 10**6), st.sampled_from([5, 9, 30]), st.sampled_from([0, 3]), st.booleans())
def test_the_simplex_method_alone_gets_the_status_that_highs_gives(seed, size, decades, presolve):
    plain = awkward_model(seed, size)
    with pytest.MonkeyPatch.context() as patch:
        pivots_alone(patch)
        result = solve(rescaled(plain, seed, decades), presolve=presolve)
    assert result.status == true_status(plain)
    if result.solution:
        assert result.solution.objective == pytest.approx(solve_with_highs(plain).objective, rel=1e-9, abs=1e-9)
        assert result.vertex if decades else assert_vertex(plain, result) is None


@pytest.mark.parametrize("seed", range(3))
def test_long_runs_of_pivots_pass_perturbation_and_new_factors(seed, monkeypatch):
    pivots_alone(monkeypatch)
    model = solvable_model(seed, 250, 400, 0.02)
    result = solve(model, presolve=False)
    assert result.pivots > 300
    assert_optimal_vertex(model, result)


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_the_basis_of_the_presolved_program_comes_back(seed):
    model = model_of(reducible_program(seed))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(SIMPLEX, "tiny", 1e-9)
        result = solve(model)
    assert result.status == true_status(model)
    if result.solution:
        assert_optimal_vertex(model, result)


@pytest.mark.parametrize("inner", ["approx", "pdhg", "interior", "newton"])
def test_crossover_starts_from_any_method(inner):
    result = solve(MEDIUM, inner=inner, tol=1e-4)
    assert list(result.inner)[-2:] == [inner, "simplex"]
    assert_optimal_vertex(MEDIUM, result)


@pytest.mark.parametrize(
    ("options", "vertex"),
    [({"vertex": "off"}, False), ({"preset": "paper"}, False), ({"preset": "paper", "vertex": "on"}, True)],
)
def test_who_gets_a_vertex(options, vertex):
    result = solve(solvable_model(3, 10, 14, 0.4), **options)
    assert (result.status, result.vertex, "simplex" in result.inner) == ("optimal", vertex, vertex)


@pytest.mark.parametrize(("vertex", "status"), [("auto", "optimal"), ("on", "interrupted")])
def test_a_stop_among_the_pivots_leaves_the_accepted_point(vertex, status, monkeypatch):
    monkeypatch.setattr(basis, "SLICE_PIVOTS", 1)
    monkeypatch.setattr("agppa_cli.solver.control.measuring.referee.PIVOTS_BETWEEN_SHOWS", 1)
    result = solve(MEDIUM, inner="approx", tol=1e-3, vertex=vertex, callback=lambda progress: progress.pivots > 0)
    assert (result.status, result.vertex) == (status, False)
    assert result.solution.e2 <= 1e-3
    assert ("not a vertex" in result.message) == (vertex == "on")


def test_a_large_model_keeps_its_accepted_point_when_the_budget_is_spent(monkeypatch):
    monkeypatch.setattr(SIMPLEX, "cheap", 0)
    monkeypatch.setattr(vertex_phase, "vertex_cost", lambda *_: 0.0)
    monkeypatch.setattr(SCHEDULING, "vertex_effort", 1e4)
    monkeypatch.setattr(SCHEDULING, "vertex_share", 0)
    result = solve(MEDIUM, inner="approx")
    assert (result.status, result.vertex, "simplex" in result.inner) == ("optimal", False, True)


def test_a_huge_model_with_a_small_core_gets_the_exact_point_of_that_core(monkeypatch):
    solves = ((lp, solve(model_of(lp))) for lp in map(reducible_program, range(99)))
    lp = next(lp for lp, result in solves if result.vertex and result.iterations > 2)
    monkeypatch.setattr(SIMPLEX, "tiny", 1e-9)
    monkeypatch.setattr(vertex_phase.VertexPhase, "_may_carry_back", lambda _: False)
    result = solve(model_of(lp), tol=1e-2)
    assert (result.status, result.vertex) == ("optimal", False) and result.solution.e2 < 1e-12


@pytest.mark.parametrize("tiny", [1e-9, INF])
def test_a_solve_resumes_among_the_pivots(tiny, monkeypatch):
    pivots_alone(monkeypatch)
    monkeypatch.setattr(SIMPLEX, "tiny", min(tiny, 1e30))
    monkeypatch.setattr(basis, "SLICE_PIVOTS", 20)
    states = []
    whole = solve(MEDIUM, hooks=Hooks(save=states.append, save_every=0))
    for state in states[::3]:
        assert_optimal_vertex(MEDIUM, solve(MEDIUM, hooks=Hooks(resume=state)))
    late = next(state for state in states if state["meter.pivots"] > 0.8 * whole.pivots)
    assert solve(MEDIUM, hooks=Hooks(resume=late)).pivots < 1.5 * whole.pivots


@needs_models
@pytest.mark.parametrize("name", ["bore3d", "degen2", "forplan", "perold", "scfxm1", "tuff"])
def test_public_models(name):
    model = read_model(MODELS / "netlib" / f"{name}.mps.gz", on_warning=lambda _: None)
    result = solve(model, tol=1e-8)
    assert_vertex(model, result, 1e-8)
    assert result.solution.objective == pytest.approx(solve_with_highs(model).objective, rel=1e-8)


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.booleans())
def test_pivots_alone_agree_with_highs(seed, presolve):
    model = model_of(reducible_program(seed))
    result = solve(model, inner="simplex", presolve=presolve)
    assert result.status == true_status(model) and set(result.inner) <= {"simplex"}
    if result.status == "optimal":
        assert_optimal_vertex(model, result)


def test_pivots_alone_count_as_iterations_and_go_on_from_a_basis():
    stopped, whole = solve(MEDIUM, inner="simplex", max_iter=30), solve(MEDIUM, inner="simplex")
    assert (stopped.status, stopped.iterations) == ("iteration_limit", 30) and whole.iterations == whole.pivots
    assert_optimal_vertex(MEDIUM, whole)
    assert solve(MEDIUM, inner="simplex", warm_start=whole).pivots == 0
