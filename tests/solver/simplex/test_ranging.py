"""Ranges against HiGHS, and against solving again just inside and outside them."""

from dataclasses import replace

import numpy as np
import pytest

from agppa_cli import build_model, read_model, solve
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.simplex import basis
from support.random_lp import make_model, solvable_model
from support.reference import solve_with_highs, to_highs
from support.results import EXAMPLES

INF = np.inf


def generic_model(seed, maximize):
    """Nothing ties, so the optimal basis is unique. It has every kind of row, and columns on both bounds."""
    rng = np.random.default_rng(seed)
    A, x = rng.normal(size=(8, 11)) * 10.0 ** rng.integers(-2, 3, (8, 1)), rng.random(11)
    below, above = A @ x - np.abs(A).sum(axis=1) * rng.random((2, 8)) * [[0.1], [-0.1]]
    below[0], above[1], below[2], above[2], below[3], above[3] = -INF, INF, -INF, INF, A[3] @ x, A[3] @ x
    return make_model(A, rng.normal(size=11), below, above, -rng.random(11), 1 + rng.random(11), 3.0, maximize)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_the_ranges_are_those_of_highs(seed, maximize):
    model = generic_model(seed, maximize)
    solution, highs = solve(model, ranging=True).solution, to_highs(model)
    highs.run()
    theirs, ours, n = highs.getRanging()[1], solution.ranges, model.c.size
    assert ours.cost_low == pytest.approx(theirs.col_cost_dn.value_[:n], rel=1e-8)
    assert ours.cost_high == pytest.approx(theirs.col_cost_up.value_[:n], rel=1e-8)
    # For a slack row HiGHS ranges the activity, and for a tight one it looks past the row's other bound.
    tight = (solution.basis.rows != "basic") & (
        np.isinf(model.row_upper - model.row_lower) | (model.row_lower == model.row_upper)
    )
    assert ours.bound_low[tight] == pytest.approx(np.array(theirs.row_bound_dn.value_)[tight], rel=1e-8)
    assert ours.bound_high[tight] == pytest.approx(np.array(theirs.row_bound_up.value_)[tight], rel=1e-8)


def trials(low, high, now):
    """Values just inside and just outside a range, and whether each is inside."""
    for end, outwards in ((low, -1), (high, 1)):
        if np.isfinite(end):
            yield from ((end - 0.01 * (end - now), True), (end + outwards * 1e-3 * (1 + abs(end)), False))
        else:
            yield now + outwards * 1e3, True


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_plan_holds_just_inside_a_cost_range_and_not_outside(seed, maximize):
    model = generic_model(seed, maximize)
    solution = solve(model, ranging=True).solution
    for j, cost in enumerate(model.c):
        for value, inside in trials(solution.ranges.cost_low[j], solution.ranges.cost_high[j], cost):
            again = solve_with_highs(replace(model, c=np.where(np.arange(11) == j, value, model.c)))
            assert np.allclose(again.x, solution.x, atol=1e-8) == inside


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_prices_hold_just_inside_a_bound_range_and_not_outside(seed, maximize):
    model = generic_model(seed, maximize)
    solution = solve(model, ranging=True).solution
    assert (solution.ranges.bound_low[2], solution.ranges.bound_high[2]) == (-INF, INF)
    for i in (0, 1, 3, 4, 5, 6, 7):
        sides = np.array([model.row_lower, model.row_upper])
        bound = sides[np.argmin(np.abs(sides[:, i] - solution.activities[i])), i]
        for value, inside in trials(solution.ranges.bound_low[i], solution.ranges.bound_high[i], bound):
            moved = sides.copy()
            moved[sides[:, i] == bound, i] = value
            again = solve_with_highs(replace(model, row_lower=moved[0], row_upper=moved[1]))
            assert (again.status == "optimal" and np.allclose(again.y, solution.duals, atol=1e-8)) == inside


def test_the_bakery():
    """Croissants take 2.5 kg of butter each, and a sourdough batch three quarters of an oven hour."""
    ranges = solve(read_model(EXAMPLES / "bakery.mps"), ranging=True, vertex="off").solution.ranges
    assert (ranges.cost_low[3], ranges.cost_high[3]) == (-INF, pytest.approx(48 + 20))
    assert (ranges.bound_low[3], ranges.bound_high[3]) == pytest.approx((12, 13.5))


def test_a_stop_during_ranging_keeps_the_vertex_and_says_so(monkeypatch):
    monkeypatch.setattr(basis, "SLICE_WORK", 1)
    seen, asked = [], []

    def should_stop():
        asked.extend(seen[-1:] if seen and seen[-1] == "simplex" else [])
        return len(asked) > 1

    hooks = Hooks(progress=lambda progress: seen.append(progress.inner), should_stop=should_stop)
    result = solve(solvable_model(0), ranging=True, hooks=hooks)
    assert (result.status, result.vertex, result.solution.ranges) == ("interrupted", True, None)
    assert "ranges are unfinished" in result.message


@pytest.mark.parametrize("huge", [1e6, 1e12, 1e15])
def test_an_ordinary_end_keeps_its_digits_beside_a_huge_cost_or_bound(huge):
    def ranges(*arguments, **bounds):
        return solve(build_model(*arguments, **bounds), ranging=True).solution.ranges

    exact = pytest.approx(2 / 3, rel=1e-13)
    assert ranges([2, huge], [[3, 1]], row_lower=6).cost_low[1] == exact  # a penalty that is not paid
    assert ranges([2, huge], [[3, 1]], row_lower=6, upper=[1, np.inf]).cost_low[1] == exact  # and one that is
    assert ranges([1, 1], [[1, 0], [3, 1], [0, 1]], row_lower=[huge, 3, 1], lower=-np.inf).bound_low[0] == exact
