"""Which fill-reducing orders to try: the cheapest first, and others while the factor's work makes them worth it."""

import math
from typing import NamedTuple

import numpy as np

from agppa_cli.solver.linalg.dissection import dissection_order, dissection_work
from agppa_cli.solver.linalg.gauge import Gauge
from agppa_cli.solver.linalg.minimum_degree import greedy_order
from agppa_cli.solver.linalg.symbolic import Shape, factor_shape
from agppa_cli.system.tasks import Task
from agppa_kernels.factor.layout import Graph

NODE_WORK, EDGE_WORK = 1000.0, 200.0  # of the first order and its shape, typically
NODE_BYTES, EDGE_BYTES = 200, 120  # at the peak of any order, with the graph
FEW_NODES = 150  # even a full factor costs less than the interpreter then, so any order will do
# An order is tried if it costs no more than this many factorisations, which is about what it saves in a solve.
DISSECTION_FACTORS = 5.0
LEAST_FILL_FACTORS, LAST_RESORT_FACTORS = 3.0, 1.5  # the second once dissection has taken most of the gain
OVERRUN = 2.0  # least fill is given up at this multiple of the work of least degree


class Ordered(NamedTuple):
    shape: Shape
    greedy_work: float = math.inf  # what least degree took; infinite if no other order is worth trying


def ordering_work(nodes: int, edges: float) -> float:
    return NODE_WORK * nodes + EDGE_WORK * edges


def first_order(graph: Graph, gauge: Gauge | None = None) -> Task[Ordered]:
    """By least degree, unless that turns out slower than dissection. The same graph always gets the same order."""
    size = graph.start.size - 1
    if size <= FEW_NODES or graph.nodes.size in (0, size * (size - 1)):
        return Ordered(factor_shape(graph, np.argsort(np.diff(graph.start), kind="stable").astype(np.int32)))
    order, work = yield from greedy_order(graph, by_fill=False, budget=dissection_work(graph), gauge=gauge)
    if order is None:
        if gauge:  # the child cannot pause, so the caller learns its cost beforehand
            gauge.spend(dissection_work(graph))
            yield
        order = yield from dissection_order(graph)
        work = math.inf
    if order is None:  # the child failed
        order, work = yield from greedy_order(graph, by_fill=False)
    assert order is not None
    yield
    return Ordered(factor_shape(graph, order), work)


def best_order(graph: Graph, first: Ordered) -> Task[Shape]:
    """Least degree suits sparse factors. Heavy ones often cost half as much by dissection or by least fill."""
    if first.greedy_work == math.inf:
        return first.shape
    shapes = [first.shape]
    allowed = LEAST_FILL_FACTORS * first.shape.factor_work
    worth_dissecting = dissection_work(graph) <= DISSECTION_FACTORS * first.shape.factor_work
    if worth_dissecting and (order := (yield from dissection_order(graph))) is not None:
        shapes.append(factor_shape(graph, order))
        allowed = LAST_RESORT_FACTORS * min(shape.factor_work for shape in shapes)
    if first.greedy_work <= allowed:
        order, _ = yield from greedy_order(graph, by_fill=True, budget=OVERRUN * first.greedy_work)
        if order is not None:
            shapes.append(factor_shape(graph, order))
    return min(shapes, key=lambda shape: shape.work)
