"""A model, or a stream of columns, as the arrays of the binary model file."""

import tempfile
from collections.abc import Callable, Iterator
from typing import IO, TYPE_CHECKING

import numpy as np

from agppa_cli.formats.files.atomic import AnyPath
from agppa_cli.formats.files.compression import compressed_file
from agppa_cli.formats.npz import FORMAT_VERSION, VERSION_KEY
from agppa_cli.formats.npz.archive import Member, write_archive
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names, NumberedNames
from agppa_cli.lp.sparse import Matrix, start_kind
from agppa_cli.lp.vectors import LOOK, repeats
from agppa_kernels.runtime.arrays import Vec

if TYPE_CHECKING:
    from agppa_cli.lp.building.stream import ProgramStream

VECTORS = ("c", "row_lower", "row_upper", "lower", "upper")


def write_npz(path: AnyPath, model: Model) -> None:
    """Write a whole file or none. Raises a FileError."""
    with compressed_file(path) as stream:
        write_archive(stream, _members(model))


def write_npz_stream(path: AnyPath, program: "ProgramStream", progress: Callable[[int], None] = lambda _: None) -> None:
    """The same, with the names that MPS gives a stream. ``progress`` gets the nonzeros written."""
    with compressed_file(path) as stream, tempfile.TemporaryFile() as spool:
        write_archive(stream, _stream_members(program, _Columns(program, spool, progress)))


def _members(model: Model) -> Iterator[Member]:
    yield from _facts(model.name, model.matrix.shape, model.offset, model.maximize)
    yield from _matrix("A", model.matrix)
    if Q := model.hessian:
        yield from _matrix("Q", Q)
    yield from (_vector(name, getattr(model, name)) for name in VECTORS)
    if model.integers is not None:
        yield Member.of("integers", model.integers)
    yield from _names("row", model.row_names)
    yield from _names("column", model.column_names)


def _facts(name: str, shape: tuple[int, int], offset: float, maximize: bool) -> Iterator[Member]:
    yield Member.of(VERSION_KEY, np.array(FORMAT_VERSION, np.int64))
    yield _text("name", name.encode())
    yield Member.of("shape", np.array(shape, np.int64))
    yield Member.of("offset", np.array(offset, np.float64))
    yield Member.of("maximize", np.array(maximize, bool))


def _matrix(name: str, matrix: Matrix) -> Iterator[Member]:
    yield Member.of(f"{name}_indices", matrix.indices)
    yield _vector(f"{name}_data", matrix.columns.value)
    yield Member.of(f"{name}_indptr", matrix.indptr)


def _vector(name: str, vector: Vec) -> Member:
    """One number stands for a vector that only repeats it."""
    vector = np.asarray(vector, np.float64)
    return Member.of(name, vector[:1] if vector.size and repeats(vector, vector[0]) else vector)


def _names(kind: str, names: Names) -> Iterator[Member]:
    if numbered := names.as_numbered():
        yield _text(f"{kind}_prefix", numbered.prefix.encode())
        yield Member.of(f"{kind}_first", np.array(numbered.first, np.int64))
    else:
        yield _text(f"{kind}_names", names.packed)


def _text(name: str, text: bytes) -> Member:
    return Member.of(name, np.frombuffer(text, np.uint8))


class _Columns:
    """An archive holds one array after another. So while the indices are written, the values wait in ``spool``.

    Values that repeat the first one are only counted, until another comes.
    """

    def __init__(self, program: "ProgramStream", spool: IO[bytes], progress: Callable[[int], None]) -> None:
        self._program = program
        self._spool = spool
        self._progress = progress
        self._first = np.empty(0)
        self._repeated = 0
        self.costs = np.empty(program.shape[1])
        self.starts: np.ndarray = np.zeros(program.shape[1] + 1, start_kind(program.nonzeros))

    def indices(self) -> Iterator[np.ndarray]:
        done = 0
        for A, c in self._program.blocks:
            self.costs[done : done + c.size] = c + 0.0  # which turns -0 into 0, as a text does
            self.starts[done + 1 : done + c.size + 1] = A.indptr[1:] + self.starts[done]
            done += c.size
            self._keep(np.ascontiguousarray(A.data, np.float64))
            self._progress(int(self.starts[done]))
            yield A.indices

    def _keep(self, values: Vec) -> None:
        self._first = self._first if self._first.size else values[:1].copy()
        if values.size and not self._spool.tell() and repeats(values, self._first[0]):
            self._repeated += values.size
        else:
            self._spool.write(values.tobytes())

    def values(self) -> Member:
        if not self._spool.tell():
            return Member.of("A_data", self._first)
        return Member("A_data", self._first.dtype, (self._program.nonzeros,), self._pieces())

    def _pieces(self) -> Iterator[Vec]:
        for done in range(0, self._repeated, LOOK):
            yield self._first.repeat(min(LOOK, self._repeated - done))
        self._spool.seek(0)
        while piece := self._spool.read(LOOK * self._first.itemsize):
            yield np.frombuffer(piece)


def _stream_members(program: "ProgramStream", columns: _Columns) -> Iterator[Member]:
    yield from _facts(program.name, program.shape, 0.0, maximize=False)
    yield Member("A_indices", np.dtype(np.int32), (program.nonzeros,), columns.indices())
    yield columns.values()
    yield Member.of("A_indptr", columns.starts)
    b = program.b() + 0.0
    below, above = np.array([-np.inf]), np.array([np.inf])
    sides = (b, above) if program.row_type == "G" else (below, b)
    yield from map(_vector, VECTORS, (columns.costs, *sides, below if program.free else np.zeros(1), above))
    yield from _names("row", NumberedNames("r", program.shape[0], first=1))
    yield from _names("column", NumberedNames("x", program.shape[1], first=1))
