"""A caller's array-like arguments as checked copies. Every refusal is a ValueError that names the argument."""

import math
import operator
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agppa_cli.lp.building.soundness import matrix_fault
from agppa_cli.lp.names import Names
from agppa_cli.lp.sparse import Matrix, scipy_sparse, start_kind
from agppa_kernels.editing import list_owners, total_size
from agppa_kernels.residuals import widen_huge
from agppa_kernels.runtime.arrays import Int32, Int64, Vec

if TYPE_CHECKING:
    from scipy.sparse import csc_array

INFINITE_BOUND = 1e20  # a bound of this size or more is no bound, as in MPS files
# By this share of their two diagonal entries, an entry may differ from its mirror image, as after a product in float32.
SKEW_ROUNDING = 5e-6
MAX_INDEX = np.iinfo(np.int32).max
PLAIN_TYPES = (list, np.ndarray, int)  # which need no slower test for being sparse or masked


def real_array(argument: str, value: Any) -> Vec:
    """A copy of ``value`` as contiguous doubles, of any shape. None becomes NaN."""
    if type(value) is float or (type(value) is np.ndarray and value.dtype == np.float64):  # as in most loops
        return np.array(value, order="C")
    try:
        array = np.asarray(value.toarray() if _is_sparse(value) else value)
        if array.dtype.kind not in "biufO" or _is_masked(value):
            raise TypeError(f"it holds {'masked entries' if _is_masked(value) else array.dtype.name}")
        return np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{argument} must be an array of real numbers: {error}") from None


def finite_vector(argument: str, value: ArrayLike, size: int | None = None) -> Vec:
    return _finite(argument, real_array(argument, value), size)


def _finite(argument: str, vector: Vec, size: int | None) -> Vec:
    _require_shape(argument, vector, size)
    if not total_size(vector) < np.inf:
        _require(argument, vector, np.isfinite(vector), "finite numbers")
    return vector


def finite_numbers(argument: str, value: ArrayLike, size: int) -> Vec:
    """``size`` numbers from a vector, or from one number for all."""
    vector = real_array(argument, value)
    return _finite(argument, vector if vector.ndim else vector.repeat(size), size)


def finite_number(argument: str, value: Any) -> float:
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise ValueError(f"{argument} must be a finite number, not {value!r}")
    return float(value)


