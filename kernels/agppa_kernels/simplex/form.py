"""Writing a program as [A, -I] v = 0, scaled by powers of two. A vector by variable has the columns first."""

import math

from numpy import uint64

from agppa_kernels.runtime.arrays import Mask, Repeatable, Vec
from agppa_kernels.runtime.intrinsics import bits_of, float_of
from agppa_kernels.runtime.jit import inlined, kernel
from agppa_kernels.sparse import Rows, entry

EXPONENT_BITS = 0x7FF << 52
ROOT_OF_TWO = math.sqrt(2)


@inlined
def _power_of_two(size: float) -> float:
    """The nearest one on a logarithmic scale."""
    return float_of(bits_of(ROOT_OF_TWO * size) & EXPONENT_BITS)


@kernel
def choose_units(A: Rows, is_open: Mask, unit: Vec, largest: Vec) -> None:
    """Change the units of the open rows, and then of the open columns, so that their largest entries are near 1.

    A is by columns, and ``largest`` has a 0 for each row. All units end as powers of two.
    """
    n = A.start.size - 1
    has_open_rows = False
    for i in range(largest.size):
        has_open_rows |= is_open[n + i]
    for j in range(n if has_open_rows else 0):
        for k in range(uint64(A.start[j]), uint64(A.start[j + 1])):
            largest[A.columns[k]] = max(largest[A.columns[k]], abs(entry(A, k)) * unit[j])
    for i in range(largest.size):
        unit[n + i] = _power_of_two(largest[i] if is_open[n + i] and largest[i] > 0 else unit[n + i])
        largest[i] = 1 / unit[n + i]
    for j in range(n):
        size = 0.0
        for k in range(uint64(A.start[j]), uint64(A.start[j + 1] if is_open[j] else A.start[j])):
            size = max(size, abs(entry(A, k)) * largest[A.columns[k]])
        unit[j] = _power_of_two(1 / size if size > 0 else unit[j])


@kernel
def write_columns(A: Rows, unit: Vec, out: Rows) -> None:
    """Write the columns of the scaled [A, -I] into ``out``."""
    n, entries = A.start.size - 1, A.columns.size
    of_rows = unit[n:]
    for j in range(n):
        out.start[j] = A.start[j]
        for k in range(uint64(A.start[j]), uint64(A.start[j + 1])):
            out.columns[k], out.value[k] = A.columns[k], entry(A, k) * unit[j] / of_rows[A.columns[k]]
    for i in range(of_rows.size):
        out.start[n + i], out.columns[entries + i], out.value[entries + i] = entries + i, i, -1.0
    out.start[unit.size] = out.columns.size


@inlined
def _divide(numbers: Repeatable, unit: Vec, out: Vec) -> None:
    for k in range(numbers.size):
        out[k] = numbers[k] / unit[k]


@kernel
def write_numbers(
    c: Vec,
    lower: Repeatable,
    upper: Repeatable,
    row_lower: Repeatable,
    row_upper: Repeatable,
    unit: Vec,
    costs: Vec,
    lowers: Vec,
    uppers: Vec,
) -> None:
    """Write the scaled costs and bounds into the last three, which are by variable."""
    n = c.size
    for j in range(n):
        costs[j] = c[j] * unit[j]
    _divide(lower, unit, lowers)
    _divide(upper, unit, uppers)
    _divide(row_lower, unit[n:], lowers[n:])
    _divide(row_upper, unit[n:], uppers[n:])
