"""Our own fill-reducing order: quick, and as good as any where the factor is sparse."""

import math

import numpy as np

from agppa_cli.solver.linalg.gauge import Gauge
from agppa_cli.system.tasks import Task
from agppa_kernels.factor.layout import Graph
from agppa_kernels.factor.minimum_degree import NODE, NONE, TALLY, Quotient, compact, eliminate_greedily
from agppa_kernels.runtime.arrays import Int32, Mask

HUB_MEANS, HUB_ROOTS = 10.0, 3.0  # a node goes last, unexamined, above both multiples: of the mean degree and sqrt(n)
VISIT_WORK = 5.0  # of one entry of a list
SLICE_VISITS = 10_000_000  # between pauses
SPARE_SHARE, SPARE_PER_NODE = 0.25, 4  # room in the pool for elements, beyond the graph


def greedy_order(
    graph: Graph, by_fill: bool, budget: float = math.inf, gauge: Gauge | None = None
) -> Task[tuple[Int32 | None, float]]:
    """The nodes in their order of elimination, or None if the budget ran out; and the work done."""
    degrees = np.diff(graph.start)
    hubs = degrees > max(HUB_MEANS * degrees.mean(), HUB_ROOTS * math.sqrt(degrees.size))
    quotient = _quotient(graph, hubs)
    tally = quotient.tally[0]
    while tally["placed"] < quotient.order.size:
        if VISIT_WORK * tally["work"] > budget:
            return None, budget
        yield
        if tally["used"] + degrees.size > quotient.pool.size:
            compact(quotient, np.argsort(quotient.nodes["start"]))
        before = int(tally["work"])
        eliminate_greedily(quotient, by_fill, before + SLICE_VISITS)
        if gauge:  # degrees rise until the nodes that are left form a clique, whose mean square is a third of its first
            gauge.spend(VISIT_WORK * float(tally["work"] - before))
            to_come = float(quotient.order.size - tally["placed"]) * float(tally["degree"]) ** 2 / 3
            gauge.multiplications = max(gauge.multiplications, (float(tally["squares"]) + to_come) / 2)
    last = np.flatnonzero(hubs)
    order = np.concatenate((quotient.order, last[np.argsort(degrees[last], kind="stable")]), dtype=np.int32)
    return order, VISIT_WORK * float(tally["work"])


def _quotient(graph: Graph, hubs: Mask) -> Quotient:
    """The graph before any elimination. Hubs have no weight, so they drop out of each list when it is first read."""
    size = hubs.size
    entries = graph.nodes.size
    nodes = np.zeros(size, NODE)
    tally = np.zeros(1, TALLY)
    nodes["start"] = graph.start[:-1]
    nodes["weight"] = ~hubs
    nodes["member"] = np.arange(size)
    lengths = np.diff(graph.start)
    nodes["length"] = lengths * ~hubs
    nodes["degree"] = lengths - np.bincount(graph.nodes[np.repeat(hubs, lengths)], minlength=size)
    pool = np.empty(int((1 + SPARE_SHARE) * entries) + SPARE_PER_NODE * size, np.int32)
    pool[:entries] = graph.nodes
    tally["used"] = entries
    by_score, by_hash = (np.full(length, NONE, np.int32) for length in (size, 1 << size.bit_length()))
    return Quotient(nodes, pool, by_score, by_hash, np.empty(size - np.count_nonzero(hubs), np.int32), tally)
