"""The persistent solver, against Pyomo's own interface to HiGHS."""

import io

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.common.util import IncompatibleModelError, NoFeasibleSolutionError, NoOptimalSolutionError

from agppa_cli.adapters.pyomo import NAME, Agppa

UNCHECKED = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}


def plan(sense=pyo.maximize):
    """It has a parameter in a cost, an entry, a bound, a row's bound and both constants."""
    model = pyo.ConcreteModel()
    model.p = pyo.Param(range(6), initialize=dict(enumerate([3.0, 2.0, 6.0, 9.0, 1.0, 5.0])), mutable=True)
    model.x = pyo.Var(range(4), bounds=(0, 7))
    x, p = model.x, model.p
    x[0].setub(p[2])
    model.used = pyo.Expression(expr=x[0] + p[1] * x[1] + 3 * x[2] + p[4])
    model.hours = pyo.Constraint(expr=model.used <= p[3])
    model.mix = pyo.Constraint(expr=(-1, x[1] - x[2], 5))
    model.cuts = pyo.ConstraintList()
    model.goal = pyo.Objective(expr=-int(sense) * (p[0] * x[0] + 4 * x[1] + x[2] + p[5]), sense=sense)
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return model


def answers(model):
    variables = [model.x[j] for j in range(3)]
    return [
        *(each.value for each in variables),
        *map(model.rc.get, variables),
        *map(model.dual.get, (model.hours, model.mix)),
    ]


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("factory", [pyo.SolverFactory, SolverFactory], ids=["older", "current"])
def test_values_duals_and_reduced_costs_are_those_of_highs(sense, factory, capfd):
    ours, theirs = plan(sense), plan(sense)
    factory(NAME).solve(ours)
    assert capfd.readouterr() == ("", "")
    SolverFactory("highs").solve(theirs)
    assert answers(ours) == pytest.approx(answers(theirs))


def toggle(constraint):
    constraint.deactivate() if constraint.active else constraint.activate()


EDITS = [
    lambda m, j, v: m.p[j].set_value(v),
    lambda m, j, v: m.p[j + 2].set_value(v),
    lambda m, j, v: m.x[j].setlb(v - 2),
    lambda m, j, v: m.x[j].fix(v),
    lambda m, j, v: m.x[j].unfix(),
    lambda m, j, v: m.cuts.add(m.x[j] + m.p[1] * m.x[3 - j] <= v + 4),
    lambda m, j, v: m.cuts and toggle(m.cuts[1 + j % len(m.cuts)]),
    lambda m, j, v: toggle(m.mix),
    lambda m, j, v: m.used.set_value(m.x[0] + v * m.x[j]),
    lambda m, j, v: m.goal.set_value(m.p[0] * m.x[j] - m.x[0] + v),
    lambda m, j, v: m.goal.set_sense(-m.goal.sense),
]


@settings(max_examples=15)
@given(
    st.lists(
        st.lists(st.tuples(st.sampled_from(EDITS), st.integers(0, 3), st.integers(0, 5)), max_size=3),
        min_size=4,
        max_size=4,
    )
)
def test_the_solver_follows_any_edits(rounds):
    model, solver = plan(), Agppa()
    for edits in rounds:
        for edit, place, number in edits:
            edit(model, place, number)
        ours, theirs = solver.solve(model, **UNCHECKED), SolverFactory("highs").solve(model, **UNCHECKED)
        assert ours.termination_condition == theirs.termination_condition
        assert ours.incumbent_objective == pytest.approx(theirs.incumbent_objective)


def test_a_quadratic_objective_follows_its_parameters_and_turns_linear():
    model, solver = plan(pyo.minimize), Agppa()
    x = model.x
    model.goal.set_value(model.p[0] * x[0] ** 2 + x[0] * x[1] + x[1] ** 2 - 3 * x[0] - 3 * x[1])
    for model.p[0], optimum in ((1, (1, 1)), (2, (3 / 7, 9 / 7))):
        solver.solve(model)
        assert (x[0].value, x[1].value) == pytest.approx(optimum)
    model.goal.set_value(-x[0])
    assert solver.solve(model).incumbent_objective == pytest.approx(-6)


def test_an_infeasible_model_has_a_message_and_a_conflict():
    model, solver = plan(), Agppa()
    model.order = pyo.Constraint(["north"], rule=lambda m, _: m.x[2] >= 3)
    with pytest.raises(NoOptimalSolutionError, match=r"order\[north\]"):
        solver.solve(model)
    with pytest.raises(NoFeasibleSolutionError, match="hours"):
        solver.solve(model, raise_exception_on_nonoptimal_result=False)
    conflict = solver.find_conflict()
    assert conflict.minimal and conflict.constraints[-1] is model.order["north"] and "x[0] >= 0" in str(conflict)


def test_a_constraint_that_was_refused_is_never_left_out():
    model, solver = plan(), Agppa()
    earlier = solver.solve(model)
    model.curved = pyo.Constraint(expr=model.x[0] * model.x[1] <= 1)
    for _ in range(2):
        with pytest.raises(IncompatibleModelError, match="curved"):
            solver.solve(model)
    with pytest.raises(RuntimeError, match="no longer valid"):
        earlier.solution_loader.get_vars()
    model.x[1].fix(1)
    solver.solve(model)
    assert model.x[0].value == pytest.approx(1)


def test_integers_are_relaxed_only_on_request_and_options_outlast_a_new_model():
    solver = pyo.SolverFactory(NAME)
    for relaxes in (False, True, True):
        model = plan()
        model.x[1].domain = pyo.Binary
        if relaxes:
            assert pyo.check_optimal_termination(solver.solve(model)) and model.x[1].value == pytest.approx(1)
        else:
            with pytest.raises(IncompatibleModelError, match="relax=True"):
                solver.solve(model)
            solver.options["relax"] = True


def test_tee_and_a_limit():
    options = {"presolve": "off", "solver": "pdlp"}
    results = Agppa().solve(plan(), tee=(log := io.StringIO()), time_limit=0, solver_options=options, **UNCHECKED)
    assert results.termination_condition == TerminationCondition.maxTimeLimit
    assert "\nstatus     time_limit\n" in log.getvalue() == results.solver_log
