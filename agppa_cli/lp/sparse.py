"""A sparse matrix as three arrays. It spares a solve the import of SciPy, which takes longer than most solves do."""

import functools
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from agppa_kernels.rearranging import (
    copy_submatrix,
    drop_diagonal,
    drop_zeros,
    join_rows,
    read_diagonal,
    transpose,
    write_dense,
)
from agppa_kernels.runtime import loading
from agppa_kernels.runtime.arrays import Idx, Int32, Mask, Vec
from agppa_kernels.sparse import Rows, multiply_in_order, multiply_transposed, scale_entries

if TYPE_CHECKING:
    from scipy.sparse import csc_array

UNSCALED = np.ones(1)  # as the factors of a product


class Matrix:
    """Column j has data[k] in row indices[k], for indptr[j] <= k < indptr[j + 1]. The names are those of SciPy.

    Its products add their terms in the order that SciPy's do, so whoever checks an answer gets the same last digits.
    """

    def __init__(self, data: Vec, indices: Int32, indptr: Int32, height: int) -> None:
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
        indices, indptr = (np.require(part, np.int32, ("C", "A", "W")) for part in (matrix.indices, matrix.indptr))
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
        starts = np.searchsorted(columns[order], np.arange(shape[1] + 1)).astype(np.int32)
        return cls(values, rows[order].astype(np.int32, copy=False), starts, shape[0]).without_zeros()

    @classmethod
    def without_rows(cls, width: int) -> "Matrix":
        return cls(np.empty(0), np.empty(0, np.int32), np.zeros(width + 1, np.int32), 0)

    @classmethod
    def with_columns(cls, columns: Rows, height: int) -> "Matrix":
        """The reverse of ``columns``."""
        start, index, values = columns
        data = values if values.size == index.size else np.broadcast_to(values[0], index.size)
        return cls(data, index.view(np.int32), start.view(np.int32), height)

    @functools.cached_property
    def columns(self) -> Rows:
        """The columns as the kernels take them. If ``data`` only repeats one number, they have that one value."""
        data = self.data[:1].copy() if self.data.strides == (0,) else self.data
        return Rows(self.indptr.view(np.uint32), self.indices.view(np.uint32), data)

    def times(self, x: Vec) -> Vec:
        out = np.empty(self.shape[0])
        multiply_transposed(self.columns, UNSCALED, for_kernel(x), out)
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
        out = Rows(np.empty(other.indptr.size, np.uint32), np.empty(size, np.uint32), np.empty(size))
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
        out = Rows(np.empty(self.indptr.size, np.uint32), np.empty(size, np.uint32), np.empty(size))
        drop_diagonal(self.columns, out)
        return Matrix.with_columns(out, self.shape[0])

    def principal(self, kept: Mask) -> "Matrix":
        """The part of a square matrix in the marked rows and columns."""
        return self if kept.all() else self.part(kept, kept)

    def part(self, rows: Mask, columns: Mask) -> "Matrix":
        """A copy of the marked rows and columns, with a value for each entry."""
        of_rows, of_columns = (np.flatnonzero(kept).astype(np.uint32) for kept in (rows, columns))
        start, index, values = part_of_rows(self.columns, of_columns, of_rows, self.shape[0])[0]
        values = values if values.size == index.size else np.full(index.size, values[0])
        return Matrix(values, index.view(np.int32), start.view(np.int32), of_rows.size)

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
        out = Rows(np.zeros(height + 1, np.uint32), np.empty(self.nnz, np.uint32), np.empty(own.value.size))
        transpose(own, out)
        return Matrix.with_columns(out, width)

    def without_zeros(self) -> "Matrix":
        """The entries are moved up in place, so this matrix is not to be used afterwards."""
        count = drop_zeros(self.columns)
        return Matrix(self.data[:count], self.indices[:count], self.indptr, self.shape[0])

    def to_scipy(self) -> "csc_array":
        """A SciPy array that shares this one's memory."""
        matrix: Any = scipy_sparse().csc_array(self.shape)  # its constructor would copy parts of larger arrays
        matrix.data = self.data
        matrix.indices = self.indices
        matrix.indptr = self.indptr
        return matrix


def part_of_rows(whole: Rows, rows: Idx, columns: Idx, width: int) -> tuple[Rows, int]:
    """A copy of these rows and columns of a matrix with ``width`` columns, and the number of entries read."""
    new_index = np.full(width, -1, np.int32)
    new_index[columns] = np.arange(columns.size, dtype=np.int32)
    room = int((whole.start[rows + 1] - whole.start[rows]).sum()) + 1  # what is not written takes no memory
    values = np.empty(1 if whole.value.size == 1 else room)
    copy = Rows(np.empty(rows.size + 1, np.uint32), np.empty(room, np.uint32), values)
    copy_submatrix(whole, rows, new_index, copy)
    count = int(copy.start[-1])
    return Rows(copy.start, copy.columns[:count], copy.value[:count]), room


@functools.cache
def scipy_sparse() -> ModuleType:
    """scipy.sparse, for the few parts of a solve that need it. The time of the import counts as start-up."""
    with loading.timed():
        import scipy.sparse

    return scipy.sparse


def for_kernel(vector: Vec) -> Vec:
    """The vector itself if a kernel can take it, and else a copy."""
    return vector if vector.flags.carray and vector.dtype == np.float64 else np.array(vector, np.float64)
