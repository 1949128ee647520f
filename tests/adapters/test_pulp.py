"""These tests hold for PuLP 3 and for PuLP 4, whichever is installed."""

import pulp
import pytest

from agppa_cli.adapters.pulp import PULP_4, Agppa, find_conflict


def variable(problem, name, *bounds, **settings):
    return getattr(problem, "add_variable", pulp.LpVariable)(name, *bounds, **settings)


def constraints(problem):
    return problem.constraints() if callable(problem.constraints) else list(problem.constraints.values())


def status(problem, solver):
    outcome = problem.solve(solver)
    return outcome.status.name if PULP_4 else pulp.LpStatus[outcome].replace(" ", "")


def sample(sense=pulp.LpMinimize):
    problem = pulp.LpProblem("sample", sense)
    x, y, z = (variable(problem, name, 0) for name in "xyz")
    free, capped = variable(problem, "free"), variable(problem, "capped", None, 2)
    problem += sense * (-3 * x - y + z + 0.5 * free - capped) + 10
    problem += x + y + z <= 4, "cap"
    problem += y + z >= 1, "need"
    problem += free - x == -7, "link"
    problem += x + capped <= 50, "loose"
    problem += x + y >= -5
    return problem


def answers(problem, solver):
    """With the duals of the minimisation, as PuLP 3's interface to HiGHS negates the costs of a maximisation."""
    assert status(problem, solver) == "Optimal"
    numbers = [number for column in problem.variables() for number in (column.varValue, problem.sense * column.dj)]
    return numbers + [number for row in constraints(problem) for number in (problem.sense * row.pi, row.slack)]


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
def test_values_duals_and_slacks_agree_with_highs(sense):
    problem = sample(sense)
    ours = answers(problem, Agppa(tol=1e-10))
    assert ours == pytest.approx(answers(sample(), pulp.HiGHS(msg=False)), abs=1e-6)
    assert pulp.value(problem.objective) == pytest.approx(10 - 14 * sense)
    assert problem.solverModel.solution.objective == pytest.approx(10 - 14 * sense)


def test_a_problem_that_turns_infeasible_keeps_no_old_values():
    problem = sample()
    assert status(problem, Agppa()) == "Optimal"
    problem += pulp.lpSum(column for column in problem.variables() if column.name in "xyz") >= 5
    assert status(problem, Agppa()) == "Infeasible"
    assert {column.varValue for column in problem.variables()} == {None}


def test_unbounded_limited_and_without_an_objective():
    problem = pulp.LpProblem("small", pulp.LpMaximize)
    x, y = variable(problem, "x", 0), variable(problem, "y", 0)
    problem += x - y == 1
    assert status(problem, Agppa(tol=1e-9)) == "Optimal"
    assert x.varValue - y.varValue == pytest.approx(1)
    problem += x + y
    assert status(problem, Agppa()) == "Unbounded"
    assert status(sample(), Agppa(timeLimit=0, presolve=False).copy()) == ("TimeLimit" if PULP_4 else "NotSolved")


def test_initial_values_are_the_warm_start():
    problem = sample()
    start = {"x": 2, "y": 1, "z": 1, "free": -5, "capped": 1}
    for column in problem.variables():
        column.setInitialValue(start[column.name])
    problem.solve(Agppa(warmStart=True, max_iter=0, presolve=False))
    assert {column.name: column.varValue for column in problem.variables()} == pytest.approx(start)


def test_integers_are_relaxed_only_on_request():
    problem = pulp.LpProblem("integer", pulp.LpMaximize)
    x = variable(problem, "x", 0, cat=pulp.LpInteger)
    problem += x
    problem += 2 * x <= 3
    with pytest.raises(pulp.PulpSolverError, match="mip=False"):
        problem.solve(Agppa())
    assert status(problem, Agppa(mip=False, tol=1e-9)) == "Optimal"
    assert x.varValue == pytest.approx(1.5)


def test_a_bad_option_is_refused_at_once():
    with pytest.raises(ValueError, match="tol must be"):
        Agppa(tol=-1)


def test_threads_is_taken_as_by_pulps_own_solvers():
    problem = pulp.LpProblem("one")
    problem += 2 * variable(problem, "x", 3)
    assert status(problem, Agppa(threads=2).copy()) == "Optimal" and pulp.value(problem.objective) == pytest.approx(6)


def test_the_solver_is_found_by_name_and_from_its_dictionary():
    solver = pulp.getSolverFromDict(pulp.getSolver("AGPPA", timeLimit=60, tol=1e-9).toDict())
    assert isinstance(solver, Agppa) and solver.timeLimit == 60 and status(sample(), solver) == "Optimal"


def test_msg_and_logpath_get_the_progress_and_the_summary(tmp_path, capfd):
    with pytest.warns(UserWarning, match="gapRel is ignored; agppa's nearest option is tol"):
        sample().solve(Agppa(gapRel=0.1, logPath=str(tmp_path / "log")))
    assert capfd.readouterr() == ("", "")
    sample().solve(Agppa(msg=True))
    for text in (capfd.readouterr().out, (tmp_path / "log").read_text()):
        assert "5 rows, 5 columns" in text and " method\n" in text and "\nobjective  -4\n" in text


def test_messages_and_conflicts_have_the_problems_names():
    problem = sample()
    x, y, z = (column for column in problem.variables() if column.name in "xyz")
    problem += x + y + z >= 5, "order"
    problem.solve(Agppa())
    assert "cap" in problem.solverModel.message and "order" in problem.solverModel.message
    assert [row.name for row in find_conflict(problem).constraints] == ["cap", "order"]
    problem.get_constraint_by_name("order").changeRHS(4)  # so that the last certificate is out of date
    with pytest.raises(ValueError, match="only an infeasible model"):
        find_conflict(problem)
    y.upBound = z.upBound = 0.25
    assert str(conflict := find_conflict(problem)) == "need: y + z >= 1\ny <= 0.25, z <= 0.25"
    assert [column.name for column in conflict.variables] == ["y", "z"]
