"""Quadratic programs with planted answers."""

import csv
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import FileError, build_model, read_model, solve
from agppa_cli.formats.checkpoint import model_digest
from agppa_cli.lp.certificates import check_certificate
from agppa_cli.solver.hooks import Hooks
from support.outside import MODELS, needs_models
from support.random_qp import CURVATURES, objective, planted, tangent_e2

CASES = Path(__file__).parents[2] / "data" / "qp"
seeds, kinds = st.integers(0, 10**6), st.sampled_from(CURVATURES)
LONG_ROUTE = {"max_iter": 10**9}
routes = st.sampled_from([{}, LONG_ROUTE, LONG_ROUTE | {"presolve": False}])


def rows_of(table):
    return list(csv.DictReader(table.read_text().splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE))


@pytest.mark.parametrize("case", rows_of(CASES / "expected.tsv"), ids=lambda case: case["file"])
def test_the_cases_from_bug_reports(case):
    if case["status"] == "refused":
        with pytest.raises((FileError, ValueError), match=f"(?i){case['stderr_has']}"):
            solve(read_model(CASES / case["file"]))
        return
    result = solve(read_model(CASES / case["file"]))
    assert result.status == case["status"]
    assert not result.solution or result.solution.objective == pytest.approx(float(case["objective"]), rel=1e-8)


@settings(max_examples=200)
@given(seeds, kinds, st.sampled_from([1e-8, 1e-3, 1.0, 1e6]), st.booleans(), routes, st.sampled_from([0, 8, 20]))
def test_a_planted_optimum_is_found(seed, kind, scale, maximize, route, rows):
    model, x = planted(seed, kind, rows, scale=scale, maximize=maximize)
    result = solve(model, **route)
    solution = result.solution
    assert (result.status, result.vertex) == ("optimal", False)
    assert solution.objective == pytest.approx(objective(model, x), rel=1e-6, abs=1e-6)
    assert solution.objective == pytest.approx(objective(model, solution.x), rel=1e-12, abs=1e-12 * scale)
    reduced = model.c + model.Q @ solution.x - model.A.T @ solution.duals
    assert solution.reduced_costs == pytest.approx(reduced, abs=1e-9 * (1 + scale + np.abs(solution.duals).sum()))


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("route", [{}, LONG_ROUTE], ids=["short", "long"])
def test_the_finish_is_exact_where_the_optimum_is_unique(seed, route):
    model, x = planted(seed, "dense")
    solution = solve(model, tol=1e-3, **route).solution
    assert solution.exact and solution.x == pytest.approx(x, abs=1e-10)


@pytest.mark.parametrize("kind", CURVATURES)
@pytest.mark.parametrize(
    "options",
    [
        {"inner": "approx", "form": "primal"},
        {"inner": "approx", "form": "dual"},
        {"inner": "newton"},
        {"preset": "paper"},
    ],
    ids=str,
)
def test_first_order_methods_reach_it_too(kind, options):
    model, x = planted(1, kind, 20, 30, density=0.15)
    result = solve(model, tol=1e-6, vertex="off", **options)
    assert result.status == "optimal" and "interior" not in result.inner
    assert result.solution.objective == pytest.approx(objective(model, x), rel=1e-4)
    assert tangent_e2(model, result.solution) < 1e-4


def with_ray(model, rng):
    """Two new columns that cancel in A and in Q, and whose sum lowers the cost."""
    (m, n), column, mix = model.A.shape, rng.integers(-3, 4, (model.A.shape[0], 1)), rng.integers(-2, 3, model.c.size)
    curve = np.append(mix, [1, -1])
    Q = sp.block_diag([model.Q, np.zeros((2, 2))]).toarray() + np.outer(curve, curve)
    bounds = {"lower": np.append(model.lower, [0, 0]), "upper": np.append(model.upper, [np.inf] * 2)}
    A = sp.hstack([model.A, column, -column]) if m else np.zeros((0, n + 2))
    return build_model(
        np.append(model.c, [1, -2]), A, Q=Q, row_lower=model.row_lower, row_upper=model.row_upper, **bounds
    )