def truth_value(argument: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{argument} must be True or False, not {value!r}")
    return bool(value)


def bound_vector(argument: str, value: ArrayLike | None, size: int, absent: float) -> Vec:
    """``size`` bounds from a vector, from one number for all, or from None for ``absent``."""
    vector = real_array(argument, absent if value is None else value)
    if vector.ndim == 0:
        vector = vector.repeat(size)
    _require_shape(argument, vector, size)
    if widen_huge(vector, INFINITE_BOUND):
        _require(argument, vector, ~np.isnan(vector), f"numbers ({absent} for no bound)")
    return vector


def sparse_matrix(argument: str, value: Any, columns: int) -> "csc_array":
    """A dense or sparse matrix in the shape that a Model needs: duplicates summed, zeros dropped, narrow indices."""
    source = _shaped_matrix(argument, value, None, columns)
    if source.dtype.kind not in "biuf":
        raise ValueError(f"{argument} must be an array of real numbers: it holds {source.dtype.name}")
    matrix = _own_columns(argument, source) if _is_sparse(source) else scipy_sparse().csc_array(source)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    _require_indexable(argument, *matrix.shape)
    if not (finite := np.isfinite(matrix.data)).all():
        entry = int(np.argmin(finite))
        place = f"{matrix.indices[entry]}, {np.searchsorted(matrix.indptr, entry, side='right') - 1}"
        raise ValueError(f"{argument} must hold finite numbers, but {argument}[{place}] is {matrix.data[entry]}")
    matrix.indices = matrix.indices.astype(start_kind(matrix.nnz), copy=False)  # SciPy wants the same type for both
    matrix.indptr = matrix.indptr.astype(start_kind(matrix.nnz), copy=False)
    return matrix


class Entries(NamedTuple):
    """Those of a matrix, in any order. Some may share a place or be zero."""

    rows: Int32
    columns: Int32
    values: Vec
    height: int


def matrix_entries(argument: str, value: Any, rows: int | None, columns: int) -> Entries:
    """Those of a dense or sparse matrix. The usual kinds avoid SciPy, whose calls take longer than a small solve."""
    source = _shaped_matrix(argument, value, rows, columns)
    entries = _dense_entries(source) if isinstance(source, np.ndarray) else _compressed_entries(source)
    if entries is None or not total_size(entries.values) < np.inf:  # then the long way finds the words for the fault
        entries = _compressed_entries(sparse_matrix(argument, source, columns))
    assert entries is not None
    return entries


def _shaped_matrix(argument: str, value: Any, rows: int | None, columns: int) -> Any:
    """A sparse matrix itself, or a copy of a dense one. ``rows`` is None if any number will do."""
    source = value if _is_sparse(value) else real_array(argument, value)
    if source.ndim != 2 or source.shape != (source.shape[0] if rows is None else rows, columns):
        wanted = f"({'rows' if rows is None else rows}, {columns})"
        raise ValueError(f"{argument} must have shape {wanted}, a column per cost, not {source.shape}")
    return source


def own_matrix(argument: str, value: Any, columns: int) -> Matrix:
    """A copy of a dense or sparse matrix, or a Matrix itself."""
    if isinstance(value, Matrix):
        return value
    if _is_sparse(value):
        return Matrix.of(sparse_matrix(argument, value, columns))
    rows, owners, values, height = matrix_entries(argument, value, None, columns)
    return Matrix(values, rows, owners.searchsorted(np.arange(columns + 1)).astype(np.int32), height)


def shared_matrix(argument: str, value: Any, columns: int) -> Matrix:
    """One that uses the arrays of a SciPy matrix as they are."""
    if not (_is_sparse(value) and value.format == "csc"):
        raise ValueError(f"{argument} must be a SciPy sparse matrix in CSC format to be used without a copy")
    _shaped_matrix(argument, value, None, columns)
    for part, kind in (("data", np.float64), ("indices", np.int32), ("indptr", start_kind(value.indices.size))):
        if (array := getattr(value, part)).dtype != kind or array.ndim != 1 or not array.flags.carray:
            wanted = f"a contiguous, writable vector of {kind.__name__}"
            raise ValueError(f"{argument}.{part} must be {wanted} to be used without a copy")
    _require_indexable(argument, *value.shape)
    if (value.data.size, value.indptr.size) != (value.indices.size, columns + 1):
        raise ValueError(f"{argument} is not a valid sparse matrix: the lengths of its arrays do not fit")
    matrix = Matrix(np.asarray(value.data), np.asarray(value.indices), np.asarray(value.indptr), value.shape[0])
    if fault := matrix_fault(matrix):
        raise ValueError(f"{argument} cannot be used without a copy, as it {fault}")
    return matrix


def _dense_entries(array: Vec) -> Entries:
    """Column by column."""
    columns, rows = array.T.nonzero()
    return Entries(rows.astype(np.int32), columns.astype(np.int32), array[rows, columns], array.shape[0])


def _compressed_entries(matrix: Any) -> Entries | None:
    """None unless it is a sound matrix of doubles, stored by columns or by rows."""
    if matrix.format not in ("csc", "csr") or matrix.dtype != np.float64:
        return None
    starts, indices = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
    by_rows = matrix.format == "csr"
    lines, across = matrix.shape if by_rows else matrix.shape[::-1]
    if (starts.shape, indices.ndim, matrix.data.shape) != ((lines + 1,), 1, indices.shape):
        return None
    own, other = np.empty(indices.size, np.int32), np.empty(indices.size, np.int32)
    if not list_owners(starts, indices, across, own, other):
        return None
    return Entries(own if by_rows else other, other if by_rows else own, matrix.data.copy(), matrix.shape[0])


def index_vector(argument: str, value: Any, size: int, place_of: Callable[[str], int], distinct: bool = True) -> Int64:
    """Places among ``size``, from one number or name, or from a sequence of them."""
    given = np.asarray(value).tolist() if hasattr(value, "__array__") else value
    if isinstance(given, (set, frozenset, bytes)):  # a set has no order in which to take values
        raise ValueError(f"{argument} must be a sequence of whole numbers or names, not a {type(given).__name__}")
    if isinstance(given, str) or not hasattr(given, "__iter__"):
        given = [given]
    places = [each if type(each) is int else _place(argument, each, place_of) for each in given]
    for place in (min(places), max(places)) if places else ():
        if not 0 <= place < size:
            raise ValueError(f"{argument} holds {place}, but the model has {size} {argument}, numbered from 0")
    if distinct and len(set(places)) < len(places):
        raise ValueError(f"{argument} holds {np.bincount(places).argmax()} more than once")
    return np.array(places, np.int64)


def _place(argument: str, index: Any, place_of: Callable[[str], int]) -> int:
    if isinstance(index, str):
        return place_of(index)
    if not isinstance(index, bool | np.bool_):
        with suppress(TypeError):
            return operator.index(index)
    raise ValueError(f"{argument} must be a sequence of whole numbers or names, but holds {index!r}")


def symmetric_matrix(argument: str, value: Any, size: int) -> "csc_array | None":
    """None if it is zero. Its two triangles may differ by rounding errors, and are averaged."""
    matrix = sparse_matrix(argument, value, size)
    if matrix.shape[0] != size:
        raise ValueError(f"{argument} must have shape ({size}, {size}), not {matrix.shape}")
    skew = (matrix - matrix.T).tocoo()
    roots = np.sqrt(np.abs(matrix.diagonal()))
    if (wrong := np.flatnonzero(np.abs(skew.data) > SKEW_ROUNDING * roots[skew.row] * roots[skew.col])).size:
        i, j = skew.row[wrong[0]], skew.col[wrong[0]]
        entries = f"{argument}[{i}, {j}] is {matrix[i, j]} and {argument}[{j}, {i}] is {matrix[j, i]}"
        raise ValueError(f"{argument} must be symmetric, with both triangles given, but {entries}")
    matrix = sparse_matrix(argument, matrix / 2 + matrix.T / 2, size) if skew.nnz else matrix
    return matrix if matrix.nnz else None


def _is_sparse(value: Any) -> bool:
    """Whoever has a sparse array has imported SciPy already."""
    return type(value) not in PLAIN_TYPES and "scipy.sparse" in sys.modules and scipy_sparse().issparse(value)


def _is_masked(value: Any) -> bool:
    return type(value) not in PLAIN_TYPES and "numpy.ma" in sys.modules and np.ma.is_masked(value)


def _own_columns(argument: str, source: Any) -> "csc_array":
    """Copy first: SciPy's conversions sort in place, and would add duplicates in the source's narrower type."""
    copy = source.copy()
    if copy.format in ("csc", "csr", "bsr"):
        try:
            copy.check_format(full_check=True)  # kernels trust the indices
        except ValueError as error:
            raise ValueError(f"{argument} is not a valid sparse matrix: {error}") from None
    else:
        copy = copy.tocoo(copy=False)
    copy.data = copy.data.astype(np.float64, copy=False)
    return scipy_sparse().csc_array(copy)


def is_text(value: object) -> bool:
    """Whether it is a string that UTF-8 can hold, which one with half of a surrogate pair is not."""
    return isinstance(value, str) and (value.isascii() or value == value.encode(errors="replace").decode())


def unique_names(argument: str, value: Iterable[str] | None, size: int, prefix: str) -> Names:
    """The names given, or ``prefix`` with a number from 0."""
    if value is None:
        return Names.numbered(prefix, size)
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise ValueError(f"{argument} must be a sequence of strings, not {value!r}")
    names = list(value)
    seen = set()
    if len(names) != size:
        raise ValueError(f"{argument} must have {size} entries, not {len(names)}")
    for name in names:
        if not (is_text(name) and name and name == name.strip() and "\n" not in name):
            raise ValueError(f"{argument} must hold one-line strings with no blank at either end, not {name!r}")
        if name in seen:
            raise ValueError(f"{argument} holds {name!r} twice")
        seen.add(name)
    return Names.of(names)


def _require_indexable(argument: str, *counts: int) -> None:
    if max(counts) > MAX_INDEX:
        raise ValueError(f"{argument} is too large: the limit is {MAX_INDEX} rows and columns")


def _require_shape(argument: str, vector: Vec, size: int | None) -> None:
    if vector.ndim != 1 or size not in (None, vector.size):
        wanted = "one dimension" if size is None else f"shape ({size},)"
        raise ValueError(f"{argument} must have {wanted}, not shape {vector.shape}")


def _require(argument: str, vector: Vec, fits: np.ndarray, wanted: str) -> None:
    if not fits.all():
        index = int(np.argmin(fits))
        raise ValueError(f"{argument} must hold {wanted}, but {argument}[{index}] is {vector[index]}")
