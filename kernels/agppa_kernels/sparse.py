"""Products with a sparse matrix, and the sweeps that scale it."""

import math
from typing import Any, NamedTuple

from numpy import uint64

from agppa_kernels.runtime.arrays import Idx, Starts, Vec
from agppa_kernels.runtime.intrinsics import bit_count, prefetch, trailing_zeros
from agppa_kernels.runtime.jit import inlined, kernel

STREAM_AHEAD = 256  # entries between a prefetch and its use
FAR_AHEAD = 40  # the same for the number that an entry's column picks from a vector
FAR_VECTOR = 1 << 17  # a longer vector does not stay in a level-2 cache


class Rows(NamedTuple):
    """A matrix by rows: row i holds value[k] in column columns[k], for start[i] <= k < start[i + 1].

    For kernels that read it by ``entry``, ``value`` may be one number that all entries have.
    """

    start: Starts
    columns: Idx
    value: Vec


@inlined
def entry(K: Rows, k: int) -> float:
    return K.value[uint64(k) & uint64(-1 if K.value.size > 1 else 0)]


@inlined
def fetch_for(K: Rows, k: int, vector: Any, width: int = 1) -> None:
    """Prefetch the ``width`` numbers of a long vector that an entry some way after entry k will pick."""
    if vector.size > FAR_VECTOR:
        prefetch(vector, width * K.columns[min(uint64(k) + uint64(FAR_AHEAD), uint64(K.columns.size - 1))])


@inlined
def _factor_of(factors: Vec, i: int) -> float:
    return factors[uint64(i) & uint64(-1 if factors.size > 1 else 0)]


@inlined
def row_dot(K: Rows, i: int, u: Vec) -> float:
    """(Ku)_i, in two sums so that the additions overlap."""
    k, end = uint64(K.start[i]), uint64(K.start[i + 1])
    even = odd = 0.0
    while k + uint64(1) < end:
        even += K.value[k] * u[K.columns[k]]
        odd += K.value[k + uint64(1)] * u[K.columns[k + uint64(1)]]
        k += uint64(2)
    return even + odd + (K.value[k] * u[K.columns[k]] if k < end else 0.0)


@inlined
def add_row(K: Rows, i: int, multiple: float, out: Vec) -> None:
    for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
        out[K.columns[k]] += multiple * K.value[k]


@inlined
def prefetch_row(K: Rows, i: int) -> None:
    prefetch(K.columns, K.start[i])
    prefetch(K.value, K.start[i])


@inlined
def _gathered(K: Rows, k: uint64, u: Vec, alike: bool) -> float:
    return u[K.columns[k]] if alike else K.value[k] * u[K.columns[k]]


@inlined
def _streamed_dot(K: Rows, i: int, u: Vec, alike: bool) -> float:
    """``row_dot`` for a matrix that comes from memory, or the sum of u over the row if its entries are ``alike``."""
    k, end = uint64(K.start[i]), uint64(K.start[i + 1])
    even = odd = 0.0
    while k + uint64(4) <= end:
        prefetch(K.columns, k + uint64(STREAM_AHEAD))
        if not alike:
            prefetch(K.value, k + uint64(STREAM_AHEAD))
        even += _gathered(K, k, u, alike) + _gathered(K, k + uint64(1), u, alike)
        odd += _gathered(K, k + uint64(2), u, alike) + _gathered(K, k + uint64(3), u, alike)
        k += uint64(4)
    while k < end:
        even += _gathered(K, k, u, alike)
        k += uint64(1)
    return even + odd


@inlined
def streamed_dot(K: Rows, i: int, u: Vec) -> float:
    """(Ku)_i. K may have one value."""
    return _streamed_dot(K, i, u, False) if K.value.size != 1 else K.value[0] * _streamed_dot(K, i, u, True)


@kernel
def multiply(K: Rows, factors: Vec, u: Vec, out: Vec) -> None:
    """Overwrite ``out`` with diag(factors) K u. One factor may stand for all, and K may have one value."""
    for i in range(out.size):
        out[i] = _factor_of(factors, i) * streamed_dot(K, i, u)


@kernel
def multiply_in_order(K: Rows, u: Vec, out: Vec) -> None:
    """Overwrite ``out`` with Ku, adding the terms of each row from the first to the last."""
    for i in range(out.size):
        total = 0.0
        for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
            total += entry(K, k) * u[K.columns[k]]
        out[i] = total


