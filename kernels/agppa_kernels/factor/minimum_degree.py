"""A greedy fill-reducing order on the quotient graph, after Amestoy, Davis and Duff's approximate minimum degree.

An eliminated node becomes an *element*, which stands for the clique of its neighbours, so the graph never grows. The
others are *variables*. A variable lists its elements and then its variables; an element lists its variables. Variables
with equal lists merge into one of greater weight.
"""

import math
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from agppa_kernels.factor.layout import Graph
from agppa_kernels.runtime.arrays import Int32, Int64
from agppa_kernels.runtime.jit import inlined, kernel
from agppa_kernels.runtime.records import record_type, wide

NONE = -1

# start, length   its list is pool[start : start + length]; an element that another has absorbed has none
# elements        how many of a variable's list are elements
# weight          the nodes that a variable stands for; negated while it is in the new element; 0 for all but variables
# degree          of a variable, a bound on the weight of its neighbours; of an element, the weight of its variables
# bucket          a variable's score, or its hash while it is in the new element
# before, after   its neighbours in that bucket
# member          the next in the ring of the nodes that have merged
# mark            for an element, the stamp plus the weight of its variables outside the new element
NODE = record_type("", "length elements weight degree bucket before after member", counters="start mark")
# used: of the pool; placed: nodes in the order; lowest: no bucket below it holds a variable; work: entries visited
# degree: that of the latest pivot; squares: the sum of the squared degrees of all nodes in the order
TALLY = record_type("", counters="used placed lowest stamp work degree squares")

if TYPE_CHECKING:
    Nodes: TypeAlias = Any
    Tally: TypeAlias = Any
else:
    Nodes, Tally = (np.ndarray[Any, record] for record in (NODE, TALLY))


class Quotient(NamedTuple):
    nodes: Nodes
    pool: Int32
    by_score: Int32  # the first variable of each bucket
    by_hash: Int32  # likewise; its size is a power of two
    order: Int32  # as long as there are nodes to place
    tally: Tally  # one record


@kernel
def set_up(graph: Graph, hub_degree: float, q: Quotient) -> int:
    """Fill in the graph, where the records start as zeros. Returns the number of nodes that are not hubs.

    Hubs are the nodes above this degree. They have no weight, so they drop out of each list when it is first read.
    """
    q.by_score[:] = NONE
    q.by_hash[:] = NONE
    q.tally[0].used = graph.nodes.size
    for at in range(graph.nodes.size):
        q.pool[at] = graph.nodes[at]
    others = 0
    for index in range(q.nodes.size):
        node, length = q.nodes[index], graph.start[index + 1] - graph.start[index]
        node.start, node.member = graph.start[index], index
        node.degree += length
        if length > hub_degree:
            for neighbour in graph.nodes[node.start : node.start + length]:
                q.nodes[neighbour].degree -= 1
        else:
            node.weight, node.length = 1, length
            others += 1
    return others


@inlined
def _file(q: Quotient, index: int, score: int) -> None:
    node, first = q.nodes[index], q.by_score[score]
    node.bucket, node.before, node.after = score, NONE, first
    if first != NONE:
        q.nodes[first].before = index
    q.by_score[score] = index
    q.tally[0].lowest = min(q.tally[0].lowest, score)


@inlined
def _unfile(q: Quotient, node: np.record) -> None:
    if node.after != NONE:
        q.nodes[node.after].before = node.before
    if node.before != NONE:
        q.nodes[node.before].after = node.after
    else:
        q.by_score[node.bucket] = node.after


@inlined
def _place(q: Quotient, index: int) -> None:
    """Put a variable next in the order, with all that it stands for."""
    tally, node = q.tally[0], q.nodes[index]
    member = node.member
    for _ in range(abs(node.weight)):
        q.order[tally.placed] = member
        tally.placed += 1
        member = q.nodes[member].member
    node.weight = 0


@inlined
def _form_element(q: Quotient, pivot: np.record) -> None:
    """List the pivot's neighbours at the end of the pool, and absorb its elements."""
    nodes, pool, tally = q.nodes, q.pool, q.tally[0]
    end = tally.used
    for k in range(pivot.elements + 1):
        source = nodes[pool[pivot.start + k]] if k < pivot.elements else pivot
        for at in range(source.start + source.elements, source.start + source.length):
            node = nodes[pool[at]]
            if node.weight > 0:
                node.weight = -node.weight
                _unfile(q, node)
                pool[end] = pool[at]
                end += 1
        tally.work += source.length
        source.length = 0
    pivot.start, pivot.length, pivot.elements = tally.used, end - tally.used, 0


@inlined
def _weigh_outsides(q: Quotient, clique: Int32) -> None:
    """Mark each element that meets the new one with the weight that it has outside it."""
    nodes, stamp = q.nodes, q.tally[0].stamp
    for index in clique:
        node = nodes[index]
        for at in range(node.start, node.start + node.elements):
            element = nodes[q.pool[at]]
            element.mark = (element.mark if element.mark >= stamp else stamp + element.degree) + node.weight


