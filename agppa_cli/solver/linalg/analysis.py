"""Choosing how to factorise K = [[D, A'], [A, E]], for diagonal D and E, from the pattern of A alone."""

import math
from dataclasses import dataclass

from scipy.sparse import csc_array

from agppa_cli.solver.linalg.ordering import EDGE_BYTES, NODE_BYTES, fill_reducing_order, ordering_work
from agppa_cli.solver.linalg.schur import Poll, Reduction, bipartite_matrix, reductions, schur_graph
from agppa_cli.solver.linalg.symbolic import Shape, factor_shape
from agppa_kernels.factor.layout import Graph, Symmetric

PRODUCT_WORK = 0.7  # one multiplication in forming S
GRAPH_WORK = 3.0  # the same, in finding its graph
NONZERO_WORK = 30.0  # transposing and renumbering one entry of A
MATRIX_BYTES = 24  # per entry of A, for one copy of K
SOLVES = 5  # with each factor, typically
ROWS_HANDICAP = 2.0  # eliminating rows divides by the tiny diagonal of each equality, so it must win by this factor
SEARCH_FACTORS = 3.0  # another reduction is tried if that costs no more than this many factorisations


@dataclass(frozen=True, eq=False)
class Analysis:
    reduction: Reduction
    graph: Graph
    shape: Shape
    nonzeros: int  # of A

    @property
    def bytes(self) -> int:
        """At the peak, while K is renumbered."""
        return self.shape.bytes + self.graph.index.nbytes + 2 * MATRIX_BYTES * self.nonzeros

    @property
    def factor_work(self) -> float:
        return PRODUCT_WORK * self.reduction.products + self.shape.factor_work

    @property
    def solve_work(self) -> float:
        return self.shape.solve_work + 3 * self.nonzeros

    @property
    def work(self) -> float:
        """Of one factorisation and its solves."""
        return self.factor_work + SOLVES * self.solve_work


def expected_work(A: csc_array) -> float:
    """What ``analyse`` will cost for its first reduction, or somewhat more. O(nnz)."""
    first = reductions(A, ROWS_HANDICAP)[0]
    return NONZERO_WORK * A.nnz + GRAPH_WORK * first.products + ordering_work(first.kept.size, first.edges)


def analyse(A: csc_array, poll: Poll, memory_limit: float) -> Analysis | None:
    """The cheapest factorisation found that fits the limit, which the search keeps to as well."""
    if 2 * MATRIX_BYTES * A.nnz > memory_limit:
        return None
    matrix = bipartite_matrix(A)
    best: Analysis | None = None
    for reduction in reductions(A, ROWS_HANDICAP):
        room = memory_limit - MATRIX_BYTES * A.nnz - (best.graph.index.nbytes if best else 0)
        budget = SEARCH_FACTORS * best.factor_work if best else math.inf
        found = _analyse_one(matrix, reduction, poll, room, budget)
        if found and found.bytes <= memory_limit and (best is None or _cost(found) < _cost(best)):
            best = found
    return best


def _cost(analysis: Analysis) -> float:
    return analysis.work * (ROWS_HANDICAP if analysis.reduction.eliminates_rows else 1.0)


def _analyse_one(matrix: Symmetric, reduction: Reduction, poll: Poll, room: float, budget: float) -> Analysis | None:
    nodes = reduction.kept.size
    budget -= GRAPH_WORK * reduction.products + ordering_work(nodes, 0)
    most_edges = min((room - NODE_BYTES * nodes) / EDGE_BYTES, budget / ordering_work(0, 1))
    if most_edges < 0 or (graph := schur_graph(matrix, reduction, 2 * most_edges, poll)) is None:
        return None
    order = fill_reducing_order(graph, poll)
    poll()
    return Analysis(reduction, graph, factor_shape(graph, order), matrix.index.size // 2)