@inlined
def nonzeros_from(v: Vec, first: int) -> int:
    """A bit for each of up to 64 entries."""
    bits = uint64(0)
    for lane in range(uint64(max(min(v.size - first, 64), 0))):
        bits |= uint64(v[uint64(first) + lane] != 0) << lane
    return int(bits)


@kernel
def add_transposed_product(K: Rows, factors: Vec, v: Vec, out: Vec) -> int:
    """Add K' diag(factors) v to ``out``. Rows with v_i = 0 cost nothing; returns the number of entries read."""
    visited, rows = 0, uint64(0)
    for first in range(-64, v.size, 64):  # the next 64 rows are fetched while these are added
        coming = uint64(nonzeros_from(v, first + 64))
        later = coming if bit_count(coming) < 32 else uint64(0)  # the processor itself foresees a dense run
        while later:
            prefetch_row(K, first + 64 + trailing_zeros(later))
            later &= later - uint64(1)
        while rows:
            i = first + trailing_zeros(rows)
            multiple = _factor_of(factors, i) * v[i]
            for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
                out[K.columns[k]] += multiple * entry(K, k)
            visited += K.start[i + 1] - K.start[i]
            rows &= rows - uint64(1)
        rows = coming
    return visited


@kernel
def count_entries(K: Rows, lengths: Idx) -> None:
    """Add the length of each column to ``lengths``."""
    for j in K.columns:
        lengths[j] += 1


@kernel
def squared_norms(K: Rows, left: Vec, right: Vec, of_rows: Vec, of_columns: Vec) -> None:
    """Overwrite the squared Euclidean norms of the rows and columns of diag(left) K diag(right)."""
    of_columns[:] = 0.0
    for i in range(of_rows.size):
        of_rows[i] = 0.0
        for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
            square = (entry(K, k) * left[i] * right[K.columns[k]]) ** 2
            of_rows[i] += square
            of_columns[K.columns[k]] += square


@kernel
def scaled_norms(K: Rows, left: Vec, right: Vec, largest: bool, row_norms: Vec, column_norms: Vec) -> None:
    """Overwrite the norms of the rows and columns of diag(left) K diag(right): max norms if ``largest``, else sums.

    One factor may stand for all of a side.
    """
    start, columns, _ = K
    column_norms[:] = 0.0
    for i in range(row_norms.size):
        norm = 0.0
        for k in range(uint64(start[i]), uint64(start[i + 1])):
            j = columns[k]
            fetch_for(K, k, right)
            fetch_for(K, k, column_norms)
            size = abs(entry(K, k)) * _factor_of(left, i) * _factor_of(right, j)
            norm = max(norm, size) if largest else norm + size
            column_norms[j] = max(column_norms[j], size) if largest else column_norms[j] + size
        row_norms[i] = norm


@kernel
def divide_by_roots(factors: Vec, norms: Vec) -> float:
    """Divide each factor by the root of its norm, unless that is 0. Returns the most by which such a norm misses 1."""
    least = most = 1.0
    for i in range(factors.size):
        norm = norms[i] if norms[i] != 0 else 1.0
        least, most = min(least, norm), max(most, norm)
        factors[i] /= math.sqrt(norm)
    return max(most, 1 / least)


@kernel
def scale_entries(K: Rows, left: Vec, right: Vec, out: Vec) -> None:
    """Overwrite ``out`` with the values of diag(left) K diag(right)."""
    start, columns, _ = K
    for i in range(left.size):
        for k in range(uint64(start[i]), uint64(start[i + 1])):
            out[k] = entry(K, k) * left[i] * right[columns[k]]


@kernel
def term_sizes(K: Rows, u: Vec, v: Vec, of_rows: Vec, of_columns: Vec) -> None:
    """Add |K| |u| to ``of_rows`` and |K|' |v| to ``of_columns``."""
    for i in range(v.size):
        total, size = 0.0, abs(v[i])
        for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
            fetch_for(K, k, u)
            fetch_for(K, k, of_columns)
            total += abs(entry(K, k) * u[K.columns[k]])
            of_columns[K.columns[k]] += abs(entry(K, k)) * size
        of_rows[i] += total
