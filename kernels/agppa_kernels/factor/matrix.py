"""Building the symmetric matrix K = [[-Q, A'], [A, .]] in any order of its nodes, straight from A and Q."""

from typing import NamedTuple

from numpy import uint64

from agppa_kernels.factor.layout import Symmetric
from agppa_kernels.runtime.arrays import Idx, Int64, Vec
from agppa_kernels.runtime.jit import inlined, kernel
from agppa_kernels.sparse import Rows, entry


class Parts(NamedTuple):
    """The columns of A with their factors and the rows', which may be empty, and Q without its diagonal, or no rows."""

    columns: Rows
    of_columns: Vec
    of_rows: Vec
    links: Rows


@inlined
def _append(out: Symmetric, owner: int, node: int, value: float) -> None:
    """While the matrix is filled, start[owner + 1] is where the next entry of ``owner`` goes."""
    at = uint64(out.start[owner + 1])
    out.start[owner + 1] += 1
    out.nodes[at] = node
    if out.value.size:
        out.value[at] = value


@inlined
def _count(parts: Parts, position: Idx, start: Int64) -> None:
    A, links = parts.columns, parts.links
    n = A.start.size - 1
    for j in range(n):
        start[position[j] + 1] = A.start[j + 1] - A.start[j]
    for j in range(links.start.size - 1):
        start[position[j] + 1] += links.start[j + 1] - links.start[j]
    for i in A.columns:
        start[position[n + i] + 1] += 1
    total = 0
    for node in range(1, start.size):
        start[node], total = total, total + start[node]


@kernel
def fill_matrix(parts: Parts, order: Idx, position: Idx, out: Symmetric) -> None:
    """Node k is column order[k], or the row that comes that far after the columns. ``out.start`` comes in as zeros.

    The rows' lists are filled from the columns in order, and the columns' from the rows, so all come out sorted.
    An empty ``out.value`` gets no values.
    """
    A, links = parts.columns, parts.links
    n = A.start.size - 1
    _count(parts, position, out.start)
    for node in range(order.size):
        j = order[node]
        if j < n:
            for k in range(uint64(A.start[j]), uint64(A.start[j + 1])):
                i = A.columns[k]
                value = entry(A, k) * parts.of_columns[j] * parts.of_rows[i] if parts.of_rows.size else entry(A, k)
                _append(out, position[n + i], node, value)
    first = 0
    for node in range(order.size):
        j = order[node]
        if j >= n:
            for k in range(uint64(first), uint64(out.start[node + 1])):
                _append(out, out.nodes[k], node, out.value[k] if out.value.size else 0.0)
            first = out.start[node + 1]
            continue
        first += A.start[j + 1] - A.start[j]
        if links.start.size > 1:
            first += links.start[j + 1] - links.start[j]
            for k in range(uint64(links.start[j]), uint64(links.start[j + 1])):
                _append(out, position[links.columns[k]], node, -entry(links, k))


@kernel
def follow_neighbours(A: Rows, key: Idx, out: Idx) -> None:
    """Lower each node's entry of ``out`` to the least ``key`` of its neighbours. Nodes are columns, then rows."""
    n = A.start.size - 1
    for j in range(n):
        least = out[j]
        for i in A.columns[A.start[j] : A.start[j + 1]]:
            least = min(least, key[n + i])
            out[n + i] = min(out[n + i], key[j])
        out[j] = least


@kernel
def sort_by_key(keys: Idx, counts: Idx, order: Idx) -> None:
    """Overwrite ``order`` with the stable order of ``keys``. ``counts`` comes in as a zero for each possible key."""
    for key in keys:
        counts[key] += 1
    total = 0
    for key in range(counts.size):
        counts[key], total = total, total + counts[key]
    for index in range(keys.size):
        order[counts[keys[index]]] = index
        counts[keys[index]] += 1
