"""Free MPS from a stream of columns. The objective is r0, the rows are r1, r2, ... and the columns x1, x2, ..."""

from collections.abc import Callable, Iterator

import numpy as np

from agppa_cli.formats.files.atomic import AnyPath
from agppa_cli.formats.files.compression import write_compressed
from agppa_cli.formats.printing.chunks import CHUNK_NUMBERS, number_chunks
from agppa_cli.lp.building.stream import ColumnBlock, ProgramStream
from agppa_kernels.mps.writer import fill_lines
from agppa_kernels.runtime.arrays import Int64, Vec

LONGEST_LINE = 80  # bytes: two names of up to 20 and a number of up to 24, with room to spare


def write_mps(path: AnyPath, program: ProgramStream, progress: Callable[[int], None] = lambda _: None) -> None:
    """Write a whole file or none, compressed if its extension says so. ``progress`` gets the nonzeros written."""
    write_compressed(path, _sections(program, progress))


def _sections(program: ProgramStream, progress: Callable[[int], None]) -> Iterator[bytes]:
    rows, columns = program.shape
    yield f"NAME {program.name}\nROWS\n N r0\n".encode()
    yield from _lines(f" {program.row_type} r<\n", np.arange(1, rows + 1))
    yield b"COLUMNS\n"
    first = 1
    nonzeros = 0
    for block in program.blocks:
        yield from _column_lines(block, first)
        first, nonzeros = first + block.c.size, nonzeros + block.A.nnz
        progress(nonzeros)
    yield b"RHS\n"
    yield from _lines(" rhs r< =\n", np.arange(1, rows + 1), values=program.b())
    if program.free:
        yield b"BOUNDS\n"
        yield from _lines(" FR bound x<\n", np.arange(1, columns + 1))
    yield b"ENDATA\n"


def _column_lines(block: ColumnBlock, first: int) -> Iterator[bytes]:
    """Each column starts with its cost, even a zero, so that an empty column is declared too."""
    starts = block.A.indptr[:-1]
    column = np.repeat(np.arange(first, first + starts.size), np.diff(block.A.indptr) + 1)
    row = np.insert(block.A.indices.astype(np.int64) + 1, starts, 0)
    return _lines(" x< r> =\n", column, row, np.insert(block.A.data, starts, block.c))


def _lines(template: str, first: Int64, second: Int64 | None = None, values: Vec | None = None) -> Iterator[bytes]:
    """A line per entry: the template with < for ``first``, > for ``second`` and = for the value."""
    letters = np.frombuffer(bytearray(template, "ascii"), np.uint8)
    out = np.empty(CHUNK_NUMBERS * LONGEST_LINE, np.uint8)
    second = first if second is None else second
    texts = number_chunks(np.empty(0) if values is None else values)
    for start in range(0, first.size, CHUNK_NUMBERS):
        chunk = slice(start, start + CHUNK_NUMBERS)
        numbers = np.frombuffer(bytearray(next(texts, b"") + b","), np.uint8)
        yield out[: fill_lines(letters, first[chunk], second[chunk], numbers, out)].tobytes()
