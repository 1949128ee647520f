"""The greedy orders, against plain elimination on sets."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from agppa_cli.solver.linalg import minimum_degree
from agppa_cli.solver.linalg.gauge import Gauge
from agppa_cli.solver.linalg.minimum_degree import greedy_order
from agppa_cli.solver.linalg.symbolic import factor_shape
from agppa_cli.system.tasks import finish
from support.graphs import fill, graph_of


def order_of(graph, by_fill=False):
    return finish(greedy_order(graph, by_fill))[0]


def exact_minimum_degree(graph):
    size = graph.start.size - 1
    joined = sp.csr_array((np.ones(graph.nodes.size, bool), graph.nodes, graph.start), (size, size)).toarray()
    left = np.ones(size, bool)
    for _ in range(size):
        node = np.argmin(np.where(left, joined.sum(axis=1), size))
        joined |= np.outer(joined[node], joined[node]) & ~np.eye(size, dtype=bool)
        joined[node] = joined[:, node] = left[node] = False
        yield node


@given(st.integers(0, 10**6), st.integers(1, 80), st.floats(0, 0.15), st.booleans())
def test_the_fill_is_about_that_of_exact_minimum_degree(seed, size, density, by_fill):
    A = sp.random_array((size, size), density=density / 2, rng=seed)
    graph = graph_of(A @ A.T)
    order = order_of(graph, by_fill)
    assert sorted(order) == list(range(size))
    assert fill(graph, order) <= 1.3 * fill(graph, exact_minimum_degree(graph)) + size


def test_a_tree_with_a_hub_has_no_fill():
    parents = np.random.default_rng(0).integers(np.arange(1, 2000))
    tree = sp.coo_array((np.ones(1999), (np.arange(1, 2000), parents)), (2000, 2000))
    graph = graph_of(sp.block_array([[tree, np.ones((2000, 1))], [None, np.ones((1, 1))]]))
    order = order_of(graph)
    assert order[-1] == 2000
    assert fill(graph, order) == 0


@pytest.mark.parametrize("by_fill", [False, True])
def test_pauses_and_a_tight_pool_leave_the_order_as_it_is(cube, monkeypatch, by_fill):
    whole = order_of(cube, by_fill)
    monkeypatch.setattr(minimum_degree, "SLICE_VISITS", 10_000)
    monkeypatch.setattr(minimum_degree, "SPARE_SHARE", 0.0)
    monkeypatch.setattr(minimum_degree, "SPARE_PER_NODE", 1)
    assert len(list(greedy_order(cube, by_fill))) > 50
    np.testing.assert_array_equal(order_of(cube, by_fill), whole)
    assert finish(greedy_order(cube, by_fill, budget=1e5))[0] is None


def test_a_heavy_factor_shows_before_its_order_is_complete(monkeypatch):
    monkeypatch.setattr(minimum_degree, "SLICE_VISITS", 20_000)
    graph, efforts = graph_of(sp.random_array((3000, 3000), density=0.002, rng=0)), []
    gauge = Gauge(efforts.append)
    seen = [gauge.multiplications for _ in greedy_order(graph, by_fill=False, gauge=gauge)]
    order, work = finish(greedy_order(graph, by_fill=False))
    shape = factor_shape(graph, order)
    true = shape.widths @ ((shape.heights - shape.widths) * shape.heights / 2 + shape.widths**2 / 6)
    assert sum(efforts) == work
    assert 0.5 * true < gauge.multiplications < 2 * true and seen[3 * len(seen) // 4] > 0.03 * true
