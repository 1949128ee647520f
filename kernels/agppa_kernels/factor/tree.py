"""The elimination tree and what follows from it, in time nearly linear in the graph, whatever the fill.

Column k of L belongs to the node order[k], and ``position`` is the inverse of ``order``. A root's parent is the
number of columns, so arrays that are indexed by a parent have one more entry.
"""

from agppa_kernels.arrays import Int32, Int64
from agppa_kernels.factor.layout import Graph
from agppa_kernels.jit import kernel

SPARE_ZEROS = 4  # a column joins a panel if it then stores no more zeros than this ...
SPARE_SHARE = 0.15  # ... plus this share of its entries


@kernel
def elimination_tree(graph: Graph, order: Int32, position: Int32, ancestor: Int32, parent: Int32) -> None:
    """Liu's algorithm, with path compression."""
    start, index = graph
    size = order.size
    for column in range(size):
        parent[column] = ancestor[column] = size
        for neighbour in index[start[order[column]] : start[order[column] + 1]]:
            node = position[neighbour]
            while node < column:
                above = ancestor[node]
                ancestor[node] = column
                if above == size:
                    parent[node] = column
                node = above


@kernel
def postorder(parent: Int32, members: Int32, end: Int32, rank: Int32) -> None:
    """Rank the columns so that each subtree is contiguous and ends in its root. ``members`` starts as ones.

    A column's last child stays its last, which keeps the chains of an ordering together.
    """
    size = parent.size
    for column in range(size):
        members[parent[column]] += members[column]
    end[size] = rank[size] = size
    for column in range(size - 1, -1, -1):
        rank[column] = end[column] = end[parent[column]] - 1
        end[parent[column]] -= members[column]


@kernel
def column_counts(
    graph: Graph, order: Int32, position: Int32, parent: Int32, last_seen: Int32, link: Int32, count: Int64
) -> None:
    """The entries in each column of L, diagonal included, for a postordered tree (after Gilbert, Ng and Peyton).

    Row i of L is the union of the paths from its neighbours up to i. Adding 1 at each neighbour and -1 where its path
    meets the previous neighbour's, and above i, makes the sum over a subtree count the rows that pass its root.
    ``last_seen`` starts as -1, ``link`` as the identity and ``count`` as zeros.
    """
    start, index = graph
    for column in range(order.size):
        count[column] += last_seen[column] < 0
        for neighbour in index[start[order[column]] : start[order[column] + 1]]:
            row = position[neighbour]
            if row > column:
                meeting = last_seen[row]
                last_seen[row] = column
                count[column] += 1
                if meeting >= 0:
                    while link[meeting] != meeting:
                        link[meeting] = link[link[meeting]]
                        meeting = link[meeting]
                    count[meeting] -= 1
        link[column] = parent[column]
        count[parent[column]] += count[column] - 1


@kernel
def group_columns(parent: Int32, count: Int64, widest: int, height: Int64) -> None:
    """Group columns into panels, from the last down. A panel's first column gets its height, and the others 0."""
    last = -1
    for column in range(parent.size - 1, -1, -1):
        height[column] = count[column]
        if parent[column] <= last and last - column < widest:
            joined = height[column + 1] + 1
            if joined - count[column] <= SPARE_ZEROS + SPARE_SHARE * count[column]:
                height[column], height[column + 1] = joined, 0
                continue
        last = column
