"""Forming the Schur complement S in the panels that will hold its factor."""

from numpy import uint64

from agppa_kernels.factor.layout import Numbers, Panels, Symmetric
from agppa_kernels.runtime.arrays import Int64, Vec
from agppa_kernels.runtime.intrinsics import prefetch
from agppa_kernels.runtime.jit import inlined, vector_kernel

AHEAD = 18  # entries of the matrix, which take about as long to assemble as memory takes to answer


@inlined
def _fetch_ahead(matrix: Symmetric, diagonal: Vec, cursor: Int64, entry: int) -> None:
    """The eliminated nodes of a row may lie far apart. Ask for those to come, and for the lists of the nearest."""
    start, nodes, value = matrix
    far, near = nodes[min(entry + 2 * AHEAD, nodes.size - 1)], cursor[nodes[min(entry + AHEAD, nodes.size - 1)]]
    prefetch(diagonal, far)
    prefetch(cursor, far)
    prefetch(start, far)
    prefetch(nodes, near)
    prefetch(value, near)


@vector_kernel
def assemble(
    matrix: Symmetric,
    diagonal: Vec,
    panels: Panels,
    numbers: Numbers,
    sums: Vec,
    cursor: Int64,
    column: int,
    stop: int,
    budget: int,
) -> int:
    """Write S into the panels from ``column`` to before ``stop``, and return the next column.

    ``sums`` is zero before and after. ``cursor`` starts as ``matrix.start`` and follows the diagonal down each row.
    """
    start, nodes, value = matrix
    first, row_start, offset, rows, owner = panels
    entries, _, bulk = numbers
    while column < stop and budget > 0:
        sums[column] = diagonal[column]
        for entry in range(start[column], start[column + 1]):
            other = nodes[entry]
            if other >= owner.size:
                _fetch_ahead(matrix, diagonal, cursor, entry)
                weight = value[entry] / diagonal[other]
                low, high = cursor[other], start[other + 1]
                while nodes[low] < column:  # those are another thread's
                    low += 1
                cursor[other] = low + 1
                budget -= high - low
                if nodes[high - 1] - column == high - 1 - low:
                    for i in range(high - low):
                        sums[uint64(column + i)] -= weight * value[uint64(low + i)]
                else:
                    for at in range(uint64(low), uint64(high)):
                        sums[nodes[at]] -= weight * value[at]
            elif other > column:
                sums[other] += value[entry]
        bulk[column] = sums[column]
        panel = owner[column]
        top, height = row_start[panel], row_start[panel + 1] - row_start[panel]
        base = offset[panel] + (column - first[panel]) * height
        for i in range(height):
            row = rows[uint64(top + i)]
            entries[uint64(base + i)] = sums[row]
            sums[row] = 0.0
        budget -= height
        column += 1
    return column
