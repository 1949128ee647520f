"""The compact solver, from the start and after edits."""

import copy
import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import Options, Solver, build_model, solve
from agppa_cli.solver.memory import Memory
from agppa_cli.solver.quadratic import admission
from agppa_cli.solver.quadratic.compact import solver as compact
from agppa_cli.solver.quadratic.compact.corrections import ActiveSet
from agppa_cli.solver.quadratic.compact.system import System, system_of
from agppa_cli.solver.quadratic.compact.tuning import COMPACT
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import finish
from support.random_qp import CURVATURES, objective, planted, tangent_e2
from support.reference import solve_with_highs

seeds, kinds = st.integers(0, 10**6), st.sampled_from(CURVATURES)


def counted(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(name) or function(*arguments))
    return calls


def portfolio(size=40):
    rng = np.random.default_rng(0)
    factors = rng.normal(size=(size, 4))
    Q = factors @ factors.T + np.eye(size)
    return build_model(-rng.random(size), np.ones((1, size)), Q=Q, row_lower=1, row_upper=1, upper=0.1)


def drift(solver, seed):
    c = solver.model.c
    solver.set_costs(np.arange(c.size), c + 0.02 * np.random.default_rng(seed).normal(size=c.size))


def assert_solves(solver, **options):
    result = solver.solve(**options)
    assert result.status == "optimal" and tangent_e2(solver.model, result.solution) < 1e-10
    return result


def dense_factor(system):
    start, rows = system.pattern[:2]
    L = sp.csc_array((system.factor.entries, rows, start), (start.size - 1,) * 2).toarray() + np.eye(start.size - 1)
    return L * system.factor.pivots @ L.T


@settings(max_examples=40)
@given(seeds, kinds)
def test_the_factor_follows_the_nodes_that_join_and_leave(seed, kind):
    model, rng = planted(seed, kind, 10, 20, density=0.2)[0], np.random.default_rng(seed)
    system = finish(system_of(model.matrix, model.hessian, Memory(model, None, None), np.inf, np.inf))
    problem, factor = system.problem, system.factor
    factor.diagonal[:] = np.where(problem.is_row, 1.0, -1.0 - problem.curvature)
    K = sp.csr_array(problem.K[::-1], (30, 30)).toarray() + np.diag(factor.diagonal)
    factor.held[:] = held = rng.random(30) < 0.6
    assert finish(system.factorise(Usage(1))) == 0
    for _ in range(3):
        assert dense_factor(system) == pytest.approx(K * np.outer(held, held), abs=1e-9 * np.abs(K).max())
        system.factor_work = 10**7
        assert system.update(held := held ^ (rng.random(30) < 0.2), Usage(1)) and not factor.scratch.any()


@pytest.mark.parametrize("kind", CURVATURES)
def test_a_small_model_takes_the_short_route(kind):
    (model, x), shown = planted(3, kind, 20, 30), []
    result = solve(model, callback=shown.append)
    assert list(result.inner) == ["interior", "active set"] and result.solution.exact
    assert result.solution.objective == pytest.approx(objective(model, x), rel=1e-12)
    assert [each.objective for each in shown] == [result.solution.objective]
    assert solve(model, warm_start=result).iterations == 0


@settings(max_examples=40)
@given(seeds, kinds, st.booleans())
def test_each_edit_leads_to_its_planted_optimum(seed, kind, maximize):
    model, x = planted(seed, kind, maximize=maximize)
    solver, rng = Solver(model), np.random.default_rng(seed)
    for _ in range(4):
        assert solver.solve().solution.objective == pytest.approx(objective(solver.model, x), rel=1e-9, abs=1e-9)
        x = x + 0.1 * rng.normal(size=x.size)
        z, y = (rng.normal(size=size) * (rng.random(size) < 0.5) for size in model.A.shape[::-1])
        solver.set_bounds(range(x.size), x - (z <= 0), x + (z >= 0))
        solver.set_row_bounds(range(y.size), model.A @ x - (y <= 0), model.A @ x + (y >= 0))
        solver.set_costs(range(x.size), model.sense * (model.A.T @ y + z) - model.Q @ x)


