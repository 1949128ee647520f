"""Starting from a basis."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import build_model, read_solution, solve, write_solution
from agppa_cli.lp.names import Names
from agppa_cli.solver.control.tuning import SCHEDULING
from support.random_lp import make_model, solvable_model
from support.reference import solve_with_highs, to_highs
from support.vertex import assert_vertex

INF = np.inf
MODEL = solvable_model(0, 60, 90, 0.1, maximize=True)


@pytest.fixture(scope="module")
def first():
    return solve(MODEL)


@settings(max_examples=80)
@given(st.integers(0, 10**6), st.sampled_from(["c", "row_lower", "row_upper", "lower", "upper"]), st.booleans())
def test_a_changed_model_is_solved_by_pivots_alone(first, seed, field, dropped):
    rng, vector = np.random.default_rng(seed), getattr(MODEL, field).copy()
    some = rng.random(vector.size) < 0.05
    vector[some] += (INF if "upper" in field else -INF) if dropped and field != "c" else rng.normal(size=some.sum())
    model = replace(MODEL, **{field: vector})
    result, expected = solve(model, warm_start=first), solve_with_highs(model)
    assert set(result.inner) <= {"simplex"}
    assert result.status == expected.status or expected.status == "unknown"
    if result.solution:
        assert_vertex(model, result)
        assert result.solution.objective == pytest.approx(expected.objective, rel=1e-9)


def test_a_model_may_gain_rows_and_columns_at_the_end(first):
    A = sp.block_array([[MODEL.A, np.ones((60, 1))], [sp.csr_array([MODEL.c]), [[1.0]]]])
    cut = first.solution.objective - MODEL.offset - 1
    rows = np.r_[MODEL.row_lower, -INF], np.r_[MODEL.row_upper, cut]
    model = make_model(A, np.r_[MODEL.c, 1], *rows, np.r_[MODEL.lower, 0], np.r_[MODEL.upper, 1], maximize=True)
    result = solve(model, warm_start=first)
    assert (list(result.inner), result.solution.objective) == (["simplex"], pytest.approx(cut))
    assert solve(MODEL, warm_start=result).solution.objective == pytest.approx(first.solution.objective)
    with pytest.raises(ValueError, match="larger model"):
        solve(replace(MODEL, column_names=Names.numbered("other", 90)), warm_start=result)


def without_idle_lines(solution):
    """MODEL in another order, less its first rows that do not bind and its first columns that rest at 0."""
    idle_rows, idle_columns = solution.basis.rows == "basic", (solution.basis.columns != "basic") & (solution.x == 0)
    rows, columns = (np.flatnonzero(~idle | (np.cumsum(idle) > 2))[::-1] for idle in (idle_rows, idle_columns))
    vectors = {name: getattr(MODEL, name)[rows] for name in ("row_lower", "row_upper")}
    vectors |= {name: getattr(MODEL, name)[columns] for name in ("c", "lower", "upper")}
    names = {"row_names": [MODEL.row_names[i] for i in rows], "column_names": [MODEL.column_names[j] for j in columns]}
    return build_model(A=MODEL.A[rows][:, columns], **vectors, **names, maximize=True, offset=MODEL.offset)


def test_a_result_is_matched_by_name_with_or_without_a_vertex(first):
    model, expected = without_idle_lines(first.solution), pytest.approx(first.solution.objective)
    assert model.A.shape[0] == 58
    result = solve(model, warm_start=first)
    assert (result.pivots, result.solution.objective) == (0, expected)
    rough = solve(model, vertex="off", tol=1e-9)
    assert not rough.vertex and solve(MODEL, warm_start=rough).solution.objective == expected


@pytest.mark.parametrize("extension", ["json", "npz", "highs", "bas"])
def test_a_stored_basis_needs_no_pivot(first, tmp_path, extension):
    write_solution(path := tmp_path / f"x.{extension}", MODEL, first)
    result = solve(MODEL, warm_start=read_solution(path, MODEL))
    assert (list(result.inner), result.pivots) == (["simplex"], 0)
    assert result.solution.x == pytest.approx(first.solution.x, abs=1e-14)


def test_highs_loads_the_basis_and_needs_no_pivot(first, tmp_path):
    write_solution(path := tmp_path / "x.highs", MODEL, first)
    highs = to_highs(MODEL)
    for names, name in ((MODEL.row_names, highs.passRowName), (MODEL.column_names, highs.passColName)):
        for index, text in enumerate(names):
            name(index, text)
    assert highs.readSolution(str(path), 0).name == highs.setBasis(highs.getBasis()).name == "kOk"
    highs.run()
    assert (highs.getModelStatus().name, highs.getInfo().simplex_iteration_count) == ("kOptimal", 0)


@pytest.mark.parametrize("options", [{"inner": "approx"}, {"vertex": "off"}, {"preset": "paper"}])
def test_a_chosen_method_starts_from_the_point(first, options):
    model = replace(MODEL, c=MODEL.c * (1 + np.arange(90) % 2 * np.isfinite(MODEL.upper - MODEL.lower)))
    assert next(iter(solve(model, warm_start=first, tol=1e-3, **options).inner)) != "simplex"


def test_pivots_that_take_too_long_give_way_to_a_whole_solve(first, monkeypatch):
    monkeypatch.setattr(SCHEDULING, "vertex_effort", 0)
    monkeypatch.setattr(SCHEDULING, "warm_passes", 0)
    model = solvable_model(1, 60, 90, 0.1)
    result = solve(model, warm_start=first)
    assert "interior" in result.inner
    assert_vertex(model, result)
