"""Choosing the coordinates that may move in a proximal step, and copying out their submatrix."""

from numba import uint64

from agppa_kernels.arrays import Idx, Int32, Mask, Vec
from agppa_kernels.jit import kernel, vector_kernel
from agppa_kernels.saddle import Side, hold
from agppa_kernels.sparse import Rows


@vector_kernel
def admit(side: Side, t: Vec, force: Vec, sign: float, moves: Vec, own: float, common: float, member: Mask) -> None:
    """Add to ``member`` each j that is not held by more than the margin own |moves_j| + common.

    ``sign`` times ``force`` is the gradient of the coupling term, and ``moves`` is how far it may be expected to move.
    """
    for j in range(t.size):
        member[j] |= hold(side, j, t[j], sign * force[j]) <= own * abs(moves[j]) + common


@vector_kernel
def outside_force(side: Side, t: Vec, force: Vec, sign: float, member: Mask) -> float:
    """The squared norm of the least subgradient, over the coordinates that are not members."""
    square = 0.0
    for j in range(t.size):
        square += 0.0 if member[j] else min(hold(side, j, t[j], sign * force[j]), 0.0) ** 2
    return square


@kernel
def copy_submatrix(K: Rows, rows: Idx, new_column: Int32, out: Rows) -> None:
    """Copy ``rows`` of K into ``out`` with column j renumbered to new_column[j], or left out if that is negative.

    ``out`` has room for those rows whole, and one more entry.
    """
    size = uint64(0)
    out.start[0] = 0
    for position in range(rows.size):
        i = rows[position]
        for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
            j = new_column[K.columns[k]]
            out.columns[size], out.value[size] = j, K.value[k]
            size += uint64(j >= 0)  # without a branch, which would be mispredicted
        out.start[position + 1] = size
