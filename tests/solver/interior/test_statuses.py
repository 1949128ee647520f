"""Whole solves by the interior method, against HiGHS and a plain check of their certificates."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import example, given, settings
from hypothesis import strategies as st

from agppa_cli.formats.reading import read_model_file
from agppa_cli.lp.model import Point
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.interior import central_path as path
from agppa_cli.solver.interior.tuning import INTERIOR
from agppa_cli.solver.options import Options
from agppa_cli.solver.solve import solve_model
from agppa_cli.solver.start import Start
from support.awkward_lp import awkward_model, rescaled
from support.outside import MODELS, needs_models
from support.random_lp import make_model, solvable_model
from support.reference import e2, solve_with_highs

INF = np.inf
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def solve(model, presolve=False, tol=1e-8, **more):
    result = solve_model(model, Options(inner="interior", tol=tol, presolve=presolve, vertex="off"), **more)
    assert result.status == "stalled" or "simplex" not in result.inner
    return result


def true_status(model):
    if solve_with_highs(replace(model, c=0 * model.c)).status == "infeasible":
        return "infeasible"
    return "optimal" if solve_with_highs(model).status == "optimal" else "unbounded"


def assert_plain_proof(model, certificate):
    vector = certificate.vector
    if certificate.kind == "farkas":
        reduced = -(model.A.T @ vector)
        bound = np.where(reduced > 0, model.lower, model.upper)
        bounded, used = np.isfinite(bound), vector != 0
        value = vector[used] @ np.where(vector > 0, model.row_lower, model.row_upper)[used]
        value += reduced[bounded] @ bound[bounded]
        violation = reduced[~bounded]
    else:
        value, activity = -model.sense * (model.c @ vector), model.A @ vector
        assert np.isinf(np.where(vector > 0, model.upper, model.lower)[vector != 0]).all()
        violation = activity[np.isfinite(np.where(activity > 0, model.row_upper, model.row_lower))]
    assert 0 < value < INF
    assert np.abs(violation).max(initial=0) <= 1e-8 * value


def assert_outcome(model, result, status, objective=None):
    assert result.status == status
    if status == "optimal":
        assert e2(model, result.solution.x, result.solution.duals) <= 1.001e-8
        objective = solve_with_highs(model).objective if objective is None else objective
        assert result.solution.objective == pytest.approx(objective, rel=1e-6, abs=1e-6)
    else:
        assert_plain_proof(model, result.certificate)


@settings(max_examples=400)
@given(st.integers(0, 10**6), st.sampled_from([5, 9, 30]), st.sampled_from([0, 2]), st.booleans())
@example(1065, 9, 0, False)  # a free row
@example(447, 12, 3, False)  # infeasible, with an improving ray
def test_awkward_models_get_the_status_that_highs_gives(seed, size, decades, presolve):
    plain = awkward_model(seed, size)
    model = rescaled(plain, seed, decades)
    assert_outcome(model, solve(model, presolve), true_status(plain), solve_with_highs(plain).objective)


@pytest.mark.parametrize("seed", range(40))
def test_the_limits_of_the_steps_prove_what_the_path_does_not(monkeypatch, seed):
    advance = path.Path.advance

    def advance_without_suspicion(*arguments):
        yield from advance(*arguments)

    monkeypatch.setattr(path.Path, "advance", advance_without_suspicion)
    monkeypatch.setattr(INTERIOR, "most_iterations", 30)
    model = awkward_model(seed)
    assert_outcome(model, solve(model), true_status(model))


def with_lines(model, rows=None, row_bounds=(), columns=None, costs=(), bounds=()):
    A, (row_lower, row_upper), (lower, upper) = model.A, row_bounds or ([], []), bounds or ([], [])
    A = A if rows is None else sp.vstack([A, sp.csc_array(rows)])
    A = A if columns is None else sp.hstack([A, sp.csc_array(columns)])
    vectors = (model.c, costs), (model.row_lower, row_lower), (model.row_upper, row_upper), (model.lower, lower)
    return make_model(A, *map(np.concatenate, (*vectors, (model.upper, upper))))


BASE = solvable_model(5, 150, 200, 0.03)
EQUAL = np.flatnonzero(BASE.row_lower == BASE.row_upper)
FREE = np.flatnonzero(np.isinf(BASE.lower) & np.isinf(BASE.upper))
NOISE = np.random.default_rng(0).normal(size=(200, 200))
STRUCTURES = {
    "tall": solvable_model(1, 600, 25, 0.2),
    "wide": solvable_model(2, 15, 900, 0.2),
    "dense": solvable_model(3, 60, 90, 1.0),
    "dense columns": with_lines(BASE, columns=NOISE[:150, :3], costs=[1, -1, 0], bounds=([-1] * 3, [1] * 3)),
    "dense rows": with_lines(BASE, NOISE[:3], ([-50] * 3, [50] * 3)),
    "free and empty rows": with_lines(BASE, [NOISE[0], np.zeros(200), np.zeros(200)], ([-INF, 0, -1], [INF, 0, INF])),
    "empty columns": with_lines(BASE, columns=np.zeros((150, 3)), costs=[1, 0, 0], bounds=([2, 0, -INF], [INF] * 3)),
    "dependent equalities": with_lines(BASE, 3 * BASE.A[EQUAL], (3 * BASE.row_lower[EQUAL],) * 2),
    "no interior": with_lines(BASE, BASE.A[EQUAL], (BASE.row_lower[EQUAL], np.full(EQUAL.size, INF))),
    "split free columns": with_lines(
        replace(BASE, lower=np.where(np.isin(np.arange(200), FREE), 0.0, BASE.lower)),
        columns=-BASE.A[:, FREE],
        costs=-BASE.c[FREE],
        bounds=(np.zeros(FREE.size), np.full(FREE.size, INF)),
    ),
    "huge bounds": replace(BASE, upper=np.where(np.isfinite(BASE.lower), np.minimum(BASE.upper, 1e9), BASE.upper)),
    "huge row bounds": with_lines(BASE, NOISE[:2], ([-1e12, -INF], [1e12, 1e15])),
    "bad scaling": rescaled(BASE, 0, 3),
    "no bounds": make_model(NOISE[:5, :8], NOISE[:5, :8].T @ np.ones(5), [1] * 5, [1] * 5, [-INF] * 8, [INF] * 8),
    "no rows": make_model(np.zeros((0, 2)), [1, -1], [], [], [1, 0], [INF, 4]),
    "no costs": replace(BASE, c=0 * BASE.c),
}


@pytest.mark.parametrize("presolve", [False, True])
@pytest.mark.parametrize("name", STRUCTURES)
def test_kinds_of_structure(name, presolve):
    result = solve(STRUCTURES[name], presolve)
    assert_outcome(STRUCTURES[name], result, "optimal")
    assert result.iterations <= 35


def test_a_warm_start_saves_iterations_and_a_bad_one_does_no_harm():
    first = solve(BASE).solution
    changed = replace(BASE, c=BASE.c + 1e-3 * NOISE[0] * np.isfinite(BASE.lower) * np.isfinite(BASE.upper))
    cold, warm = solve(changed), solve(changed, start=Start.at(Point(first.x, first.duals)))
    assert_outcome(changed, warm, "optimal")
    assert warm.iterations <= 0.7 * cold.iterations
    assert_outcome(changed, solve(changed, start=Start.at(Point(1e6 * NOISE[1], NOISE[2, :150]))), "optimal")


def test_a_warm_start_that_gains_no_digit_soon_is_given_up_for_a_cold_one(monkeypatch):
    first = solve(BASE).solution
    changed = replace(BASE, c=BASE.c + 1e-3 * NOISE[0] * np.isfinite(BASE.lower) * np.isfinite(BASE.upper))
    monkeypatch.setattr(INTERIOR, "warm_gain", 0.0)
    monkeypatch.setattr(INTERIOR, "warm_iterations", 1)
    warm = solve(changed, start=Start.at(Point(first.x, first.duals)))
    assert_outcome(changed, warm, "optimal")
    assert abs(warm.iterations - (solve(changed).iterations + 1)) <= 1


def test_a_solve_resumed_at_any_report_ends_in_the_same_point():
    states = []
    whole = solve(BASE, hooks=Hooks(save=states.append, save_every=0.0))
    for state in states[:-1:7]:
        resumed = solve(BASE, hooks=Hooks(resume=state))
        assert resumed.iterations == whole.iterations
        np.testing.assert_array_equal(resumed.solution.x, whole.solution.x)


def test_an_unreachable_tolerance_ends_as_stalled_near_the_optimum():
    result = solve(BASE, tol=1e-30)
    assert result.status == "stalled"
    assert result.solution.e2 < 1e-12


def public_model(folder, name):
    return read_model_file(MODELS / folder / f"{name}.mps.gz", warn=lambda _: None)


@needs_models
@pytest.mark.parametrize("name", ["afiro", "bore3d", "cycle", "degen2", "fit1d", "fit1p", "grow7", "perold", "scfxm1"])
@pytest.mark.parametrize("presolve", [False, True])
def test_public_models(name, presolve):
    model = public_model("netlib", name)
    assert_outcome(model, solve(model, presolve), "optimal")


@needs_models
@pytest.mark.parametrize("name", ["box1", "ceria3d", "ex72a", "klein1", "klein2", "pang", "qual"])
@pytest.mark.parametrize("presolve", [False, True])
def test_public_infeasible_models(name, presolve):
    model = public_model("infeasible", name)
    assert_outcome(model, solve(model, presolve), "infeasible")
