"""What is done for large programs only, tried on small ones."""

import numpy as np
import pytest
import scipy.sparse as sp

from agppa_cli import solve
from agppa_cli.lp.certificates import check_certificate
from agppa_cli.lp.model import Point
from agppa_cli.lp.presolve import forecast, singletons
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.options import Options
from agppa_cli.solver.solve import solve_model
from agppa_cli.system.tasks import finish
from support.random_lp import make_model
from support.reference import e2, solve_with_highs


def many_singletons(seed):
    """A covering model, most of whose columns have one entry, and most of whose rows only bound one column."""
    rng = np.random.default_rng(seed)
    m, n, singles, bounds = 15, 20, 150, 200
    core = sp.random_array((m, n), density=0.3, rng=rng)
    alone = sp.coo_array((rng.uniform(0.2, 1, singles), (np.arange(singles) % m, np.arange(singles))))
    limits = sp.coo_array((rng.uniform(0.5, 2, bounds), (np.arange(bounds), rng.integers(n, size=bounds))), (bounds, n))
    A = sp.block_array([[core, alone], [limits, None]])
    row_lower = np.append(np.ones(m), np.full(bounds, -np.inf))
    row_upper = np.append(np.full(m, np.inf), rng.uniform(0.5, 3, bounds))
    lower = rng.uniform(0, 0.1, n + singles) * (rng.random(n + singles) < 0.3)
    return make_model(A, rng.uniform(0.1, 2, n + singles), row_lower, row_upper, lower, np.full(n + singles, np.inf))


@pytest.mark.parametrize("vertex", ["on", "off"])
@pytest.mark.parametrize("seed", range(8))
def test_a_thinned_model_has_the_same_optimum(monkeypatch, seed, vertex):
    monkeypatch.setattr(singletons, "MANY_LINES", 0)
    model = many_singletons(seed)
    assert sum(finish(singletons.remove_singletons(model.minimization())).rest.A.shape) < sum(model.A.shape) / 2
    result = solve(model, tol=1e-9, vertex=vertex)
    assert (result.status, result.vertex) == ("optimal", vertex == "on")
    assert result.solution.objective == pytest.approx(solve_with_highs(model).objective, rel=1e-7)
    assert e2(model, result.solution.x, result.solution.duals) <= 1e-9


def many_bound_rows(seed, crossing=False):
    """Free columns in a box of rows with one entry: of either sign, one- or two-sided, and some equalities."""
    rng = np.random.default_rng(seed)
    m, n, bounds = 12, 20, 200
    x, columns = rng.normal(size=n), np.append(np.arange(n), rng.integers(n, size=bounds - n))
    limits = sp.coo_array((rng.uniform(0.5, 2, bounds) * rng.choice([-1, 1], bounds), (np.arange(bounds), columns)))
    A = sp.vstack([limits, sp.random_array((m, n), density=0.4, rng=rng)])
    below, above = rng.uniform(0.1, 2, (2, m + bounds))
    below[:3] = above[:3] = 0
    below[n:][rng.random(m + bounds - n) < 0.5] = np.inf
    if crossing:
        below[5], above[5] = -50, 51
    return make_model(A, rng.normal(size=n), A @ x - below, A @ x + above, np.full(n, -np.inf), np.full(n, np.inf))


@pytest.mark.parametrize("seed", range(10))
def test_rows_that_became_bounds_get_their_duals_and_statuses_back(monkeypatch, seed):
    monkeypatch.setattr(singletons, "MANY_LINES", 0)
    model = many_bound_rows(seed)
    thinned = finish(singletons.remove_singletons(model.minimization()))
    rest = thinned.rest
    assert rest.A.shape[0] <= 12
    inner = solve(make_model(rest.A, rest.c, rest.row_lower, rest.row_upper, rest.lower, rest.upper)).solution
    basic = np.concatenate((inner.basis.columns, inner.basis.rows)) == "basic"
    (x, y), whole = thinned.restore_vertex(Point(inner.x, inner.duals), basic)
    assert e2(model, x, y) <= 1e-12
    assert whole[:20].all() and whole.sum() == 212 and y[whole[20:]] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("crossing", [True, False])
def test_a_thinned_model_is_proved_infeasible_through_its_bound_rows(monkeypatch, crossing):
    monkeypatch.setattr(singletons, "MANY_LINES", 0)
    model, notes = many_bound_rows(0, crossing), []
    if not crossing:
        model.row_lower[-1], model.row_upper[-1] = 1e3, np.inf
    result = solve_model(model, Options(), Hooks(note=notes.append))
    assert result.status == "infeasible" and not any("as read" in note for note in notes)
    assert check_certificate(model.minimization(), result.certificate).holds


def test_equalities_alone_do_not_earn_a_bulky_program_its_copy(monkeypatch):
    A = sp.random_array((300, 600), density=0.3, rng=np.random.default_rng(0))
    program = make_model(A, np.ones(600), np.ones(300), np.ones(300), np.zeros(600), np.ones(600)).minimization()
    assert finish(forecast.is_promising(program))
    monkeypatch.setattr(forecast, "LARGE", 0)
    assert not finish(forecast.is_promising(program))
