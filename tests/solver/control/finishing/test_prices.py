"""The finish of a large model: more digits first, pivots only if they will get there, and a word if neither came."""

import numpy as np
import pytest
import scipy.sparse as sp

from agppa_cli import build_model, solve
from agppa_cli.adapters.running import warn_if_rough
from agppa_cli.display.summary import outcome_rows
from agppa_cli.solver.control.finishing import vertex_phase
from support.reference import solve_with_highs


@pytest.fixture(scope="module")
def dispatch():
    """Three plants and a store meet a demand in each hour. The duals of the first rows are the prices of power."""
    rng, hours = np.random.default_rng(0), 12_000
    eye, carried = sp.eye_array(hours), sp.eye_array(hours) - 0.99 * sp.eye_array(hours, k=-1)
    A = sp.block_array([[eye, eye, eye, eye, -eye, None], [None, None, None, eye / 0.9, -0.9 * eye, carried]])
    c = np.append(np.repeat([5, 30, 200], hours) * rng.uniform(0.8, 1.2, 3 * hours), np.full(3 * hours, 0.01))
    upper = np.append(rng.uniform(0, 100, hours), np.repeat([40, np.inf, 20, 20, 80], hours))
    b = np.append(rng.uniform(40, 100, hours), np.zeros(hours))
    return build_model(c, A, row_lower=b, row_upper=b, upper=upper)


def test_the_prices_are_right_without_a_pivot_if_the_pivots_would_not_finish(dispatch, monkeypatch):
    monkeypatch.setattr(vertex_phase, "vertex_cost", lambda *_: 1e12)
    result, rough = solve(dispatch, inner="interior"), solve(dispatch, inner="interior", vertex="off")
    assert (result.pivots, result.solution.rough, result.solution.exact) == (0, False, False)
    assert result.solution.e2 <= 1e-8 and rough.iterations < result.iterations and result.passes < 1.6 * rough.passes
    prices = solve_with_highs(dispatch).y[:12_000]
    assert np.count_nonzero(np.abs(result.solution.duals[:12_000] - prices) > 0.01 * prices) <= 1
    assert "rough" not in result.message


def test_a_rough_point_is_called_so_by_the_summary_and_the_adapters(dispatch):
    result = solve(dispatch, inner="interior", vertex="off", tol=1e-3)
    assert result.solution.rough and "prices may be rough: pass the tolerance 1e-8" in result.message
    assert "--tol 1e-8" in dict(outcome_rows(dispatch, result, 1e-3, result.message, []))["accuracy"]
    with pytest.warns(UserWarning, match="pass tol=1e-8"):
        warn_if_rough(result)
    assert not solve(dispatch, inner="interior", vertex="off", tol=1e-8).solution.rough
