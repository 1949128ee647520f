"""The graph of the Schur complement, and the rows of its factor."""

from agppa_kernels.factor.layout import Graph
from agppa_kernels.runtime.arrays import Idx, Int32, Int64, Words
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.sparse import Rows, fetch_for


@kernel
def schur_neighbours(
    matrix: Graph, kept: Int32, label: Int32, node: int, budget: int, seen: Int32, degree: Int64, out: Idx
) -> tuple[int, int]:
    """Write the neighbours in S of the kept nodes from ``node`` on, until ``out`` or the budget may run out.

    ``label`` is a node's position in ``kept``, or -1. Returns the next node and the number of neighbours written.
    """
    start, nodes = matrix
    written = 0
    while node < kept.size and written + kept.size < out.size and budget > 0:
        before, own = written, kept[node]
        seen[own] = node
        for entry in range(start[own], start[own + 1]):
            other = nodes[entry]
            low, high = (entry, entry + 1) if label[other] >= 0 else (start[other], start[other + 1])
            budget -= high - low
            for reached in nodes[low:high]:
                out[written] = label[reached]
                written += seen[reached] != node
                seen[reached] = node
            if written - before == kept.size - 1:
                break
        degree[node] = written - before
        node += 1
    return node, written


@kernel
def spread_marks(A: Rows, marks: Words, out: Words) -> None:
    """Add each node's marks to its neighbours' in ``out``. A is given by columns; nodes are columns, then rows."""
    columns = A.start.size - 1
    row_marks, row_out = marks[columns:], out[columns:]
    for column in range(columns):
        own, gathered = marks[column], out[column]
        for k in range(A.start[column], A.start[column + 1]):
            fetch_for(A, k, row_marks)
            gathered |= row_marks[A.columns[k]]
            if own:  # few nodes have marks, and an entry that is never written takes no memory
                row_out[A.columns[k]] |= own
        out[column] = gathered


@kernel
def panel_rows(
    graph: Graph, order: Int32, position: Int32, owner: Idx, parent: Int32, seen: Int32, cursor: Int64, rows: Idx
) -> None:
    """List each panel's rows from ``cursor`` on: row i lies in the panels on the paths from its neighbours up to i."""
    start, nodes = graph
    for row in range(order.size):
        own = owner[row]
        rows[cursor[own]] = row
        cursor[own] += 1
        seen[own] = row
        for neighbour in nodes[start[order[row]] : start[order[row] + 1]]:
            if position[neighbour] < row:
                panel = int(owner[position[neighbour]])
                while seen[panel] != row:
                    seen[panel] = row
                    rows[cursor[panel]] = row
                    cursor[panel] += 1
                    panel = parent[panel]
