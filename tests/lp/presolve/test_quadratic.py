"""Presolve under a quadratic objective, which touches only some of the columns."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import build_model, solve
from agppa_cli.lp.model import Point
from agppa_cli.lp.presolve import presolve, singletons
from agppa_cli.lp.residuals import Kkt
from agppa_cli.system.tasks import finish
from support.reducible_lp import reducible_program
from support.reference import solve_with_highs


def curved_at_its_optimum(model, rng):
    """The program plus (x - best)'Q(x - best) / 2 on a few columns, which leaves its optimum where it is."""
    best, size = solve_with_highs(model), model.c.size
    factor = rng.integers(-2, 3, (3, size)) * (rng.random(size) < 0.3)
    Q = factor.T @ factor
    bounds = {name: getattr(model, name) for name in ("row_lower", "row_upper", "lower", "upper")}
    offset = model.offset + best.x @ Q @ best.x / 2
    return build_model(model.c - Q @ best.x, model.A.to_scipy(), Q=Q, offset=offset, **bounds), best


@settings(max_examples=200)
@given(st.integers(0, 10**6), st.booleans())
def test_optimal_points_map_both_ways(seed, is_thinned):
    model, best = curved_at_its_optimum(reducible_program(seed), np.random.default_rng(seed))
    program = model.minimization()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(singletons, "MANY_LINES", 0 if is_thinned else np.inf)
        patch.setattr(singletons, "WORTHWHILE", 0.01)
        reduction = finish(presolve(program))
        assert solve(model).solution.objective == pytest.approx(best.objective, rel=1e-7, abs=1e-7)
    if reduction:
        restored = reduction.restore(reduction.reduce(Point(best.x, best.y)))
        assert is_thinned or Kkt(program).measure(restored).error() < 1e-8


def test_a_column_that_q_does_not_touch_is_substituted_and_one_that_it_does_stays():
    """Minimise x^2 + y^2 + 3 z, where z is free and x + y + z = 1."""
    model = build_model([0, 0, 3], [[1, 1, 1]], Q=sp.diags_array([2.0, 2, 0]), row_lower=1, row_upper=1, lower=None)
    assert finish(presolve(model.minimization())).program.A.shape == (0, 2)
    solution = solve(model).solution
    assert (*solution.x, *solution.duals) == pytest.approx((1.5, 1.5, -2, 3))
