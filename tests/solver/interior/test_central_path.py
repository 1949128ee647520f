"""Models whose solution lies far along a direction that the matrix nearly annuls, by the interior method alone."""

from dataclasses import replace

import numpy as np
import pytest

from agppa_cli.solver.options import Options
from agppa_cli.solver.simplex.method import Pivoting
from agppa_cli.solver.solve import solve_model
from support.random_lp import make_model, solvable_model
from support.reference import solve_with_highs

INF = np.inf


@pytest.fixture(autouse=True)
def no_rescue(monkeypatch):
    monkeypatch.setattr(Pivoting, "run", lambda _: iter(()))


def assert_solved(model, optimum, tol=1e-5, **options):
    result = solve_model(model, Options(inner="interior", vertex="off", tol=tol, **options))
    assert result.status == "optimal"
    assert result.solution.objective == pytest.approx(optimum, rel=1e-4, abs=1e-4)
    assert result.iterations <= 60


def minimax_fit(times, degree, seed):
    """Readings that miss a polynomial by at most 1, and by just that with alternating signs, so the optimum is 1."""
    rng, count = np.random.default_rng(seed), times.size
    misses = rng.integers(-7, 8, count) / 8
    misses[np.linspace(0, count - 1, degree + 2).astype(int)] = np.resize([1, -1], degree + 2)
    readings = np.vander(np.arange(count), degree + 1) @ rng.integers(-3, 4, degree + 1) / 4 + misses
    basis, free = np.vander(times, degree + 1), np.full(degree + 2, INF)
    A = np.column_stack((np.vstack((basis, -basis)), np.ones(2 * count)))
    return make_model(A, np.eye(degree + 2)[-1], np.append(readings, -readings), np.full(2 * count, INF), -free, free)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("first", "spacing", "degree"), [(2001.0, 1, 3), (1.6e9, 3600, 1), (1.6e12, 60_000, 1)])
def test_fits_against_raw_time(first, spacing, degree, seed):
    assert_solved(minimax_fit(first + spacing * np.arange(20 + 3 * seed), degree, seed), 1.0)


def culture(seed, trace):
    """A flow network in balance. Growth draws on its last node, and in traces on a vitamin that suffices for 0.25."""
    rng, nodes = np.random.default_rng(seed), 12
    node = np.eye(nodes + 3)
    salt, stored, vitamin = node[nodes:]
    links = [node[head] - node[rng.integers(head)] for head in range(1, nodes) for _ in range(2)]
    cycle = [stored - salt - node[1], vitamin - stored, stored - vitamin - node[2], vitamin - stored - node[3]]
    A = np.column_stack([node[0], salt, *links, *cycle, -node[nodes - 1] - trace * vitamin])
    upper = np.append([20.0, trace / 4], np.full(A.shape[1] - 2, 1000.0))
    lower = np.where(rng.random(upper.size) < 0.3, -upper, 0.0)
    return make_model(A, np.eye(upper.size)[-1], *np.zeros((2, len(A))), lower, upper, maximize=True)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("trace", [1e-4, 4e-6])
def test_growth_that_a_trace_coefficient_limits(trace, seed):
    """Duals of 1e6 beside bounds of 1000 leave rounding errors of nearly 1e-7 in the gap, hence the tolerance."""
    assert_solved(culture(seed, trace), 0.25, tol=1e-6, presolve=False)


@pytest.mark.parametrize("seed", range(6))
def test_bounds_that_stand_for_infinity(seed):
    model = solvable_model(seed)
    boxed = replace(model, lower=np.maximum(model.lower, -1e15), upper=np.minimum(model.upper, 1e15))
    assert_solved(boxed, solve_with_highs(model).objective)
