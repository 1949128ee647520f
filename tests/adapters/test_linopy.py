"""Through real linopy, against its own interface to HiGHS."""

import json

import linopy
import numpy as np
import pandas as pd
import pytest

from agppa_cli import FileError
from agppa_cli.adapters import linopy as adapter


def dispatch(sense="min", demand=(4, 9, 12), **kinds):
    """Two plants over three hours. One is out in the first hour, and the last hour has no reserve."""
    model = linopy.Model()
    hours, plants = pd.RangeIndex(3, name="hour"), pd.Index(["wind", "gas"], name="plant")
    running = pd.DataFrame([[False, True], [True, True], [True, True]], hours, plants)
    power = model.add_variables(0, 10, coords=[hours, plants], name="power", mask=running, **kinds)
    model.add_constraints(power.sum("plant") == pd.Series(demand, hours), name="balance")
    model.add_constraints(power.sel(plant="gas") >= 1, name="reserve", mask=pd.Series([True, True, False], hours))
    cost = (pd.Series([2.0, 30.0], plants) * power).sum()
    model.add_objective(cost if sense == "min" else -cost, sense=sense)
    return model


@pytest.mark.parametrize(("sense", "io_api"), [("min", None), ("max", "direct"), ("max", "lp")])
def test_values_and_prices_are_those_of_highs(sense, io_api):
    ours, theirs = dispatch(sense), dispatch(sense)
    assert ours.solve("agppa", io_api=io_api, tol=1e-9, threads=4) == theirs.solve("highs") == ("ok", "optimal")
    assert ours.objective.value == pytest.approx(theirs.objective.value) and ours.solver_model.status == "optimal"
    np.testing.assert_allclose(ours.solution["power"], theirs.solution["power"], atol=1e-6)
    for name in ("balance", "reserve"):
        np.testing.assert_allclose(ours.constraints[name].dual, theirs.constraints[name].dual, atol=1e-6)


def test_models_without_an_optimum_and_a_limit():
    assert dispatch(demand=(4, 9, 25)).solve("agppa") == ("warning", "infeasible")
    assert dispatch().solve("agppa", max_iter=0, presolve=False) == ("ok", "iteration_limit")
    model = linopy.Model()
    model.add_objective(1 * model.add_variables(name="free"))
    assert model.solve("agppa") == ("warning", "unbounded")


def test_integers_need_leave_to_be_relaxed():
    with pytest.raises(ValueError, match="relax=True"):
        dispatch(integer=True).solve("agppa")
    assert dispatch(integer=True).solve("agppa", relax=True) == ("ok", "optimal")


def test_the_default_solver_stays_as_it_was():
    assert linopy.available_solvers[-1] == adapter.NAME != linopy.available_solvers[0]
    assert adapter.NAME in linopy.solvers.quadratic_solvers


def test_an_infeasible_model_has_a_message_a_log_and_infeasibilities(tmp_path):
    model = dispatch(demand=(4, 9, 25))
    model.solve("agppa", log_fn=tmp_path / "log")
    (label,) = model.compute_infeasibilities()
    assert label == model.constraints["balance"].labels[2] and "balance[2]" in model.format_infeasibilities()
    assert "balance[2]" in model.solver.status.legacy_status
    assert json.loads((tmp_path / "log").read_text().splitlines()[-1])["status"] == "infeasible"
    conflict = adapter.find_conflict(model)
    assert conflict.variables == model.variables["power"].labels[2].values.tolist()
    assert str(conflict).startswith("balance[2]: power[2,wind] + power[2,gas] = 25")
    model.solve("highs")
    assert model.compute_infeasibilities() == [label]


def test_a_quadratic_cost_is_that_of_highs():
    ours, theirs = dispatch(), dispatch()
    for model, solver in ((ours, "agppa"), (theirs, "highs")):
        power = model.variables["power"]
        cross = (power.sel(plant="gas", drop=True) * power.sel(plant="wind", drop=True)).sum()
        model.add_objective((3 * power * power).sum() + cross + model.objective.expression, overwrite=True)
        assert model.solve(solver) == ("ok", "optimal")
    assert ours.objective.value == pytest.approx(theirs.objective.value)


def test_a_basis_and_a_solution_are_written_and_start_a_later_solve(tmp_path):
    first = dispatch()
    first.solve("agppa", basis_fn=tmp_path / "a.bas", solution_fn=tmp_path / "a.sol", keep_files=True, inner="pdhg")
    assert "x1 4" in (tmp_path / "a.sol").read_text()
    dispatch().solve("highs", basis_fn=tmp_path / "highs.bas")
    for name in ("a.bas", "highs.bas"):
        again = dispatch()
        assert again.solve("agppa", warmstart_fn=tmp_path / name) == ("ok", "optimal")
        assert again.solver_model.pivots == again.solver_model.iterations == 0
        assert again.objective.value == pytest.approx(first.objective.value)


def test_files_that_cannot_be_written(tmp_path, caplog):
    with pytest.raises(FileError, match="absent"):
        dispatch().solve("agppa", basis_fn=tmp_path / "absent" / "a.bas")
    dispatch(demand=(4, 9, 25)).solve("agppa", basis_fn=tmp_path / "a.bas")
    assert "a.bas is not written" in caplog.text and not list(tmp_path.iterdir())


def test_a_script_for_highs_runs_and_shows_progress_on_request(capfd):
    model = dispatch()
    with pytest.warns(UserWarning, match="parallel is ignored"):
        model.solve("agppa", solver="ipm", run_crossover="off", parallel="on", presolve="off", random_seed=1)
    assert list(model.solver_model.inner)[-1] == "interior" and capfd.readouterr().out == ""
    model.solve("agppa", log_to_console=True)
    assert "\nstatus     optimal\n" in capfd.readouterr().out
