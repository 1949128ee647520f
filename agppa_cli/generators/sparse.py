"""The covering and the random family, which both stand on a random sparse pattern."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csc_array

from agppa_cli.lp.building.stream import ColumnBlock, ProgramStream
from agppa_kernels.runtime.arrays import Int64

BLOCK_NONZEROS = 1 << 18  # in a block of columns, on average
PATTERN, VALUES = range(2)  # the independent random streams of a seed


class Pattern:
    """Where the nonzeros are, without the rows and columns that have none. It is drawn again rather than kept.

    Each cell is hit a Poisson number of times with mean ``rate``, and is a nonzero if it is hit at all.
    """

    def __init__(self, rows: int, columns: int, rate: float, seed: int) -> None:
        self._rows = rows
        self._columns = columns
        self._rate = rate
        self._seed = seed
        used = np.zeros(rows, bool)
        used_columns = self.nonzeros = 0
        for start, row in self._draw():
            used[row] = True
            used_columns += start.size - 1
            self.nonzeros += row.size
        if not self.nonzeros:
            raise ValueError("the matrix came out without nonzeros: raise the density or the size")
        self._new_row = np.cumsum(used, dtype=np.int32) - np.int32(1)
        self.shape = (int(self._new_row[-1]) + 1, used_columns)

    def blocks(self) -> Iterator[csc_array]:
        """Blocks of columns whose entries are all 1."""
        for start, row in self._draw():
            yield csc_array((np.ones(row.size), self._new_row[row], start), shape=(self.shape[0], start.size - 1))

    def _draw(self) -> Iterator[tuple[Int64, Int64]]:
        rng = np.random.default_rng([self._seed, PATTERN])
        width = math.ceil(BLOCK_NONZEROS / max(self._rows * self._rate, 1))
        for first in range(0, self._columns, width):
            cells = self._rows * min(width, self._columns - first)
            hits = np.sort(rng.integers(cells, size=rng.poisson(self._rate * cells)))
            column, row = np.divmod(hits[np.diff(hits, prepend=-1) > 0], self._rows)
            if row.size:
                yield np.append(np.flatnonzero(np.diff(column, prepend=-1)), row.size), row


def covering_program(rows: int, columns: int, density: float, seed: int) -> ProgramStream:
    """min c'x subject to Ax >= 1 and x >= 0, with A = round(sprand(rows, columns, density)) and c uniform in [0, 1)."""
    share = -math.expm1(-density) / 2  # of the cells: sprand fills 1 - exp(-density), and half of those round to 1
    pattern = Pattern(rows, columns, -math.log1p(-share), seed)
    rng = np.random.default_rng([seed, VALUES])
    blocks = (ColumnBlock(A, rng.random(A.shape[1])) for A in pattern.blocks())
    shape = pattern.shape
    return ProgramStream(
        "covering", shape, pattern.nonzeros, "G", free=False, blocks=blocks, b=lambda: np.ones(shape[0])
    )


def random_program(rows: int, columns: int, density: float, seed: int) -> ProgramStream:
    """min c'x subject to Ax <= b, with the entries of A uniform in [-50, 50).

    b = A x0 + 10 makes x0 strictly feasible, and c = -A'y0 with y0 >= 0 bounds the objective.
    """
    pattern = Pattern(rows, columns, density, seed)
    m, n = pattern.shape
    rng = np.random.default_rng([seed, VALUES])
    y0 = 10 * np.maximum(rng.random(m) - (1 - 3 * n / m), 0)  # positive on about 3n rows
    b = np.full(m, 10.0)

    def blocks() -> Iterator[ColumnBlock]:
        for A in pattern.blocks():
            A.data = rng.uniform(-50, 50, A.nnz)
            x0 = rng.triangular(-10, 0, 10, A.shape[1]) * rng.integers(2, size=A.shape[1])
            np.add.at(b, A.indices, A.data * np.repeat(x0, np.diff(A.indptr)))
            yield ColumnBlock(A, -(A.T @ y0))

    return ProgramStream("random", pattern.shape, pattern.nonzeros, "L", free=True, blocks=blocks(), b=lambda: b)
