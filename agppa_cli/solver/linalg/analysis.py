"""How to factorise K = [[-D - Q, A'], [A, E]], for diagonal D and E, from the patterns of A and Q alone."""

import math
from typing import NamedTuple

from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.linalg.gauge import Gauge
from agppa_cli.solver.linalg.matrix import system_graph
from agppa_cli.solver.linalg.ordering import (
    EDGE_BYTES,
    FEW_NODES,
    NODE_BYTES,
    Ordered,
    best_order,
    first_order,
    ordering_work,
)
from agppa_cli.solver.linalg.schur import Reduction, reductions, sampled_edges, schur_graph
from agppa_cli.solver.linalg.symbolic import SOLVES, Shape
from agppa_cli.system.tasks import Task
from agppa_kernels.factor.layout import Graph

PRODUCT_WORK = 1.2  # one multiplication in forming S
GRAPH_WORK = 3.0  # the same, in finding its graph
NONZERO_WORK = 30.0  # transposing and renumbering one entry of A
LOOSE_BOUND = 2  # a bound on the edges of S above this many per entry of A is checked by sampling
MATRIX_BYTES, PATTERN_BYTES = 24, 8  # per entry of A, for K and for its graph
CAUTION_HANDICAP = 1.6  # a cautious reduction has more nodes and is less stable, so it must save this factor in edges
NODE_EDGES, PRODUCT_EDGES = 2.0, 0.02  # in that comparison, a node and a multiplication count as this many edges
MOST_SHRINKAGE = 3.0  # no better order shrinks a factor by more
SEARCH_FACTORS = 3.0  # another reduction is tried if that costs no more than this many factorisations ...
SEARCH_ANALYSES = 5.0  # ... and this many analyses like the best one's


class Analysis(NamedTuple):
    reduction: Reduction
    graph: Graph
    shape: Shape
    nonzeros: int  # of K, below its diagonal

    @property
    def bytes(self) -> int:
        """Of the factor and of K."""
        return self.shape.bytes + self.graph.nodes.nbytes + MATRIX_BYTES * self.nonzeros

    @property
    def factor_work(self) -> float:
        return PRODUCT_WORK * self.reduction.products + self.shape.factor_work

    @property
    def solve_work(self) -> float:
        return self.shape.solve_work + 3 * self.nonzeros

    @property
    def own_work(self) -> float:
        return _analysis_work(self.reduction, self.graph.nodes.size / 2)

    @property
    def work(self) -> float:
        """Of one factorisation and its solves."""
        return self.factor_work + SOLVES * self.solve_work


class Draft(NamedTuple):
    analysis: Analysis
    ordered: Ordered


def expected_work(A: Matrix, links: Matrix | None = None) -> float:
    """About what ``draft_analysis`` will cost for its most promising reduction. O(nnz)."""
    first = next(choices := reductions(A, links))
    if first.edges <= LOOSE_BOUND * A.nnz or _is_negligible(first):
        return NONZERO_WORK * A.nnz + _analysis_work(first, first.edges)
    sampled = _analysis_work(first, min(first.edges, sampled_edges(A, first)))
    others = (_analysis_work(other, other.edges) for other in choices if not other.cautious)
    return NONZERO_WORK * A.nnz + min(sampled, *others)


def _is_negligible(reduction: Reduction) -> bool:
    """Whether the search for a better reduction would take longer than all the work with this one."""
    return reduction.kept.size <= FEW_NODES and reduction.products <= FEW_NODES**2 and not reduction.eliminates_rows


def _analysis_work(reduction: Reduction, edges: float) -> float:
    return GRAPH_WORK * reduction.products + ordering_work(reduction.kept.size, edges)


def final_analysis(draft: Draft, memory_limit: float) -> Task[Analysis | None]:
    """Try the dearer orders, where they may repay themselves."""
    found, ordered = draft
    improved = found._replace(shape=(yield from best_order(found.graph, ordered)))
    return next((analysis for analysis in (improved, found) if analysis.bytes <= memory_limit), None)


def draft_analysis(
    A: Matrix, memory_limit: float, links: Matrix | None = None, gauge: Gauge | None = None
) -> Task[Draft | None]:
    """The best reduction under the cheapest order. None if no better order could make its factor fit."""
    nonzeros = A.nnz + (links.nnz // 2 if links else 0)
    if MATRIX_BYTES * nonzeros > memory_limit:
        return None
    matrix = system_graph(A, links)
    best: Draft | None = None
    budget = math.inf
    for promise, reduction in (yield from _by_promise(A, links)):
        room = memory_limit - PATTERN_BYTES * nonzeros - (best.analysis.graph.nodes.nbytes if best else 0)
        if not (graph := (yield from _affordable_graph(matrix, reduction, room, promise * budget))):
            continue
        ordered = yield from first_order(graph, None if best else gauge)
        found = Analysis(reduction, graph, ordered.shape, nonzeros)
        if best is None or _rank(found, memory_limit) < _rank(best.analysis, memory_limit):
            best = Draft(found, ordered)
            if found.bytes <= memory_limit:
                budget = min(SEARCH_FACTORS * found.factor_work, SEARCH_ANALYSES * found.own_work)
    return best if best and best.analysis.bytes <= MOST_SHRINKAGE * memory_limit else None


def _by_promise(A: Matrix, links: Matrix | None) -> Task[list[tuple[float, Reduction]]]:
    """The reductions, smallest graph first, each with a guess at its chance of winning: 1 for the first."""
    sized: list[tuple[float, Reduction]] = []
    for reduction in reductions(A, links):
        if not sized and _is_negligible(reduction):
            return [(1.0, reduction)]
        handicap = reduction.handicap * (CAUTION_HANDICAP if reduction.cautious else 1.0)
        size = sampled_edges(A, reduction) + NODE_EDGES * reduction.kept.size + PRODUCT_EDGES * reduction.products
        sized.append((handicap * (1 + size), reduction))
        yield
    sized.sort(key=lambda pair: pair[0])
    return [((sized[0][0] / size) ** 2, reduction) for size, reduction in sized]


def _rank(analysis: Analysis, memory_limit: float) -> tuple[bool, float]:
    return analysis.bytes > memory_limit, analysis.reduction.handicap * analysis.work


def _affordable_graph(matrix: Graph, reduction: Reduction, room: float, budget: float) -> Task[Graph | None]:
    """The graph of S, unless ordering it would take more bytes than ``room`` or more work than ``budget``."""
    budget -= _analysis_work(reduction, 0)
    most_edges = min((room - NODE_BYTES * reduction.kept.size) / EDGE_BYTES, budget / ordering_work(0, 1))
    return (yield from schur_graph(matrix, reduction, 2 * most_edges)) if most_edges >= 0 else None
