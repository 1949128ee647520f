"""Choosing the coordinates that may move in a proximal step, and copying out their submatrix."""

import math

from numpy import uint64

from agppa_kernels.first_order.saddle import Side, hold
from agppa_kernels.runtime.arrays import Idx, Int32, Mask, Vec
from agppa_kernels.runtime.intrinsics import prefetch, trailing_zeros
from agppa_kernels.runtime.jit import kernel, vector_kernel
from agppa_kernels.sparse import Rows, prefetch_row

AHEAD = 8  # rows between a prefetch and its use


@vector_kernel
def find_loose(side: Side, t: Vec, sign: float, force: Vec, earlier: Vec, member: Mask, found: Idx, held: Vec) -> int:
    """List the coordinates outside ``member`` that may move, with their ``hold``, and return their number.

    ``sign`` times ``force`` is the gradient of the coupling term. A coordinate stays out only if it is held by more
    than its force has moved since ``earlier``, plus the root mean square of all those moves. One that lies between
    its bounds and is not 0 joins ``member`` at once.
    """
    square = 0.0
    for k in range(t.size):
        square += (force[k] - earlier[k]) ** 2
    typical, count = math.sqrt(square / max(t.size, 1)), 0
    for first in range(0, t.size, 64):
        loose = uint64(0)  # a bit for each, which keeps branches out of the loop over all
        for lane in range(uint64(min(t.size - first, 64))):
            j = int(uint64(first) + uint64(lane))
            member[j] |= (side.h.lower[j] < t[j]) & (t[j] < side.h.upper[j]) & (t[j] != 0)
            may_move = hold(side, j, t[j], sign * force[j]) <= abs(force[j] - earlier[j]) + typical
            loose |= uint64(may_move & (not member[j])) << lane
        while loose:
            k = first + trailing_zeros(loose)
            found[count], held[count] = k, hold(side, k, t[k], sign * force[k])
            count += 1
            loose &= loose - uint64(1)
    return count


@kernel
def copy_submatrix(K: Rows, rows: Idx, new_column: Int32, out: Rows) -> None:
    """Copy ``rows`` of K into ``out`` with column j renumbered to new_column[j], or left out if that is negative.

    ``out`` has room for those rows whole, and one more entry. If K has one value, so has ``out``.
    """
    size, has_values = uint64(0), uint64(-1 if K.value.size > 1 else 0)
    out.start[0] = 0
    for position in range(rows.size):
        i = rows[position]
        prefetch(K.start, rows[min(position + 2 * AHEAD, rows.size - 1)])
        prefetch_row(K, rows[min(position + AHEAD, rows.size - 1)])
        for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
            j = new_column[K.columns[k]]
            out.columns[size], out.value[size & has_values] = j, K.value[k & has_values]
            size += uint64(j >= 0)
        out.start[position + 1] = size
