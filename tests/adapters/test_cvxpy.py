import cvxpy as cp
import numpy as np
import pytest
from packaging.version import Version

from agppa_cli.adapters.cvxpy import Agppa, find_conflict
from support.recipes import names_after_recipe

recent = pytest.mark.skipif(Version(cp.__version__) < Version("1.9"), reason="needs CVXPY 1.9")


def random_problem(sense):
    rng = np.random.default_rng(0)
    A, B, inside = rng.normal(size=(10, 6)), rng.normal(size=(2, 6)), rng.random(6)
    x, y = cp.Variable(4, bounds=[-1, 2]), cp.Variable(2, nonneg=True)
    both = cp.hstack([x, y])
    constraints = [A @ both <= A @ inside + 1, B @ both == B @ inside, -cp.sum(y) >= -1.9]
    return cp.Problem(sense(rng.normal(size=6) @ both + 5), constraints)


def answers(problem, **settings):
    value = problem.solve(**settings)
    duals = [constraint.dual_value for constraint in problem.constraints]
    return np.hstack([value, problem.solution.opt_val, *(variable.value for variable in problem.variables()), *duals])


@pytest.mark.parametrize("sense", [cp.Minimize, cp.Maximize])
def test_values_and_duals_agree_with_highs(sense):
    problem = random_problem(sense)
    ours = answers(problem, solver=Agppa(), tol=1e-10)
    assert (problem.status, problem.solver_stats.solver_name) == ("optimal", "AGPPA")
    assert problem.solver_stats.extra_stats.solution.e2 <= 1e-10
    assert ours == pytest.approx(answers(problem, solver=cp.HIGHS), abs=1e-6)


def test_a_norm_with_a_parameter_is_solved_again_from_the_last_point():
    x, target, solver = cp.Variable(), cp.Parameter(3, value=[1.0, 2.0, 9.0]), Agppa(tol=1e-9, presolve=False)
    problem = cp.Problem(cp.Minimize(cp.norm1(x - target)))
    assert problem.solve(solver=solver) == pytest.approx(8)
    assert problem.solve(solver=solver, max_iter=0) == pytest.approx(8)
    target.value = [1.0, 4.0, 7.0]
    assert (problem.solve(solver=solver), x.value) == pytest.approx((6, 4))


def test_statuses():
    x = cp.Variable(2, nonneg=True)
    infeasible = cp.Problem(cp.Minimize(cp.sum(x)), [cp.sum(x) <= 1, cp.sum(x) >= 2])
    unbounded = cp.Problem(cp.Maximize(cp.sum(x)))
    assert (infeasible.solve(solver=Agppa()), infeasible.status) == (np.inf, "infeasible")
    assert (unbounded.solve(solver=Agppa()), unbounded.status) == (np.inf, "unbounded")
    limited = random_problem(cp.Minimize)
    with pytest.warns(UserWarning, match="inaccurate"):
        limited.solve(solver=Agppa(), max_iter=1)
    assert limited.status == "user_limit"


def test_cones_and_integers_are_refused():
    for objective in (cp.norm(cp.Variable(2) - 1), cp.abs(cp.Variable(integer=True) - 0.5)):
        with pytest.raises(cp.SolverError):
            cp.Problem(cp.Minimize(objective)).solve(solver=Agppa())


def test_the_bounds_of_variables_hold():
    x, y = cp.Variable(2, bounds=[-1, 2]), cp.Variable(nonneg=True)
    problem = cp.Problem(cp.Minimize(x[0] - x[1] + y), [x <= 9, x >= -9, y >= -9])
    assert problem.solve(solver=Agppa(), tol=1e-9) == pytest.approx(-3)


def test_a_new_solver_object_starts_from_the_last_point_too():
    problem = random_problem(cp.Minimize)
    optimum = problem.solve(solver=Agppa())
    assert (problem.solve(solver=Agppa(), max_iter=0), problem.status) == (pytest.approx(optimum), "optimal")