def test_nothing_is_tested_ordered_or_factorised_again(monkeypatch):
    solver = Solver(portfolio())
    solver.solve()
    spies = (compact, "system_of"), (System, "is_plainly_convex"), (admission, "concavity")
    calls = [counted(monkeypatch, *spy) for spy in spies]
    factorisations = counted(monkeypatch, System, "factorise")
    for day in range(10):
        drift(solver, day)
        result = assert_solves(solver)
        assert result.iterations == 0 and result.solution.exact
    assert result.solution.objective == pytest.approx(solve_with_highs(solver.model).objective, rel=1e-6)
    assert calls == [[], [], []] and len(factorisations) < 5
    solver.set_coefficients([0], [0], [2.0])
    assert assert_solves(solver).iterations == 0 and list(map(len, calls)) == [1, 0, 0]


@pytest.mark.parametrize("edit", [lambda s: s.set_sense(True), lambda s: s.set_Q(s.model.Q - 2 * sp.eye_array(40))])
def test_convexity_is_tested_again_once_q_has_changed(edit):
    solver = Solver(portfolio())
    solver.solve()
    edit(solver)
    for _ in range(2):
        with pytest.raises(ValueError, match="not convex"):
            solver.solve()


@pytest.mark.parametrize("Q", [[[0, 1], [1, 1]], [[1, 1 + 1e-4], [1 + 1e-4, 1]], [[-1, 0], [0, 1]]])
def test_the_compact_factor_admits_no_saddle(Q):
    with pytest.raises(ValueError, match="not convex"):
        solve(build_model([0, 0], Q=Q, lower=-1, upper=1))


@pytest.mark.parametrize("upper", [0.01, -1.0])
def test_a_solver_comes_back_from_an_infeasible_edit(upper):
    solver = Solver(portfolio())
    first = solver.solve().solution.objective
    solver.set_bounds(range(40), upper=upper)
    assert solver.solve().status == "infeasible"
    solver.set_bounds(range(40), upper=0.1)
    assert assert_solves(solver).solution.objective == pytest.approx(first, rel=1e-12)


def test_a_large_model_is_solved_again_from_its_active_set(monkeypatch):
    monkeypatch.setattr(COMPACT, "most_size", 0)
    solver = Solver(portfolio())
    assert "ordering" in solver.solve().inner
    tests = counted(monkeypatch, admission, "concavity")
    for day in range(3):
        drift(solver, day)
        assert list(assert_solves(solver).inner) == ["active set"]
    assert not tests


def test_an_active_set_that_keeps_failing_is_seldom_tried(monkeypatch):
    monkeypatch.setattr(COMPACT, "warm_patience", 0)
    solver = Solver(portfolio())
    solver.solve()
    tries = counted(monkeypatch, compact.CompactSolver, "solve_warm")
    assert all(assert_solves(solver).iterations for _ in range(15)) and len(tries) == 4


def test_a_point_that_fails_the_tests_is_not_optimal(monkeypatch):
    model = portfolio()
    monkeypatch.setattr(ActiveSet, "_point", lambda _: model.minimization().origin())
    assert "ordering" in assert_solves(Solver(model)).inner


def test_limits_hold_and_leave_the_solver_whole():
    solver = Solver(portfolio())
    for day in range(2):
        assert solver.solve(time_limit=0).status == "time_limit"
        assert_solves(solver)
        drift(solver, day)
    assert "active set" not in solve(portfolio(), Options(memory_limit=1), tol=1e-3).inner


@pytest.mark.parametrize("copied", [copy.copy, lambda solver: pickle.loads(pickle.dumps(solver))])
def test_a_copy_goes_on_from_the_last_point(copied):
    solver = Solver(portfolio())
    first = solver.solve()
    drift(other := copied(solver), 0)
    assert assert_solves(other).iterations == 0
    assert solver.solve().solution.x == pytest.approx(first.solution.x, abs=1e-14)
