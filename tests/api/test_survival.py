"""A Solver and a Model under what programs do to them: copies, pickles, read-only arrays and a Ctrl-C."""

import copy
import itertools
import pickle
import sys

import numpy as np
import pytest

from agppa_cli import Solver, build_model, find_conflict, solve, write_model
from support.random_lp import solvable_model
from support.random_qp import planted

EDITS = {
    "set_costs": ([0, 1], [-4, -3]),
    "set_bounds": ([0, 1], [0.5, 0.25], [1, 0.5]),
    "set_row_bounds": ([0], 0.5, 1),
    "set_coefficients": (["r0", 1], "x1", [0, 3]),
    "set_sense": (True,),
    "add_columns": ([-3], [[1], [2]], 0, 4),
    "add_rows": ([[0, 1, 2]], None, 1),
    "delete_columns": ([1],),
    "delete_rows": ([0],),
}


def small_solver():
    solver = Solver(build_model([-1, -2, -1], [[1, 1, 1], [1, 0, 2]], row_upper=[2, 3], upper=5), inner="simplex")
    solver.solve()
    return solver


def contents(solver):
    model = solver.model
    vectors = model.c, model.lower, model.upper, model.row_lower, model.row_upper, model.A.toarray()
    return [*(vector.tolist() for vector in vectors), list(model.column_names), list(model.row_names), model.maximize]


def read_only(thing):
    """As joblib, Dask and Ray hand it to a worker."""
    buffers = []
    stream = pickle.dumps(thing, 5, buffer_callback=buffers.append)
    return pickle.loads(stream, buffers=[bytes(buffer.raw()) for buffer in buffers])


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each)), read_only])
def test_a_copy_follows_its_own_edits_alone(clone, edit):
    original, expected = small_solver(), small_solver()
    for solver in (original, expected):
        solver.add_columns([-1], [[1], [1]])
        solver.delete_columns([3])
    other, before = clone(original), contents(original)
    for solver in (other, expected):
        getattr(solver, edit)(*EDITS[edit])
    assert (contents(other), contents(original)) == (contents(expected), before)
    assert other.solve().solution.objective == pytest.approx(solve(expected.model).solution.objective)


def is_interrupted(action, line):
    """Runs the action with a Ctrl-C at that line of agppa's."""
    lines = itertools.count()

    def trace(frame, event, _):
        if event == "line" and next(lines) == line:
            raise KeyboardInterrupt
        return trace if frame.f_globals.get("__name__", "").startswith("agppa") else None

    sys.settrace(trace)
    try:
        action()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(None)
    return False


@pytest.mark.parametrize("edit", EDITS)
def test_after_a_ctrl_c_at_any_line_an_edit_has_happened_whole_or_not_at_all(edit):
    def change(solver):
        getattr(solver, edit)(*EDITS[edit])
        return solver

    outcomes = [(contents(each), each.solve().solution.objective) for each in (small_solver(), change(small_solver()))]
    for line in itertools.chain(range(250), itertools.count(250, 7)):
        solver = small_solver()
        if not is_interrupted(lambda: change(solver).solve(), line):  # noqa: B023
            break
        assert (contents(solver), pytest.approx(solver.solve().solution.objective)) in outcomes, line
    assert line > 250


@pytest.mark.parametrize("model", [solvable_model(1), solvable_model(2, maximize=True), planted(1)[0]])
@pytest.mark.parametrize("options", [{}, {"presolve": False, "inner": "approx", "tol": 1e-7}])
def test_a_model_with_read_only_arrays_solves(model, options, tmp_path):
    result = solve(model, **options)
    frozen, start = read_only((model, result))
    assert not frozen.c.flags.writeable
    for found in (solve(frozen, **options), solve(frozen, warm_start=start), Solver(frozen).solve()):
        assert found.solution.objective == pytest.approx(result.solution.objective, rel=1e-5)
    write_model(tmp_path / "model.mps", frozen, on_warning=lambda _: None)


def test_a_read_only_model_has_a_conflict():
    model = build_model([1, 1], [[1, 1], [1, 1], [1, 0]], row_lower=[3, -np.inf, 0], row_upper=[np.inf, 2, 9])
    assert find_conflict(*read_only((model, solve(model)))).rows.tolist() == [0, 1]


@pytest.mark.parametrize("parameters", [[np.ma.masked], {"rho": np.ma.masked}, {1: 0.5}, "rho", None])
def test_bad_parameters_are_named(parameters):
    with pytest.raises(ValueError, match=r"^(parameters|rho) must"):
        solve(build_model([1]), parameters=parameters)


@pytest.mark.parametrize("name", [5, b"x", "\ud800"])
@pytest.mark.parametrize("argument", ["name", "column_names"])
def test_a_name_that_is_not_text_is_named(argument, name):
    with pytest.raises(ValueError, match=f"^{argument} must"):
        build_model([1], **{argument: name if argument == "name" else [name]})
