"""A model from the binary model file. Every array is checked before anything relies on it."""

import mmap

import numpy as np

from agppa_cli.formats.files.refusal import Unreadable, quoted
from agppa_cli.formats.files.source import HEAD_BYTES, ZIP_ARCHIVE, Source, not_a_text
from agppa_cli.formats.npz import FORMAT_VERSION, VERSION_KEY
from agppa_cli.formats.npz.archive import Archive
from agppa_cli.formats.parsing import tables
from agppa_cli.formats.parsing.limits import MAX_COUNT
from agppa_cli.formats.parsing.warnings import RELAXED, Warnings
from agppa_cli.lp.building.arguments import INFINITE_BOUND
from agppa_cli.lp.building.soundness import is_symmetric, matrix_fault
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import END, MOST_FIRST, Names, NumberedNames
from agppa_cli.lp.products.passes import may_have_one_value
from agppa_cli.lp.sparse import Matrix, start_kind
from agppa_cli.system.machine import machine_bytes
from agppa_kernels.repeats import repeated_name
from agppa_kernels.residuals import widen_huge
from agppa_kernels.runtime.arrays import Bytes, Mask, Vec
from agppa_kernels.text.names import SPARE_BYTES

SOLUTION_KEYS = {"x", "status"}
UNPACKED_SHARE = 0.5  # of the memory, for a file that cannot be mapped
LINE_BYTES = 24  # the least that a row or a column takes once its vectors are written out


def read_npz(source: Source, maximize: bool | None) -> tuple[Model, list[str]]:
    arrays = _Arrays(_model_archive(source))
    version = arrays.number(VERSION_KEY, "iu")
    if version != FORMAT_VERSION:
        raise Unreadable(None, f"the file has version {version} of the format, and this agppa reads {FORMAT_VERSION}")
    m, n = arrays.shape()
    model = Model(
        arrays.matrix("A", m, n),
        arrays.costs(n),
        arrays.bounds("row_lower", m),
        arrays.bounds("row_upper", m),
        arrays.bounds("lower", n),
        arrays.bounds("upper", n),
        arrays.names("row", m),
        arrays.names("column", n),
        arrays.offset(),
        bool(arrays.number("maximize", "b")),
        arrays.text("name").decode(),
        Q=arrays.hessian(n),
        integers=arrays.integers(n),
    )
    if arrays.unread:  # a damaged or misspelt name must not pass for an optional array that is absent
        raise _fault(min(arrays.unread), "has no place in this model")
    return model if maximize is None else model.with_fields(maximize=maximize), _warnings(model)


def _model_archive(source: Source) -> Archive:
    content = _content(source)
    try:
        archive = Archive(content)
    except Unreadable:
        if VERSION_KEY.encode() in content[:HEAD_BYTES].tobytes():
            raise
        raise not_a_text(source.content, ZIP_ARCHIVE) from None
    if VERSION_KEY in archive.names:
        return archive
    if archive.names >= SOLUTION_KEYS:
        raise Unreadable(None, "not a model file: it holds a solution")
    raise not_a_text(source.content, ZIP_ARCHIVE)


def _content(source: Source) -> Bytes:
    """Kernels take only writable arrays. A private mapping is one, and still shares the pages that stay as read."""
    if source.size is not None and not source.compressed:
        try:
            return np.frombuffer(mmap.mmap(source.file.fileno(), 0, access=mmap.ACCESS_COPY), np.uint8)[source.origin :]
        except OSError:  # not every file system can map a file
            pass
    content = bytearray()
    for chunk in source.unpacked_chunks():
        content += chunk
        if len(content) > UNPACKED_SHARE * machine_bytes():
            raise MemoryError
    return np.frombuffer(content, np.uint8)


def _warnings(model: Model) -> list[str]:
    warnings = Warnings()
    if model.integers is not None and model.is_relaxation:
        first = quoted(model.column_names[int(model.integers.argmax())])
        warnings.add(RELAXED, RELAXED.format(first), int(np.count_nonzero(model.integers)))
    return warnings.messages()


def _fault(name: str, cause: str) -> Unreadable:
    return Unreadable(None, f"the model in the file is inconsistent: {quoted(name)} {cause}")