def with_conflict(model, rng):
    """Three new rows whose sum says that 0 is at least 1."""
    first, second = rng.integers(-3, 4, (2, model.c.size))
    A, bounds = (
        sp.vstack([model.A, np.array([first, second, -first - second])]),
        {"lower": model.lower, "upper": model.upper},
    )
    limits = {
        "row_lower": np.append(model.row_lower, [-1, -1, 3]),
        "row_upper": np.append(model.row_upper, [np.inf] * 3),
    }
    return build_model(model.c, A, Q=model.Q, **limits, **bounds)


@settings(max_examples=60)
@given(seeds, kinds, st.sampled_from([(with_ray, "unbounded"), (with_conflict, "infeasible")]))
def test_a_model_without_an_optimum_gets_a_proof(seed, kind, change):
    model = change[0](planted(seed, kind)[0], np.random.default_rng(seed))
    result = solve(model)
    assert result.status == change[1] and check_certificate(model.minimization(), result.certificate).holds
    if result.status == "unbounded":
        ray = result.certificate.vector
        assert model.c @ ray < 0 and model.Q @ ray == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_a_ray_is_found_that_is_gentle_beside_the_curvature(seed):
    model = with_ray(planted(seed, "singular", scale=1e6)[0], np.random.default_rng(seed))
    assert solve(model).status == "unbounded"


@pytest.mark.parametrize(("inner", "kind"), [("interior", "sparse"), ("approx", "diagonal"), ("approx", "sparse")])
def test_a_solve_resumes_and_starts_warm(inner, kind):
    (model, x), states = planted(2, kind, 60, 90, density=0.05), []
    whole = solve(model, inner=inner, vertex="off")
    solve(model, inner=inner, vertex="off", max_iter=whole.iterations // 2, hooks=Hooks(save=states.append))
    resumed = solve(model, inner=inner, vertex="off", hooks=Hooks(resume=states[-1]))
    assert resumed.solution.objective == pytest.approx(objective(model, x), rel=1e-4)
    assert resumed.iterations <= 1.6 * whole.iterations
    assert solve(model, inner=inner, vertex="off", warm_start=whole).iterations < whole.iterations / 2


def test_a_checkpoint_tells_models_apart_by_q():
    model = planted(0)[0]
    assert len({model_digest(model.with_fields(Q=Q)) for Q in (model.Q, 2 * model.Q, None)}) == 3


@pytest.mark.parametrize(
    "options", [{"ranging": True}, {"vertex": "on"}, {"inner": "pdhg"}, {"inner": "simplex"}, {"agppai": True}]
)
def test_what_has_no_meaning_is_refused_before_solving(options):
    with pytest.raises(ValueError, match=r"^the objective is quadratic, so the model has no [\w ]+$"):
        solve(planted(0)[0], callback=pytest.fail, **options)


@needs_models
@pytest.mark.parametrize("name", ["LISWET1", "LISWET7", "VALUES", "QFORPLAN", "HS268", "YAO", "CVXQP3_M"])
def test_public_models(name):
    folder = MODELS.parent / "qp"
    optimum = next(float(row["objective"]) for row in rows_of(folder / "optima.tsv") if row["instance"] == name)
    result = solve(read_model(folder / "maros-meszaros" / f"{name}.qps.gz", on_warning=lambda _: None))
    assert (result.status, result.solution.objective) == ("optimal", pytest.approx(optimum, rel=1e-4, abs=1e-6))


def test_a_tiny_violation_with_huge_duals_is_not_taken_for_the_optimum():
    """The convex curve nearest to a concave one is a straight line, yet the concave one is feasible to 1e-7."""
    size = 10_000
    t, rows = np.linspace(0, 1, size), sp.diags([1.0, -2.0, 1.0], [0, 1, 2], (size - 2, size))
    arch = np.sin(np.pi * t)
    model = build_model(-arch, rows, Q=sp.identity(size), row_lower=0, lower=None)
    assert solve(model).solution.x == pytest.approx(np.full(size, arch.mean()), abs=1e-5)
