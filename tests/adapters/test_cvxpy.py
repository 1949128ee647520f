import cvxpy as cp
import numpy as np
import pytest

from agppa_cli.adapters.cvxpy import Agppa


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


def test_a_quadratic_objective_agrees_with_clarabel():
    linear = random_problem(cp.Minimize)
    x, factor = cp.hstack(linear.variables()), np.random.default_rng(1).normal(size=(3, 6))
    curved = cp.quad_form(x, factor.T @ factor) + cp.sum_squares(x - 1)
    problem = cp.Problem(cp.Maximize(-linear.objective.expr - curved), linear.constraints)
    assert answers(problem, solver=Agppa()) == pytest.approx(answers(problem, solver=cp.CLARABEL), abs=1e-5)
