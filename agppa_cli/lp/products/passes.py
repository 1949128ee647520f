"""Matrices as the kernels take them, and passes over them that a team of threads shares."""

from itertools import pairwise

import numpy as np

from agppa_cli.lp.sparse import Matrix
from agppa_cli.lp.vectors import is_broadcast, repeats
from agppa_cli.system.team import team
from agppa_kernels.rearranging import is_in_order
from agppa_kernels.runtime.arrays import Idx, Vec
from agppa_kernels.sparse import (
    Rows,
    add_transposed_product,
    count_entries,
    multiply,
    scaled_norms,
)

LARGE = 4_000_000  # nonzeros, up to which a matrix is small beside the interpreter, and so are copies of it
SUM_WORK = 4  # of clearing and adding up one entry of a thread's own result


def stored_rows(A: Matrix) -> Rows:
    """The columns of A, with a value for each entry."""
    return A.columns if A.columns.value.size == A.nnz else A.columns._replace(value=np.ascontiguousarray(A.data))


def leanest_rows(A: Matrix) -> Rows:
    """The columns of A, with one value if its entries are all alike."""
    K = A.columns
    return K._replace(value=K.value[:1].copy()) if K.value.size > 1 and repeats(K.value, K.value[0]) else K


def without_repeated_values(A: Matrix) -> Matrix:
    """A large matrix whose entries are all alike, in a third of the memory: its read-only data is one number."""
    if A.nnz == 0 or is_broadcast(A.data) or not (repeats(A.data, A.data[0]) and may_have_one_value(A)):
        return A
    return A.with_values(np.broadcast_to(A.data[0], A.nnz))


def may_have_one_value(A: Matrix) -> bool:
    """Its columns must be in order, as SciPy would try to sort them in place."""
    return A.nnz > LARGE and is_in_order(A.columns)


def column_lengths(K: Rows, columns: int) -> Idx:
    lengths = np.zeros(columns, np.uint32)
    count_entries(K, lengths)
    return lengths


def shares(K: Rows, count: int) -> list[tuple[Rows, slice]]:
    """Runs of rows with about the same number of entries, and their places in K."""
    if count == 1:
        return [(K, slice(0, K.start.size - 1))]
    marks = (np.arange(1, count) * int(K.start[-1]) // count).astype(K.start.dtype)
    cuts = [0, *K.start.searchsorted(marks).tolist(), K.start.size - 1]
    return [(K._replace(start=K.start[first : stop + 1]), slice(first, stop)) for first, stop in pairwise(cuts)]


def scattering_size(work: float, columns: int) -> int:
    """How many threads should share a pass in which each needs a result of its own for all the columns."""
    return min(team().size_for(work), 1 + int(work / (SUM_WORK * columns + 1)))


def _part_of(factors: Vec, rows: slice) -> Vec:
    return factors if factors.size == 1 else factors[rows]


def product(K: Rows, factors: Vec, u: Vec) -> Vec:
    """diag(factors) K u, where one factor may stand for all."""
    out = np.empty(K.start.size - 1)
    parts = shares(K, team().size_for(K.columns.size))
    team().run(multiply, [(part, _part_of(factors, rows), u, out[rows]) for part, rows in parts])
    return out


def transposed_product(K: Rows, factors: Vec, v: Vec, columns: int) -> tuple[Vec, int]:
    """K' diag(factors) v, and the number of entries read."""
    parts = shares(K, scattering_size(K.columns.size, columns))
    out, *others = outs = [np.zeros(columns) for _ in parts]
    calls = [(part, _part_of(factors, rows), v[rows], own) for (part, rows), own in zip(parts, outs, strict=True)]
    visited = team().run(add_transposed_product, calls)
    for other in others:
        out += other
    return out, sum(visited)


def line_norms(A: Matrix, rows: Vec, columns: Vec, largest: bool) -> tuple[Vec, Vec]:
    """Of the rows and of the columns of diag(rows) A diag(columns): max norms if ``largest``, else sums.

    One factor may stand for all of a side.
    """
    m, n = A.shape
    of_columns = np.empty(n)
    parts = shares(A.columns, scattering_size(A.nnz, m))
    of_rows, *others = outs = [np.empty(m) for _ in parts]
    calls = [
        (part, _part_of(columns, at), rows, largest, of_columns[at], own)
        for (part, at), own in zip(parts, outs, strict=True)
    ]
    team().run(scaled_norms, calls)
    for other in others:
        (np.maximum if largest else np.add)(of_rows, other, out=of_rows)
    return of_rows, of_columns
