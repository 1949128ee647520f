"""The interface for optlang, against optlang's own to GLPK. The tests of COBRApy are skipped without it."""

import copy
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from optlang import glpk_interface

from agppa_cli.adapters import optlang as ours
from support.recipes import names_after_recipe


def shop(interface=ours):
    x, y, z = (interface.Variable(name, lb=0, ub=6) for name in ("chairs", "tables", "stools"))
    rows = [
        interface.Constraint(x + 2 * y + z + 1, ub=9, name="hours"),
        interface.Constraint(x - z, lb=-3, ub=7, name="mix"),
    ]
    return interface.Model("shop", interface.Objective(3 * x + 4 * y + z + 5), [x, y, z], rows)


def answers(model):
    vectors = (model.primal_values, model.reduced_costs, model.constraint_values, model.shadow_prices)
    return [model.objective.value, *(value for vector in vectors for value in vector.values())]


def test_values_and_duals_are_those_of_glpk_in_every_copy(capfd):
    theirs = shop(glpk_interface)
    model = ours.Model.clone(theirs)
    model.configuration.timeout = 60
    assert model.variables.chairs.primal is None and model.optimize() == theirs.optimize() == "optimal"
    for other in (model, copy.copy(model), pickle.loads(pickle.dumps(model))):
        assert answers(other) == pytest.approx(answers(theirs)) and other.configuration.timeout == 60
    for other in (glpk_interface.Model.clone(model), ours.Model.from_lp(model.to_lp())):
        assert other.optimize() == "optimal" and other.primal_values == pytest.approx(theirs.primal_values)
    assert capfd.readouterr() == ("", "")
    model.configuration.verbosity = 2
    model.optimize()
    assert "\nobjective  27\n" in capfd.readouterr().out


def add_variable(model, variable, row, number):
    model.add(new := model.interface.Variable(f"after_{model.variables[-1].name}", lb=-1, ub=number))
    model.update()
    row.set_linear_coefficients({new: 1})
    model.objective.set_linear_coefficients({new: number})


def add_row(model, variable, row, number):
    sides = {"ub": number, "name": f"after_{model.constraints[-1].name}"}
    model.add(model.interface.Constraint(2 * variable - model.variables[0], **sides))


EDITS = [
    add_variable,
    add_row,
    lambda model, variable, row, number: variable.set_bounds(number - 2, number + 1),
    lambda model, variable, row, number: setattr(row, "ub", number + 2),
    lambda model, variable, row, number: row.set_linear_coefficients({variable: number - 1}),
    lambda model, variable, row, number: model.objective.set_linear_coefficients({variable: number - 2}),
    lambda model, variable, row, number: setattr(model, "objective", model.interface.Objective(variable + number)),
    lambda model, variable, row, number: setattr(model.objective, "direction", ("min", "max")[number % 2]),
    lambda model, variable, row, number: len(model.constraints) > 1 and model.remove(row),
    lambda model, variable, row, number: len(model.variables) > 1 and model.remove(variable),
]
STEP = st.tuples(st.sampled_from(EDITS), st.integers(0, 5), st.integers(0, 5), st.integers(0, 5))


@settings(max_examples=25)
@given(st.lists(st.lists(STEP, max_size=4), min_size=4, max_size=4))
def test_the_solver_follows_any_edits(rounds):
    model = shop()
    for steps in rounds:
        for edit, j, i, number in steps:
            edit(
                model, model.variables[j % len(model.variables)], model.constraints[i % len(model.constraints)], number
            )
        theirs = glpk_interface.Model.clone(model)  # by way of the expressions, which the Solver never sees
        assert model.optimize() == theirs.optimize()
        if model.status == "optimal":
            values = {variable: variable.primal for variable in model.variables}
            assert model.objective.value == pytest.approx(theirs.objective.value)
            for row in model.constraints:
                assert row.primal == pytest.approx(float(row.expression.subs(values)))


def test_a_quadratic_objective_and_changes_in_place():
    model = shop()
    x, y, z = model.variables
    model.objective = ours.Objective((x - 6) ** 2 + (y - 6) ** 2 + x * z, direction="min")
    with pytest.raises(ValueError, match="stools"):
        model.optimize()
    model.objective -= x * z
    model.constraints.hours.__iadd__(2 * z)
    for other in (model, copy.deepcopy(model), ours.Model.from_lp(model.to_lp())):
        assert other.optimize() == "optimal" and other.objective.value == pytest.approx(20)
    assert (x.primal, y.primal, z.dual) == pytest.approx((4, 2, 12))


def test_values_outlast_edits_and_a_conflict_has_the_current_names():
    model = shop()
    model.optimize()
    model.remove("chairs")
    model.add(order := ours.Constraint(model.variables.tables, lb=5, name="order"))
    model.constraints.hours.name = "labour"
    conflict = model.find_conflict()
    assert conflict.constraints == [model.constraints.labour, order] and conflict.variables == [model.variables.stools]
    assert model.variables.tables.primal == pytest.approx(1) and order.dual is None
    assert model.optimize() == "infeasible" and "labour" in model.result.message
    assert math.isnan(model.variables.tables.primal) and model.objective.value is None


def test_what_is_refused_leaves_the_model_usable():
    model = shop()
    x, y, _ = model.variables
    for expression in (x * y, x**3, 1 / x):
        with pytest.raises(ValueError, match="only linear"):
            ours.Constraint(expression, ub=1)
    model.constraints.hours.set_linear_coefficients({y: math.nan})
    with pytest.raises(ValueError, match="tables in hours is nan"):
        model.optimize()
    model.constraints.hours.set_linear_coefficients({y: 4})
    y.type = "integer"
    with pytest.raises(ValueError, match="tables is one"):
        model.optimize()
    model.configuration.options["relax"] = True
    assert model.optimize() == "optimal" and y.primal == pytest.approx(0.5)


def test_the_recipe_for_cobrapy_gives_the_values_of_glpk():
    cobra = pytest.importorskip("cobra")
    found = names_after_recipe("from cobra")
    model, analysis = cobra.io.load_model("textbook"), cobra.flux_analysis
    assert found["model"].problem is ours and model.problem is glpk_interface
    assert found["fluxes"].objective_value == pytest.approx(analysis.pfba(model).objective_value)
    ranges = analysis.flux_variability_analysis(model, fraction_of_optimum=0.9, processes=1)
    np.testing.assert_allclose(found["ranges"], ranges, atol=1e-6)
    growth = analysis.single_gene_deletion(model, processes=1).growth
    np.testing.assert_allclose(np.sort(found["deletions"].growth), np.sort(growth), atol=1e-6)
    distance = ((found["adjusted"].fluxes - found["fluxes"].fluxes) ** 2).sum()
    assert found["adjusted"].objective_value == pytest.approx(distance) and distance > 1
