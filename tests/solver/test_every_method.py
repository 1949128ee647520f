"""A seeded sample of solves by every method. tests/kernels/test_bounds_checked.py runs it with bounds checks too."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import Solver, build_model, find_conflict, solve
from agppa_cli.lp.presolve import forecast, singletons
from agppa_cli.solver.first_order import blocks
from agppa_cli.solver.linalg import matrix
from agppa_cli.solver.simplex.tuning import SIMPLEX
from agppa_cli.system import team
from support.random_lp import make_model, solvable_model
from support.random_qp import CURVATURES, planted, tangent_e2
from support.reducible_lp import reducible_program
from support.reference import solve_with_highs

FIRST_ORDER = ("approx", "katyusha", "adares", "newton")
CHOICES = [
    {},
    {"inner": "interior"},
    {"inner": "pdhg"},
    {"inner": "simplex", "ranging": True},
    *({"inner": inner, "form": form} for inner in FIRST_ORDER for form in ("primal", "dual")),
    {"inner": "approx", "agppai": True},
    {"preset": "paper"},
]


@pytest.mark.parametrize("options", CHOICES, ids=str)
@pytest.mark.parametrize(("seed", "rows", "columns"), [(0, 1, 1), (1, 7, 3), (2, 12, 21)])
def test_a_linear_program(options, seed, rows, columns):
    model = solvable_model(seed, rows, columns, density=0.4)
    result = solve(model, presolve=False, **options)
    assert result.solution.objective == pytest.approx(solve_with_highs(model).objective, rel=1e-3)


@pytest.mark.parametrize("options", [{}, {"inner": "approx"}, {"inner": "interior", "presolve": False}], ids=str)
@pytest.mark.parametrize("kind", CURVATURES)
def test_a_quadratic_program(options, kind):
    model, x = planted(3, kind)
    assert solve(model, **options).solution.objective == pytest.approx(model.objective_at(x), rel=1e-3)


@pytest.mark.parametrize("inner", ["interior", "pdhg", "approx", "simplex"])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_model_with_long_columns_and_a_dense_factor(inner, threads, monkeypatch):
    monkeypatch.setattr(team, "LEAST_SHARE", 50)
    monkeypatch.setattr(matrix, "TILE_BITS", 3)
    monkeypatch.setattr(blocks, "NEAR_ROWS", 0)
    monkeypatch.setattr(blocks, "TILE", 16)
    model = solvable_model(4, 90, 110, density=0.6)
    result = solve(model, inner=inner, threads=threads, tol=1e-3)
    assert result.solution.objective == pytest.approx(solve_with_highs(model).objective, rel=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_presolve_and_the_ways_back(seed, monkeypatch):
    monkeypatch.setattr(SIMPLEX, "tiny", 1e-9)
    monkeypatch.setattr(singletons, "MANY_LINES", 0 if seed % 3 == 0 else np.inf)
    monkeypatch.setattr(forecast, "SMALL_PROGRAM", 0 if seed % 5 == 0 else np.inf)
    lp = reducible_program(seed, solvable=seed % 2 == 0)
    model = make_model(lp.A, lp.c, lp.row_lower, lp.row_upper, lp.lower, lp.upper)
    result, expected = solve(model), solve_with_highs(model).status
    assert result.status == expected or expected == "unknown"
    assert result.status != "infeasible" or find_conflict(model, result).minimal


def test_edits_and_pivots_from_a_kept_basis():
    solver = Solver(solvable_model(5).with_fields(lower=np.full(30, -9.0), upper=np.full(30, 9.0)))
    solver.solve()
    solver.add_columns([-1], np.ones((20, 1)), 0, 1)
    solver.solve()
    solver.add_rows(np.ones((1, 31)), upper=50)
    solver.delete_rows([0])
    assert solver.solve().solution.objective == pytest.approx(solve_with_highs(solver.model).objective)


@pytest.mark.parametrize("kind", CURVATURES)
def test_edits_and_updates_of_a_kept_active_set(kind):
    model, rng = planted(3, kind, 20, 30)[0], np.random.default_rng(0)
    solver = Solver(model.with_fields(lower=np.maximum(model.lower, -9), upper=np.minimum(model.upper, 9)))
    for _ in range(4):
        assert tangent_e2(solver.model, solver.solve().solution) < 1e-9
        solver.set_costs(range(30), model.c + 0.05 * rng.normal(size=30))


def extreme_model(rng):
    """Numbers from 1e-300 to 1e300, which overflow in any formula that is not guarded."""
    rows, columns = rng.integers(1, 5, 2)

    def numbers(*shape):
        return rng.choice([0, 1, -1], shape) * np.where(rng.random(shape) < 0.5, 1, 10 ** rng.uniform(-300, 300, shape))

    row_lower, row_upper = np.sort(np.clip(numbers(2, rows), -1e19, 1e19), axis=0)
    Q = sp.diags_array(np.abs(numbers(columns))) if rng.random() < 0.3 else None
    return build_model(numbers(columns), numbers(rows, columns), row_lower=row_lower, row_upper=row_upper, Q=Q)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@settings(max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from(["auto", "interior", *FIRST_ORDER]), st.booleans(), st.booleans())
def test_extreme_numbers_end_in_a_status_and_not_in_an_exception(seed, inner, is_paper, has_huge_sigma):
    options = {"preset": "paper" if is_paper else "tuned", "parameters": {"sigma0": 1e300} if has_huge_sigma else {}}
    result = solve(extreme_model(np.random.default_rng(seed)), inner=inner, presolve=False, max_iter=60, **options)
    assert (result.solution is None) != (result.certificate is None)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_extreme_numbers_do_so_on_the_short_route_too(seed):
    solver = Solver(extreme_model(np.random.default_rng(seed)), time_limit=0.02)
    solver.set_Q(sp.diags_array(10 ** np.random.default_rng(seed).uniform(-300, 300, solver.model.c.size)))
    for result in (solver.solve(), solver.solve()):
        assert (result.solution is None) != (result.certificate is None)
