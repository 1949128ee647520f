"""Products with a sparse matrix, and the sweeps that scale it."""

from typing import NamedTuple

from numba import uint64

from agppa_kernels.arrays import Idx, Vec
from agppa_kernels.jit import kernel


class Rows(NamedTuple):
    """A matrix by rows: row i holds value[k] in column columns[k], for start[i] <= k < start[i + 1]."""

    start: Idx
    columns: Idx
    value: Vec


@kernel
def multiply(K: Rows, factor: float, u: Vec, out: Vec) -> None:
    """Overwrite ``out`` with factor K u."""
    start, columns, value = K
    for i in range(out.size):
        dot = 0.0
        for k in range(uint64(start[i]), uint64(start[i + 1])):
            dot += value[k] * u[columns[k]]
        out[i] = factor * dot


@kernel
def multiply_transposed(K: Rows, factor: float, v: Vec, out: Vec) -> int:
    """Overwrite ``out`` with factor K'v. Rows with v_i = 0 cost nothing; returns the number of entries read."""
    start, columns, value = K
    out[:] = 0.0
    visited = 0
    for i in range(v.size):
        if v[i] != 0:
            multiple = factor * v[i]
            visited += start[i + 1] - start[i]
            for k in range(uint64(start[i]), uint64(start[i + 1])):
                out[columns[k]] += multiple * value[k]
    return visited


@kernel
def scaled_norms(K: Rows, left: Vec, right: Vec, largest: bool, row_norms: Vec, column_norms: Vec) -> None:
    """Overwrite the norms of the rows and columns of diag(left) K diag(right): max norms if ``largest``, else sums."""
    start, columns, value = K
    column_norms[:] = 0.0
    for i in range(left.size):
        norm = 0.0
        for k in range(uint64(start[i]), uint64(start[i + 1])):
            j = columns[k]
            size = abs(value[k]) * left[i] * right[j]
            norm = max(norm, size) if largest else norm + size
            column_norms[j] = max(column_norms[j], size) if largest else column_norms[j] + size
        row_norms[i] = norm


@kernel
def scale_entries(K: Rows, left: Vec, right: Vec, out: Vec) -> None:
    """Overwrite ``out`` with the values of diag(left) K diag(right)."""
    start, columns, value = K
    for i in range(left.size):
        for k in range(uint64(start[i]), uint64(start[i + 1])):
            out[k] = value[k] * left[i] * right[columns[k]]
