"""Graphs for the tests of fill-reducing orders."""

import numpy as np
import scipy.sparse as sp

from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.solver.linalg.analysis import draft_analysis, final_analysis
from agppa_cli.solver.linalg.system import OrderedSystem, QuasiDefiniteSystem
from agppa_cli.system.tasks import finish
from agppa_kernels.factor.layout import Graph


def graph_of(matrix):
    """The pattern of a square matrix and its transpose, without the diagonal."""
    upper = sp.triu(abs(matrix) + abs(matrix.T), 1)
    pattern = sp.csr_array(upper + upper.T)
    pattern.eliminate_zeros()
    return Graph(pattern.indptr.astype(np.int64), pattern.indices.astype(np.uint32))


def fill(graph, order):
    """The edges that elimination in this order adds."""
    neighbours = [set(nodes.tolist()) for nodes in np.split(graph.nodes, graph.start[1:-1])]
    entries = 0
    for node in order:
        entries += len(neighbours[node])
        for other in neighbours[node]:
            neighbours[other] = (neighbours[other] | neighbours[node]) - {node, other}
    return entries - graph.nodes.size // 2


def analysed(A, memory_limit):
    """The cheapest factorisation found that fits the limit, or None."""
    draft = finish(draft_analysis(A, memory_limit))
    return draft and finish(final_analysis(draft, memory_limit))


def system_of(A, analysis, usage, Q=None):
    return QuasiDefiniteSystem(OrderedSystem(Coupling(A.columns, A.shape[0], transposed=True), analysis, usage, Q))
