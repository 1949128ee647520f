"""Our own fill-reducing order: quick, and as good as any where the factor is sparse."""

import math

import numpy as np

from agppa_cli.solver.linalg.gauge import Gauge
from agppa_cli.system.tasks import Task
from agppa_kernels.factor.layout import Graph
from agppa_kernels.factor.minimum_degree import NODE, TALLY, Quotient, compact, eliminate_greedily, set_up
from agppa_kernels.runtime.arrays import Int32

HUB_MEANS, HUB_ROOTS = 10.0, 3.0  # a node goes last, unexamined, above both multiples: of the mean degree and sqrt(n)
VISIT_WORK = 5.0  # of one entry of a list
SLICE_VISITS = 10_000_000  # between pauses
SPARE_SHARE, SPARE_PER_NODE = 0.25, 4  # room in the pool for elements, beyond the graph


def greedy_order(
    graph: Graph, by_fill: bool, budget: float = math.inf, gauge: Gauge | None = None
) -> Task[tuple[Int32 | None, float]]:
    """The nodes in their order of elimination, or None if the budget ran out; and the work done."""
    size = graph.start.size - 1
    hub_degree = max(HUB_MEANS * (graph.nodes.size / size), HUB_ROOTS * math.sqrt(size))
    quotient = _quotient(graph, hub_degree)
    tally = quotient.tally[0]
    while tally["placed"] < quotient.order.size:
        if VISIT_WORK * tally["work"] > budget:
            return None, budget
        yield
        if tally["used"] + size > quotient.pool.size:
            compact(quotient, np.argsort(quotient.nodes["start"]))
        before = int(tally["work"])
        eliminate_greedily(quotient, by_fill, before + SLICE_VISITS)
        if gauge:  # degrees rise until the nodes that are left form a clique, whose mean square is a third of its first
            gauge.spend(VISIT_WORK * float(tally["work"] - before))
            to_come = float(quotient.order.size - tally["placed"]) * float(tally["degree"]) ** 2 / 3
            gauge.multiplications = max(gauge.multiplications, (float(tally["squares"]) + to_come) / 2)
    order = quotient.order
    if order.size < size:
        degrees = graph.start[1:] - graph.start[:-1]
        hubs = (degrees > hub_degree).nonzero()[0]
        order = np.concatenate((order, hubs[degrees[hubs].argsort(kind="stable")]), dtype=np.int32)
    return order, VISIT_WORK * float(tally["work"])


def _quotient(graph: Graph, hub_degree: float) -> Quotient:
    """The graph before any elimination."""
    size = graph.start.size - 1
    pool = np.empty(int((1 + SPARE_SHARE) * graph.nodes.size) + SPARE_PER_NODE * size, np.int32)
    by_score, by_hash, order = (np.empty(length, np.int32) for length in (size, 1 << size.bit_length(), size))
    quotient = Quotient(np.zeros(size, NODE), pool, by_score, by_hash, order, np.zeros(1, TALLY))
    return quotient._replace(order=order[: set_up(graph, hub_degree, quotient)])
