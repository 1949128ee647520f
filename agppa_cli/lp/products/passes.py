"""Matrices as the kernels take them, and passes over them that a team of threads shares."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from agppa_cli.lp.sparse import Matrix
from agppa_cli.system.team import team
from agppa_kernels.rearranging import is_in_order
from agppa_kernels.runtime.arrays import Idx, Mask, Vec
from agppa_kernels.sparse import Rows, count_entries, multiply, multiply_transposed, scaled_norms

LARGE = 4_000_000  # nonzeros, up to which a matrix is small beside the interpreter, and so are copies of it
SUM_WORK = 4  # of clearing and adding up one entry of a thread's own result
LOOK = 1 << 16  # entries of a long vector that NumPy takes at once, so that its temporaries stay in the cache


def stored_rows(A: Matrix) -> Rows:
    """The columns of A, with a value for each entry."""
    return A.columns if A.columns.value.size == A.nnz else A.columns._replace(value=np.ascontiguousarray(A.data))


def leanest_rows(A: Matrix) -> Rows:
    """The columns of A, with one value if its entries are all alike."""
    K = A.columns
    return K._replace(value=K.value[:1].copy()) if K.value.size > 1 and _are_alike(K.value) else K


def without_repeated_values(A: Matrix) -> Matrix:
    """A large matrix whose entries are all alike, in a third of the memory: its read-only data is one number.

    Its columns must be in order, as SciPy would try to sort them in place.
    """
    if A.nnz <= LARGE or not _are_alike(A.data) or not is_in_order(A.columns):
        return A
    return Matrix(np.broadcast_to(A.data[0], A.nnz), A.indices, A.indptr, A.shape[0])


def _are_alike(values: Vec) -> bool:
    return all((values[part] == values[0]).all() for part in slices(values.size))


def column_lengths(K: Rows, columns: int) -> Idx:
    lengths = np.zeros(columns, np.uint32)
    count_entries(K, lengths)
    return lengths


def slices(size: int) -> Iterator[slice]:
    return (slice(first, first + LOOK) for first in range(0, size, LOOK))


def empty_rows(A: Matrix) -> Mask:
    empty = np.ones(A.shape[0], bool)
    for count, part in enumerate(slices(A.nnz)):
        empty[A.indices[part]] = False
        if count.bit_count() == 1 and not empty.any():  # asked ever more seldom
            break
    return empty


def shares(K: Rows, count: int) -> list[tuple[Rows, slice]]:
    """Runs of rows with about the same number of entries, and their places in K."""
    if count == 1:
        return [(K, slice(0, K.start.size - 1))]
    marks = (np.arange(1, count) * int(K.start[-1]) // count).astype(np.uint32)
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
    out, *others = outs = [np.empty(columns) for _ in parts]
    calls = [(part, _part_of(factors, rows), v[rows], own) for (part, rows), own in zip(parts, outs, strict=True)]
    visited = team().run(multiply_transposed, calls)
    for other in others:
        out += other
    return out, sum(visited)


def line_norms(A: Matrix, rows: Vec, columns: Vec, largest: bool) -> tuple[Vec, Vec]:
    """Of the rows and of the columns of diag(rows) A diag(columns): max norms if ``largest``, else sums."""
    K = A.columns
    of_columns = np.empty_like(columns)
    parts = shares(K, scattering_size(A.nnz, rows.size))
    of_rows, *others = outs = [np.empty_like(rows) for _ in parts]
    calls = [
        (part, columns[at], rows, largest, of_columns[at], own) for (part, at), own in zip(parts, outs, strict=True)
    ]
    team().run(scaled_norms, calls)
    for other in others:
        (np.maximum if largest else np.add)(of_rows, other, out=of_rows)
    return of_rows, of_columns
