"""A quadratic program as the compact solver holds it: scaled, and by the nodes of K = [[-Q, A'], [A, 0]].

A node is a column or a row. Its *unknown* u is x_j or y_i, its *value* is x_j or the activity (Ax)_i, and its
*multiplier* is the reduced cost or y_i. The *image* K u holds A'y - Qx for the columns, and Ax for the rows.
"""

import math
from typing import NamedTuple

from numpy import uint64

from agppa_kernels.factor.layout import Symmetric
from agppa_kernels.runtime.arrays import Idx, Mask, Repeatable, Vec
from agppa_kernels.runtime.intrinsics import bits_of, float_of
from agppa_kernels.runtime.jit import inlined, kernel, vector_inlined
from agppa_kernels.sparse import Rows, entry

RUIZ_ROUNDS = 10
RUIZ_BALANCED = 2.0  # the rounds end once every largest entry is within this factor of 1
EXPONENT, HALF_WAY = 0x7FF << 52, 1 << 51  # bits of a float


class Problem(NamedTuple):
    """In the order of the factor. The first five parts depend on A and Q alone."""

    K: Symmetric
    curvature: Vec  # Q_jj, or 0 for a row
    is_row: Mask
    order: Idx  # the place of each node among the columns and then the rows, as read
    unit: Vec  # the unknown as read, over the scaled one. It is a power of two, so scaling loses no digit
    cost: Vec
    lower: Vec
    upper: Vec


@vector_inlined
def multiply(p: Problem, u: Vec, image: Vec) -> None:
    """Overwrite ``image`` with K u. Zeros in u cost nothing."""
    start, nodes, value = p.K
    for k in range(u.size):
        image[k] = -p.curvature[k] * u[k]
    for k in range(u.size):
        own = u[k]
        if own != 0:
            for at in range(uint64(start[k]), uint64(start[k + 1])):
                image[nodes[at]] += own * value[at]


@inlined
def rough_log(size: float) -> float:
    """A logarithm that is read off the bits, for geometric means. ``from_log`` undoes it."""
    return float(bits_of(size))


@inlined
def from_log(log: float) -> float:
    return float_of(int(log))


@inlined
def _equilibrate(A: Rows, unit: Vec, norms: Vec) -> None:
    """Ruiz's rounds, which bring the largest entry of each column and each row near 1."""
    n = A.start.size - 1
    unit[:] = 1.0
    for _ in range(RUIZ_ROUNDS):
        norms[:] = 0.0
        for j in range(n):
            for at in range(uint64(A.start[j]), uint64(A.start[j + 1])):
                i = uint64(n + A.columns[at])
                size = abs(entry(A, at)) * unit[j] * unit[i]
                norms[j], norms[i] = max(norms[j], size), max(norms[i], size)
        is_balanced = True
        for k in range(unit.size):
            norm = norms[k] or 1.0
            unit[k] /= math.sqrt(norm)
            is_balanced &= 1 / RUIZ_BALANCED <= norm <= RUIZ_BALANCED
        if is_balanced:
            break


@kernel
def choose_units(A: Rows, diagonal: Vec, unit: Vec, norms: Vec) -> None:
    """Powers of two for the columns and then the rows, which equilibrate A. ``norms`` is overwritten.

    A column that only Q touches gets the mean curvature of the others.
    """
    _equilibrate(A, unit, norms)
    logs, count = 0.0, 0
    for j in range(diagonal.size):
        if diagonal[j] > 0 and norms[j]:
            logs, count = logs + rough_log(diagonal[j] * unit[j] ** 2), count + 1
    mean = from_log(logs / count) if count else 1.0
    for k in range(unit.size):
        is_apart = k < diagonal.size and diagonal[k] > 0 and not norms[k]
        unit[k] = float_of((bits_of(math.sqrt(mean / diagonal[k]) if is_apart else unit[k]) + HALF_WAY) & EXPONENT)


@kernel
def load(
    p: Problem, c: Vec, lower: Repeatable, upper: Repeatable, row_lower: Repeatable, row_upper: Repeatable
) -> bool:
    """Take in the costs and the bounds. Returns whether every node has a value within its bounds."""
    is_sound = True
    for k in range(p.order.size):
        line, unit = int(p.order[k]), p.unit[k]
        if p.is_row[k]:
            p.cost[k], p.lower[k], p.upper[k] = 0.0, row_lower[line - c.size] * unit, row_upper[line - c.size] * unit
        else:
            p.cost[k], p.lower[k], p.upper[k] = c[line] * unit, lower[line] / unit, upper[line] / unit
        is_sound &= p.upper[k] - p.lower[k] >= 0
    return is_sound
