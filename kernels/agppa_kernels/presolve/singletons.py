"""Rows that the singleton rows make redundant, and columns that the singleton columns dominate, on A as it is stored.

The singleton that sets a bound is its witness. A row becomes that bound, and a column stays in the rest.
"""

import math
from typing import NamedTuple

from numpy import int64, uint64

from agppa_kernels.runtime.arrays import Int32, Int64, Mask, Repeatable, Table, Vec
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.sparse import Rows, entry, fetch_for


class Bounds(NamedTuple):
    """One side of the columns' bounds, each with the entry of A that has set it, or -1."""

    value: Vec
    witness: Int64


@kernel
def activity_ranges(
    A: Rows,
    lower: Bounds,
    upper: Bounds,
    row_lower: Repeatable,
    row_upper: Repeatable,
    alone: Mask,
    least: Vec,
    most: Vec,
) -> None:
    """Tighten the bounds by the rows that are ``alone``, and add up each row's least and most activity within them."""
    for j in range(lower.value.size):
        low, high = lower.value[j], upper.value[j]
        for k in range(uint64(A.start[j]), uint64(A.start[j + 1])):
            fetch_for(A, k, alone)
            fetch_for(A, k, least)
            fetch_for(A, k, most)
            i = int(int64(A.columns[k]))
            if alone[i]:
                first, second = row_lower[i] / entry(A, k), row_upper[i] / entry(A, k)
                if min(first, second) > low:
                    low = min(first, second)
                    lower.witness[j] = k
                if max(first, second) < high:
                    high = max(first, second)
                    upper.witness[j] = k
        lower.value[j], upper.value[j] = low, high
        for k in range(uint64(A.start[j]), uint64(A.start[j + 1])):
            least[A.columns[k]] += min(entry(A, k) * low, entry(A, k) * high)
            most[A.columns[k]] += max(entry(A, k) * low, entry(A, k) * high)


@kernel
def bound_duals(A: Rows, c: Vec, lower: Repeatable, upper: Repeatable, duals: Table, witnesses: Int32) -> None:
    """Tighten each row's least and most dual by the singleton columns. ``witnesses`` has two places for each row."""
    for j in range(c.size):
        if A.start[j + 1] - A.start[j] == 1:
            i = A.columns[A.start[j]]
            a = entry(A, A.start[j])
            # c - a y cannot be negative without an upper bound, nor positive without a lower one.
            if (upper[j] == math.inf if a < 0 else lower[j] == -math.inf) and c[j] / a > duals[i, 0]:
                duals[i, 0] = c[j] / a
                witnesses[2 * i] = j
            if (upper[j] == math.inf if a > 0 else lower[j] == -math.inf) and c[j] / a < duals[i, 1]:
                duals[i, 1] = c[j] / a
                witnesses[2 * i + 1] = j


@kernel
def find_dominated(
    A: Rows, c: Vec, lower: Repeatable, upper: Repeatable, duals: Table, dominated: Mask, x: Vec
) -> None:
    """Mark the columns whose reduced cost, for all these duals, holds them on a bound, and put that in x."""
    for j in range(c.size):
        least = most = c[j]
        for k in range(uint64(A.start[j]), uint64(A.start[j + 1])):
            fetch_for(A, k, duals, 2)
            first, second = entry(A, k) * duals[A.columns[k], 0], entry(A, k) * duals[A.columns[k], 1]
            least, most = least - max(first, second), most - min(first, second)
        falls = least >= 0 and lower[j] > -math.inf
        rises = most <= 0 and upper[j] < math.inf
        dominated[j] = falls or rises
        if dominated[j] and (bound := lower[j] if falls else upper[j]) != 0:
            x[j] = bound
