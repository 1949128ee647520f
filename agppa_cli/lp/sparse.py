"""A sparse matrix as three arrays. It spares a solve the import of SciPy, which takes longer than most solves do."""

import functools
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from agppa_cli.lp.vectors import is_broadcast, lean
from agppa_kernels.rearranging import (
    GROUP,
    copy_submatrix,
    count_in_rows,
    drop_diagonal,
    drop_zeros,
    join_rows,
    mark_choice,
    read_diagonal,
    transpose,
    write_dense,
)
from agppa_kernels.runtime import loading
from agppa_kernels.runtime.arrays import Idx, Int32, Mask, Starts, Vec, Words
from agppa_kernels.sparse import Rows, add_transposed_product, multiply_in_order, scale_entries

if TYPE_CHECKING:
    from scipy.sparse import csc_array

UNSCALED = np.ones(1)  # as the factors of a product
MOST_NARROW = 2**31 - 1  # entries, up to which the column starts have 32 bits


class Matrix:
    """Column j has data[k] in row indices[k], for indptr[j] <= k < indptr[j + 1]. The names are those of SciPy.

    Its products add their terms in the order that SciPy's do, so whoever checks an answer gets the same last digits.
    The starts have 64 bits only if there are too many entries for 32.
    """

    def __init__(self, data: Vec, indices: Int32, indptr: Starts, height: int) -> None:
        self.data = data
        self.indices = indices
        self.indptr = indptr
        self.shape = (int(height), indptr.size - 1)
        self.nnz = indices.size

    @classmethod
    def of(cls, matrix: "Matrix | csc_array") -> "Matrix":
        """One that shares its arrays with a SciPy array, if that is by columns and kernels can take them."""
        if isinstance(matrix, Matrix):
            flags = matrix.indices.flags.carray and matrix.indptr.flags.carray
            if flags and (matrix.data.flags.carray or matrix.data.strides == (0,)):
                return matrix
        else:
            matrix = matrix.tocsc()
        indices = np.require(matrix.indices, np.int32, ("C", "A", "W"))
        indptr = np.require(matrix.indptr, start_kind(matrix.indptr[-1]), ("C", "A", "W"))
        data = matrix.data[: indptr[-1]]
        return cls(data if data.strides == (0,) else for_kernel(data), indices[: indptr[-1]], indptr, matrix.shape[0])

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy or a pickle leaves out what is cached, which would no longer share the arrays' memory."""
        return Matrix, (self.data, self.indices, self.indptr, self.shape[0])

    @classmethod
    def of_entries(cls, rows: Int32, columns: Int32, values: Vec, shape: tuple[int, int]) -> "Matrix":
        """From entries in any order. Those in the same place are added up, and zeros are left out."""
        places = columns.astype(np.int64) * shape[0] + rows
        order = np.argsort(places, kind="stable")
        firsts = np.flatnonzero(np.diff(places[order], prepend=-1))
        values = np.add.reduceat(values[order], firsts)
        order = order[firsts]
        starts: Starts = np.searchsorted(columns[order], np.arange(shape[1] + 1)).astype(start_kind(order.size))
        return cls(values, rows[order].astype(np.int32, copy=False), starts, shape[0]).without_zeros()

    @classmethod
    def without_rows(cls, width: int) -> "Matrix":
        return cls(np.empty(0), np.empty(0, np.int32), np.zeros(width + 1, np.int32), 0)

    @classmethod
    def with_columns(cls, columns: Rows, height: int) -> "Matrix":
        """The reverse of ``columns``."""
        start, index, values = columns
        data = values if values.size == index.size else np.broadcast_to(values[0], index.size)
        indptr = start.view(np.int32) if start.itemsize == 4 else start.astype(start_kind(index.size), copy=False)
        return cls(data, index.view(np.int32), indptr, height)

    @property
    def can_be_factorised(self) -> bool:
        """The interior method and the simplex method number the entries, and one more for each line, in 32 bits."""
        return self.nnz + sum(self.shape) < MOST_NARROW

    @functools.cached_property
    def columns(self) -> Rows:
        """The columns as the kernels take them. If ``data`` only repeats one number, they have that one value."""
        data = self.data[:1].copy() if self.data.strides == (0,) else self.data
        return Rows(kernel_starts(self.indptr), self.indices.view(np.uint32), data)

    def times(self, x: Vec) -> Vec:
        out = np.zeros(self.shape[0])
        add_transposed_product(self.columns, UNSCALED, for_kernel(x), out)
        return out

    def transposed_times(self, y: Vec) -> Vec:
        out = np.empty(self.shape[1])
        multiply_in_order(self.columns, for_kernel(y), out)
        return out

    def with_values(self, data: Vec) -> "Matrix":
        return Matrix(data, self.indices, self.indptr, self.shape[0])

    def owners(self) -> Int32:
        """The column of each entry."""
        return np.repeat(np.arange(self.shape[1], dtype=np.int32), np.diff(self.indptr))

    def scaled(self, rows: Vec, columns: Vec) -> "Matrix":
        """diag(rows) self diag(columns)"""
        values = np.empty(self.nnz)
        scale_entries(self.columns, columns, rows, values)
        return self.with_values(values)

    def above(self, other: "Matrix") -> "Matrix":
        """This matrix's rows, and then the other's."""
        return self.joined(other, self.shape[0])

    def joined(self, other: "Matrix", shift: int) -> "Matrix":
        """With the entries of ``other``, moved down by ``shift``. They lie below or to the right of this one's."""
        size = self.nnz + other.nnz
        out = Rows(new_starts(other.shape[1], size), np.empty(size, np.uint32), np.empty(size))
        join_rows(self.columns, other.columns, shift, out)
        return Matrix.with_columns(out, other.shape[0] + shift)

    def copy(self) -> "Matrix":
        start, index, values = self.columns
        return Matrix.with_columns(Rows(start.copy(), index.copy(), values.copy()), self.shape[0])

    @functools.cached_property
    def diagonal(self) -> Vec:
        """Of a square matrix."""
        diagonal = np.zeros(self.shape[1])
        read_diagonal(self.columns, diagonal)
        return diagonal

    @functools.cached_property
    def off_diagonal(self) -> "Matrix":
        """A square matrix without its diagonal."""
        size = self.nnz - read_diagonal(self.columns, np.zeros(self.shape[1]))
        out = Rows(new_starts(self.shape[1], size), np.empty(size, np.uint32), np.empty(size))
        drop_diagonal(self.columns, out)
        return Matrix.with_columns(out, self.shape[0])

    def principal(self, kept: Mask) -> "Matrix":
        """The part of a square matrix in the marked rows and columns."""
        return self if kept.all() else self.part(kept, kept)

    def part(self, rows: Mask, columns: Mask) -> "Matrix":
        """A copy of the marked rows and columns. It has one value if this matrix has."""
        of_rows, of_columns = (np.flatnonzero(kept).astype(np.uint32) for kept in (rows, columns))
        choice = choice_of(of_rows, self.shape[0])
        return Matrix.with_columns(part_of_rows(self.columns, of_columns, choice), of_rows.size)

    def dense(self) -> Vec:
        transposed = np.zeros(self.shape[::-1])
        write_dense(self.columns, transposed)
        return transposed.T

    def __abs__(self) -> "Matrix":
        return Matrix.with_columns(self.columns._replace(value=np.abs(self.columns.value)), self.shape[0])

    def transposed(self) -> "Matrix":
        """A copy of the transpose, with the entries of each column in order."""
        height, width = self.shape
        own = self.columns
        out = Rows(new_starts(height, self.nnz), np.empty(self.nnz, np.uint32), np.empty(own.value.size))
        transpose(own, out)
        return Matrix.with_columns(out, width)

    def without_zeros(self) -> "Matrix":
        """The entries are moved up in place, so this matrix is not to be used afterwards."""
        count = drop_zeros(self.columns)
        return Matrix(self.data[:count], self.indices[:count], self.indptr, self.shape[0])

    def to_scipy(self) -> "csc_array":
        """A SciPy array that shares this one's memory, except for indices that SciPy needs in 64 bits."""
        matrix: Any = scipy_sparse().csc_array(self.shape)  # its constructor would copy parts of larger arrays
        matrix.data = self.data
        matrix.indices = self.indices.astype(self.indptr.dtype, copy=False)
        matrix.indptr = self.indptr
        return matrix