class _Arrays:
    """The parts of a model, from the arrays of an archive."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self.unread = set(archive.names)

    def _array(self, name: str, kinds: str, *sizes: int) -> np.ndarray:
        """A vector of one of these kinds, and of one of these sizes if any are given. A lone number has size 1."""
        if name not in self._archive.names:
            raise _fault(name, "is missing")
        array = self._archive.array(name)
        self.unread.discard(name)
        if array.dtype.kind not in kinds:
            raise _fault(name, f"holds {array.dtype.name}, which is the wrong kind of number")
        if array.ndim > 1 or (sizes and array.size not in sizes):
            wanted = f"a vector of length {sizes[0]:,}" if sizes else "a vector"
            raise _fault(name, f"has the shape {array.shape}, but must be {wanted}")
        return array.reshape(-1)

    def number(self, name: str, kinds: str) -> int | float:
        return self._array(name, kinds, 1).item()

    def shape(self) -> tuple[int, int]:
        m, n = self._array("shape", "iu", 2).tolist()
        if min(m, n) < 0 or max(m, n) > MAX_COUNT:
            raise _fault("shape", f"must hold two numbers from 0 to the limit of {MAX_COUNT:,}")
        if LINE_BYTES * (m + n) > machine_bytes():
            raise MemoryError
        return m, n

    def offset(self) -> float:
        if not np.isfinite(offset := float(self.number("offset", "iuf"))):
            raise _fault("offset", "is not a finite number")
        return offset

    def _reals(self, name: str, size: int) -> Vec:
        """Either ``size`` numbers, or one that stands for all."""
        return self._array(name, "iuf", size, 1).astype(np.float64, copy=False)

    def costs(self, size: int) -> Vec:
        if not np.isfinite(costs := self._reals("c", size)).all():
            raise _fault("c", "has an entry that is not a finite number")
        return _written_out(costs, size)

    def bounds(self, name: str, size: int) -> Vec:
        bounds = self._reals(name, size)
        if widen_huge(bounds, INFINITE_BOUND):
            raise _fault(name, "has an entry that is not a number")
        return _written_out(bounds, size)

    def integers(self, size: int) -> Mask | None:
        return self._array("integers", "b", size).view(np.uint8) != 0 if "integers" in self._archive.names else None

    def _indices(self, name: str, kind: type, *sizes: int) -> np.ndarray:
        indices = self._array(name, "iu", *sizes)
        most = np.iinfo(kind).max
        if indices.dtype != kind and not 0 <= indices.min(initial=0) <= indices.max(initial=0) <= most:
            raise _fault(name, f"must hold numbers from 0 to the limit of {most:,}")
        return indices.astype(kind, copy=False)

    def matrix(self, name: str, m: int, n: int) -> Matrix:
        indices = self._indices(f"{name}_indices", np.int32)
        values = self._reals(f"{name}_data", indices.size)
        data = values if values.size == indices.size else np.broadcast_to(values[0], indices.size)
        matrix = Matrix(data, indices, self._indices(f"{name}_indptr", start_kind(indices.size), n + 1), m)
        if fault := matrix_fault(matrix):
            raise _fault(name, fault)
        is_lean = name == "A" and data is not values and may_have_one_value(matrix)
        return matrix if is_lean else matrix.with_values(_written_out(values, matrix.nnz))

    def hessian(self, n: int) -> Matrix | None:
        if not any(name.startswith("Q_") for name in self._archive.names):
            return None
        if (Q := self.matrix("Q", n, n)).nnz > MAX_COUNT:
            raise Unreadable(None, f"'Q' is past the limit of {MAX_COUNT:,} entries")
        if not is_symmetric(Q):
            raise _fault("Q", "is not symmetric")
        return Q if Q.nnz else None

    def text(self, name: str) -> bytes:
        codes = self._array(name, "u")
        if codes.itemsize > 1 or not _is_utf8(text := codes.tobytes()):
            raise _fault(name, "is not the bytes of a text in UTF-8")
        return text

    def names(self, kind: str, count: int) -> Names:
        if f"{kind}_prefix" not in self._archive.names:
            return _checked_names(f"{kind}_names", self.text(f"{kind}_names"), count)
        prefix = self.text(f"{kind}_prefix")
        if END in prefix:
            raise _fault(f"{kind}_prefix", "must be one line")
        if not 0 <= (first := int(self.number(f"{kind}_first", "iu"))) <= MOST_FIRST:
            raise _fault(f"{kind}_first", f"must be from 0 to {MOST_FIRST:,}")
        return NumberedNames(prefix.decode(), count, first)


def _written_out(vector: Vec, size: int) -> Vec:
    if vector.size == size:
        return vector
    return np.full(size, vector[0]) if vector.view(np.int64)[0] else np.zeros(size)  # zeros take no memory


def _is_utf8(text: bytes) -> bool:
    return text.isascii() or text.decode(errors="ignore").encode() == text


def _checked_names(array: str, packed: bytes, count: int) -> Names:
    if packed.count(END) != count or not (END + packed[-1:]).endswith(END):
        raise _fault(array, f"must hold {count:,} names, each followed by a line feed")
    if packed.startswith(END) or 2 * END in packed:
        raise _fault(array, "has an empty name")
    names = Names(packed, count)
    tables.reserve_names(table := tables.new_table(), count, len(packed))
    text = np.concatenate((np.frombuffer(packed, np.uint8), np.zeros(SPARE_BYTES, np.uint8)))
    if (repeat := repeated_name(text, table)) >= 0:
        raise _fault(array, f"holds {quoted(names[repeat])} twice")
    return names