@inlined
def _prune(q: Quotient, index: int, pivot: int) -> None:
    """Replace all that the new element covers in a variable's list by that element, and weigh and hash the rest."""
    nodes, pool, node, tally = q.nodes, q.pool, q.nodes[index], q.tally[0]
    end, outside, key = node.start, 0, 0
    for at in range(node.start, node.start + node.elements):
        element = nodes[pool[at]]
        if element.mark == tally.stamp:
            element.length = 0
        if element.length:
            pool[end] = pool[at]
            end, outside, key = end + 1, outside + element.mark - tally.stamp, key + pool[at]
    boundary = end
    for at in range(node.start + node.elements, node.start + node.length):
        weight = nodes[pool[at]].weight
        if weight > 0:
            pool[end] = pool[at]
            end, outside, key = end + 1, outside + weight, key + pool[at]
    tally.work += node.length + node.elements
    if end == node.start:  # it has no neighbour that the pivot lacks, so it follows without fill
        node.length = 0
        _place(q, index)
        return
    pool[end] = pool[boundary]  # there is room, as the pivot or one of its elements has left the list
    pool[boundary] = pivot
    node.elements, node.length = boundary + 1 - node.start, end + 1 - node.start
    node.degree, node.bucket = min(node.degree, outside), key & (q.by_hash.size - 1)
    node.after, q.by_hash[node.bucket] = q.by_hash[node.bucket], index


@inlined
def _merge_twins(q: Quotient, bucket: int) -> None:
    """Empty a bucket of the hash table, and merge those of its variables that have equal lists."""
    nodes, pool, tally = q.nodes, q.pool, q.tally[0]
    index, q.by_hash[bucket] = q.by_hash[bucket], NONE
    while index != NONE and nodes[index].after != NONE:
        node = previous = nodes[index]
        tally.stamp += 1
        for at in range(node.start, node.start + node.length):
            nodes[pool[at]].mark = tally.stamp
        while previous.after != NONE:
            other = nodes[previous.after]
            at, end = other.start, other.start + other.length
            while other.length == node.length and at < end and nodes[pool[at]].mark == tally.stamp:
                at += 1
            if at == end:
                node.weight += other.weight
                node.member, other.member = other.member, node.member
                other.weight, other.length, previous.after = 0, 0, other.after
            else:
                previous = other
            tally.work += 1
        index = node.after


@inlined
def _close_element(q: Quotient, pivot: np.record, clique: Int32, by_fill: bool) -> None:
    """Keep the variables that are left in the new element, and file them under their new scores."""
    tally, total = q.tally[0], 0
    for index in clique:
        total -= q.nodes[index].weight
    for index in clique:
        node = q.nodes[index]
        if node.weight:
            node.weight = -node.weight
            node.degree = min(node.degree + total, q.order.size - tally.placed) - node.weight
            # Twice the fill is at most degree^2, less the pairs that the new element joins already.
            fill = (node.degree**2 - (total - node.weight) ** 2) / node.weight
            _file(q, wide(index), int(math.sqrt(fill)) if by_fill else wide(node.degree))
            q.pool[tally.used] = index
            tally.used += 1
    pivot.length, pivot.degree = tally.used - pivot.start, total


@kernel
def eliminate_greedily(q: Quotient, by_fill: bool, pause: int) -> None:
    """Extend the order until it is complete, the work reaches ``pause``, or the pool may have no room for an element.

    The next pivot has the least degree or, ``by_fill``, the least fill for each node that it stands for (Rothberg and
    Eisenstat).
    """
    nodes, tally = q.nodes, q.tally[0]
    if not tally.stamp:
        for index in range(nodes.size):
            if nodes[index].weight:
                _file(q, index, wide(nodes[index].degree))
    while tally.placed < q.order.size and tally.work < pause and tally.used + nodes.size <= q.pool.size:
        while q.by_score[tally.lowest] == NONE:
            tally.lowest += 1
        chosen = wide(q.by_score[tally.lowest])
        pivot = nodes[chosen]
        _unfile(q, pivot)
        before = tally.placed
        _place(q, chosen)
        _form_element(q, pivot)
        clique = q.pool[pivot.start : pivot.start + pivot.length]
        tally.stamp += 1
        _weigh_outsides(q, clique)
        for index in clique:
            _prune(q, wide(index), chosen)
        tally.stamp += nodes.size
        for index in clique:
            if nodes[index].weight:
                _merge_twins(q, nodes[index].bucket)
        _close_element(q, pivot, clique, by_fill)
        tally.degree = pivot.degree
        tally.squares += (tally.placed - before) * tally.degree**2


@kernel
def compact(q: Quotient, by_start: Int64) -> None:
    """Move the lists to the front of the pool."""
    used = 0
    for index in by_start:
        node = q.nodes[index]
        for k in range(node.length):
            q.pool[used + k] = q.pool[node.start + k]
        node.start = used
        used += node.length
    q.tally[0].used = used
