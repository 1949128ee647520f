"""The least change of row bounds that makes a model feasible."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import build_model, find_repair, solve
from support.random_lp import solvable_model
from support.reference import solve_with_highs, to_highs


def broken_model(seed):
    model = solvable_model(seed, rows=25, columns=10, maximize=seed % 2 == 0)
    shift = np.random.default_rng(seed).normal(0, 20, 25)
    return model.with_fields(row_lower=model.row_lower + shift, row_upper=model.row_upper + shift)


def least_violation_by_highs(model):
    highs = to_highs(model)
    highs.feasibilityRelaxation(-1, -1, 1)
    activities = model.A @ np.array(highs.getSolution().col_value)
    return np.abs(activities - np.clip(activities, model.row_lower, model.row_upper)).sum()


def is_feasible(model):
    model = model.with_fields(c=np.zeros(model.c.size))
    return solve_with_highs(model).status == solve(model).status == "optimal"


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_the_total_is_that_of_highs_and_mends_the_model(seed):
    model = broken_model(seed)
    repair = find_repair(model)
    assert repair.least and repair.total == pytest.approx(least_violation_by_highs(model), rel=1e-7)
    assert is_feasible(repair.model) and np.array_equal(repair.model.c, model.c)
    moved = (repair.model.row_lower != model.row_lower) | (repair.model.row_upper != model.row_upper)
    assert sorted(repair.rows) == list(np.flatnonzero(moved))


def test_a_search_that_is_cut_short_still_mends_the_model():
    repair = find_repair(broken_model(1), time_limit=0)
    assert not repair.least and is_feasible(repair.model)


def test_a_feasible_model_needs_no_change():
    assert find_repair(solvable_model(3)).rows.size == 0


def test_row_bounds_that_cross_are_made_to_meet():
    repair = find_repair(build_model([1], [[1]], row_lower=5, row_upper=3, upper=1, Q=[[2]]))
    assert (repair.row_names, list(repair.amounts), list(repair.bounds)) == (["r0"], [-4], [1])
    repair = find_repair(build_model([1], [[1]], row_lower=5, row_upper=3, lower=4, upper=4))
    assert (list(repair.amounts), list(repair.bounds)) == ([-1, 1], [4, 4])


def test_column_bounds_that_cross_cannot_be_mended():
    with pytest.raises(ValueError, match="bounds of column x0"):
        find_repair(build_model([1], [[1]], row_lower=0, lower=2, upper=1))
