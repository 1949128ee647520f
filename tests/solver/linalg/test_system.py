"""The sparse factorisation against dense algebra."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.linalg import factor
from agppa_cli.solver.linalg.analysis import Analysis
from agppa_cli.solver.linalg.matrix import system_graph
from agppa_cli.solver.linalg.schur import reductions, sampled_edges, schur_graph
from agppa_cli.solver.linalg.symbolic import WIDEST, factor_shape
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import finish
from support.graphs import analysed, system_of


def sparse(seed, m, n, density, dense_columns=0, dense_rows=0):
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(m, n))
    pattern = rng.random((m, n)) < density
    pattern[:, :dense_columns] = pattern[:dense_rows] = True
    return Matrix.of(sp.csc_array(A * pattern))


def whole_matrix(A, diagonal):
    A = A.to_scipy().toarray()
    m, n = A.shape
    return np.block([[np.zeros((n, n)), A.T], [A, np.zeros((m, m))]]) + np.diag(diagonal)


def assert_solves(A, analysis):
    """Twice, so that nothing is left over from one factorisation to the next; without refinement."""
    rng = np.random.default_rng(0)
    system = system_of(A, analysis, Usage(1))
    for _ in range(2):
        diagonal = np.repeat((-1, 1), A.shape[::-1]) * 10 ** rng.uniform(-1, 1, sum(A.shape))
        rhs = rng.normal(size=diagonal.size)
        finish(system.factorise(diagonal))
        solution, error = finish(system.solve(rhs))
        np.testing.assert_allclose(solution, np.linalg.solve(whole_matrix(A, diagonal), rhs), atol=1e-9)
        assert error < 1e-9


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.integers(0, 45), st.integers(0, 45), st.floats(0, 0.5), *[st.integers(0, 4)] * 2)
def test_every_reduction_in_any_order_solves_the_system(seed, m, n, density, dense_columns, dense_rows):
    A = sparse(seed, m, n, density, dense_columns, dense_rows)
    for reduction in reductions(A):
        graph = finish(schur_graph(system_graph(A, None), reduction, np.inf))
        order = np.random.default_rng(seed).permutation(reduction.kept.size).astype(np.int32)
        assert_solves(A, Analysis(reduction, graph, factor_shape(graph, order), A.nnz))


@pytest.mark.parametrize(("m", "n", "density"), [(450, 600, 0.02), (500, 300, 0.01), (210, 260, 1.0)])
def test_wide_panels_in_small_slices(monkeypatch, m, n, density):
    monkeypatch.setattr(factor, "SLICE_WORK", 1000)
    A, usage = sparse(1, m, n, density, dense_columns=2), Usage(1)
    analysis = analysed(A, np.inf)
    assert analysis.shape.widths.max() > WIDEST / 2
    assert_solves(A, analysis)
    diagonal = np.repeat((-1.0, 1.0), A.shape[::-1])
    assert len(list(system_of(A, analysis, usage).factorise(diagonal))) > 5


@given(st.integers(0, 10**6), st.integers(1, 40), st.floats(0, 0.2))
def test_panels_hold_all_the_fill_and_end_in_a_column_without_zeros(seed, size, density):
    A = sparse(seed, size, 2 * size, density)
    analysis = analysed(A, np.inf)
    graph, shape = analysis.graph, analysis.shape
    filled = np.eye(shape.order.size, dtype=bool)
    filled[np.repeat(np.arange(shape.order.size), np.diff(graph.start)), graph.nodes] = True
    filled = filled[shape.order][:, shape.order]
    for k in range(len(filled)):
        filled[k:, k:] |= np.outer(filled[k:, k], filled[k:, k])
    panels = shape.panels(graph)
    for column, panel in enumerate(panels.owner):
        rows = panels.rows[panels.row_start[panel] : panels.row_start[panel + 1]]
        stored, needed = set(rows[rows >= column]), set(column + np.flatnonzero(filled[column:, column]))
        assert stored == needed if column + 1 == panels.first[panel + 1] else stored >= needed


def test_dependent_rows_are_solved_when_they_agree():
    A = sparse(2, 30, 50, 0.2).to_scipy()
    A = Matrix.of(sp.vstack([A, A[:10] + 3 * A[10:20]]))
    diagonal = np.r_[-np.ones(50), np.full(40, 1e-20)]
    K = whole_matrix(A, diagonal)
    rhs = K @ np.random.default_rng(0).normal(size=90)
    system = system_of(A, analysed(A, np.inf), Usage(1))
    finish(system.factorise(diagonal))
    assert np.linalg.norm(K @ finish(system.solve(rhs, enough=1e-12))[0] - rhs) < 1e-10


def banded(m, n):
    return sp.eye_array(m, n) + sp.eye_array(m, n, k=1)


@pytest.mark.parametrize(
    "blocks",
    [
        [[banded(3000, 4000), np.ones((3000, 3))]],
        [[banded(4000, 3000)], [np.ones((3, 3000))]],
        [[banded(3000, 3000), np.ones((3000, 3))], [np.ones((3, 3000)), None]],
        [[np.ones((3000, 8))]],
    ],
    ids=["dense columns", "dense rows", "both", "tall"],
)
def test_dense_lines_cause_no_fill(blocks):
    A = sp.block_array([[None if block is None else sp.csc_array(block) for block in row] for row in blocks])
    A = Matrix.of(A)
    assert analysed(A, np.inf).shape.entries < 5 * A.nnz


def test_long_columns_are_left_to_blas():
    A = sparse(0, 200, 700, 1.0)
    analysis = analysed(A, np.inf)
    assert analysis.reduction.products == 0
    assert analysis.shape.heights.size < 60
    assert_solves(A, analysis)


def test_the_edge_estimate_sees_through_overlapping_columns():
    A = Matrix.of(sp.block_diag([np.ones((20, 300))] * 50))
    reduction = next(reductions(A))
    assert reduction.edges > 20 * 10_000
    assert sampled_edges(A, reduction) == pytest.approx(50 * 20 * 20 / 2)


def test_the_search_keeps_to_the_memory_limit_and_foresees_the_factor():
    A = Matrix.of(sp.random_array((1500, 3000), density=0.006, rng=3))
    analysis = analysed(A, np.inf)
    assert_solves(sparse(0, 9, 9, 0.5), analysed(sparse(0, 9, 9, 0.5), np.inf))  # loads the kernels
    tracemalloc.start()
    try:
        assert analysed(A, analysis.bytes // 4) is None
        assert tracemalloc.get_traced_memory()[1] < analysis.bytes // 4
        tracemalloc.reset_peak()
        finish(system_of(A, analysis, Usage(1)).factorise(np.repeat((-1.0, 1.0), (3000, 1500))))
        assert 0.7 * analysis.bytes < tracemalloc.get_traced_memory()[1] < 1.05 * analysis.bytes
    finally:
        tracemalloc.stop()
