"""The sweeps that carry sizes from line to line through a matrix, by which a reference point is found."""

import math

from numpy import uint64

from agppa_kernels.runtime.arrays import Mask, Table, Vec
from agppa_kernels.runtime.intrinsics import bits_of
from agppa_kernels.runtime.jit import inlined, kernel
from agppa_kernels.sparse import Rows, entry, fetch_for

SUM, COUNT = range(2)  # the columns of ``terms``


@inlined
def _rough_log2(size: float) -> float:
    """Read off the bits. It is exact for powers of two, and too small by under 0.09 between them."""
    return bits_of(size) * 2.0**-52 - 1023


@kernel
def raise_to_demands(A: Rows, shares: Vec, x: Vec) -> None:
    """Raise each x_j until |a_ij| x_j is at least the share of each of its rows."""
    for j in range(x.size):
        most = x[j]
        for k in range(uint64(A.start[j]), uint64(A.start[j + 1])):
            fetch_for(A, k, shares)
            most = max(most, shares[A.columns[k]] / abs(entry(A, k)))
        x[j] = most


@inlined
def _log_from_rows(A: Rows, j: int, terms: Table) -> float:
    """The mean of log(term_i / |a_ij|) over the rows that have a term, or NaN if none has."""
    total = 0.0
    count = 0
    for k in range(uint64(A.start[j]), uint64(A.start[j + 1])):
        i = A.columns[k]
        if terms[i, COUNT]:
            total += terms[i, SUM] / terms[i, COUNT] - _rough_log2(abs(entry(A, k)))
            count += 1
    return total / count if count else math.nan


@kernel
def spread_logs(A: Rows, direction: int, logs: Vec, is_done: Mask, terms: Table) -> int:
    """Add log |a_ij x_j| to the ``terms`` of each row i, for the columns j that have a log x_j and are not yet done.

    In a ``direction`` of 1 or -1, a column whose log is NaN first takes one from its rows. Returns the columns added.
    """
    added = 0
    for step in range(logs.size):
        j = step if direction >= 0 else logs.size - 1 - step
        if is_done[j]:
            continue
        if direction and math.isnan(logs[j]):
            logs[j] = _log_from_rows(A, j, terms)
        if math.isnan(logs[j]):
            continue
        for k in range(uint64(A.start[j]), uint64(A.start[j + 1])):
            fetch_for(A, k, terms, 2)
            terms[A.columns[k], SUM] += logs[j] + _rough_log2(abs(entry(A, k)))
            terms[A.columns[k], COUNT] += 1
        is_done[j] = True
        added += 1
    return added