@recent
def test_a_quadratic_objective_agrees_with_clarabel():
    linear = random_problem(cp.Minimize)
    x, factor = cp.hstack(linear.variables()), np.random.default_rng(1).normal(size=(3, 6))
    curved = cp.quad_form(x, factor.T @ factor) + cp.sum_squares(x - 1)
    problem = cp.Problem(cp.Maximize(-linear.objective.expr - curved), linear.constraints)
    assert answers(problem, solver=Agppa()) == pytest.approx(answers(problem, solver=cp.CLARABEL), abs=1e-5)


def test_the_name_works_in_a_solver_path_and_changes_no_default():
    x = cp.Variable(2)
    for objective, solver in ((cp.norm1(x - 1), "AGPPA"), (cp.norm(x - 1), "CLARABEL")):
        problem = cp.Problem(cp.Minimize(objective), [x <= 0])
        problem.solve(solver_path=[("AGPPA", {"tol": 1e-8}), "CLARABEL"])
        assert problem.solver_stats.solver_name == solver
        problem.solve()
        assert problem.solver_stats.solver_name != "AGPPA"
    assert "AGPPA" in cp.installed_solvers()


@pytest.mark.parametrize("is_curved", [False, pytest.param(True, marks=recent)])
def test_new_parameters_anywhere_edit_the_same_solver(is_curved):
    rng = np.random.default_rng(0)
    A, b, c, weight = cp.Parameter((3, 4)), cp.Parameter(3), cp.Parameter(4), cp.Parameter(nonneg=True)
    x = cp.Variable(4, bounds=[-1, 1])
    objective = cp.Minimize(c @ x + weight * cp.sum_squares(x) if is_curved else c @ x + weight)
    ours, theirs = (cp.Problem(objective, [A[:2] @ x <= b[:2], A[2] @ x == b[2] * x[0]]) for _ in range(2))
    solvers = []
    for changed in ((A, b, c, weight), (b,), (A,), (c,), (weight,), (A, b), (A, weight)):
        for parameter in changed:
            parameter.value = (rng.random(parameter.shape) * (rng.random(parameter.shape) < 0.7)).round(2)
        assert ours.solve(solver="AGPPA") == pytest.approx(theirs.solve(solver=cp.CLARABEL), abs=1e-6)
        solvers.append(ours._solver_cache["AGPPA"][0])
    assert all(solver is solvers[0] for solver in solvers)


@recent
def test_an_infeasible_problem_has_a_farkas_vector_and_a_conflict():
    x, spare = cp.Variable((2, 3), nonneg=True, name="x"), cp.Variable(name="spare")
    supply, demand = cp.sum(x, axis=1) == [1, 9], x[0, 1:] >= [2, 0]
    problem = cp.Problem(cp.Minimize(cp.sum(x) + cp.abs(spare)), [spare <= 3, supply, demand])
    assert problem.solve(solver="AGPPA") == np.inf
    weights = np.outer(supply.dual_value, np.ones(3)) - [[0, *demand.dual_value], [0, 0, 0]]
    assert (
        weights.min() >= -1e-12 and demand.dual_value.min() >= 0
    )  # so the weighted sum of the left sides is not negative
    assert supply.dual_value @ [1, 9] - demand.dual_value @ [2, 0] < 0
    assert f"constraint{demand.id}[0]" in problem.solver_stats.extra_stats.message
    conflict = find_conflict(problem)
    assert [each.id for each in conflict.constraints] == [supply.id, demand.id] and conflict.variables[0] is x
    assert f"constraint{supply.id}[0]: x[0,0] + x[0,1] + x[0,2] = 1" in str(conflict)


def test_only_verbose_prints(capfd):
    problem = random_problem(cp.Minimize)
    problem.solve(solver="AGPPA")
    assert capfd.readouterr() == ("", "")
    problem.solve(solver="AGPPA", verbose=True)
    assert "\nstatus     optimal\n" in capfd.readouterr().out


def test_the_recipe_for_skfolio_gives_the_portfolio_of_clarabel():
    pytest.importorskip("skfolio")
    found = names_after_recipe("from skfolio")
    theirs = found["optimization"].MeanRisk(risk_measure=found["RiskMeasure"].CVAR).fit(found["returns"])
    assert found["weights"] == pytest.approx(theirs.weights_, abs=1e-3)  # as the risk is nearly flat at its least