def start_kind(entries: int) -> type:
    """The type of the column starts of a matrix with so many entries."""
    return np.int32 if entries <= MOST_NARROW else np.int64


def new_starts(lines: int, entries: int) -> Starts:
    """Zeros, for a kernel to fill in."""
    return kernel_starts(np.zeros(lines + 1, start_kind(entries)))


def kernel_starts(starts: Starts) -> Starts:
    """The same memory, as kernels take it."""
    return starts.view(np.uint32) if starts.itemsize == 4 else starts


def line_lengths(K: Rows) -> Idx:
    return np.diff(K.start).astype(np.uint32, copy=False)


def choice_of(columns: Idx, width: int) -> Words:
    """Some of ``width`` columns, which are listed in order, as ``part_of_rows`` takes them."""
    mark_choice(columns, choice := np.zeros(width // GROUP + 1, np.uint64))
    return choice


def part_of_rows(whole: Rows, rows: Idx, choice: Words) -> Rows:
    """A copy of these rows and chosen columns."""
    room = count_in_rows(whole, rows) + 1  # what is not written takes no memory
    values = np.empty(1 if whole.value.size == 1 else room)
    copy = Rows(new_starts(rows.size, room), np.empty(room, np.uint32), values)
    copy_submatrix(whole, rows, choice, copy)
    count = int(copy.start[-1])
    return Rows(copy.start, copy.columns[:count], copy.value[:count])


@functools.cache
def scipy_sparse() -> ModuleType:
    """scipy.sparse, for the few parts of a solve that need it. The time of the import counts as start-up."""
    with loading.timed():
        import scipy.sparse

    return scipy.sparse


def for_kernel(vector: Vec) -> Vec:
    """The vector itself if a kernel can take it, and else a copy."""
    return vector if vector.flags.carray and vector.dtype == np.float64 else np.array(vector, np.float64)


def as_repeatable(vector: Vec) -> Vec:
    """The same for a kernel that also takes a broadcast vector. A long one that repeats one number becomes that."""
    return lean(vector if is_broadcast(vector) and vector.dtype == np.float64 else for_kernel(vector))
