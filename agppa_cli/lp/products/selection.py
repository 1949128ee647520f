"""Some rows and columns of a ``Coupling``, which are picked from its stored matrix whenever they are read."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.lp.products.passes import LARGE
from agppa_cli.lp.sparse import choice_of, line_lengths, part_of_rows
from agppa_cli.lp.vectors import places_of, taken
from agppa_kernels.rearranging import count_in_rows
from agppa_kernels.runtime.arrays import Idx, Vec, Words
from agppa_kernels.sparse import Rows, add_transposed_product, count_entries, multiply

PIECE = 1 << 16  # entries that are picked at once, which stay in the cache until they are used
FAR_VECTOR = 1 << 21  # entries; picking from a longer vector takes three times as long as picking from a choice
FEW = 0.25  # the share of nonzeros in such a vector up to which that pays
MOST_COPIED = 0.3  # the share of a large matrix's entries up to which a copy is small beside it


def submatrix(K: Coupling, rows: Idx, columns: Idx, is_read_often: bool = True) -> tuple[Coupling, int]:
    """These rows and columns of K, and the number of entries read. They are a copy unless that would be large."""
    part = _selection(K, rows, columns)
    read = count_in_rows(K.stored, part.lines)
    guessed_entries = read * part.width / max(K.width, 1)
    if K.nonzeros > LARGE and (guessed_entries > MOST_COPIED * K.nonzeros or not is_read_often):
        return part, read
    return part.copied(), read


def sparse_transposed_times(K: Coupling, v: Vec) -> tuple[Vec, int]:
    """K'v, and the number of entries read. A very long v that is mostly 0 is read from a list of its nonzeros."""
    if not (K.transposed and K.is_stored and v.size > FAR_VECTOR and 0 < np.count_nonzero(v) < FEW * v.size):
        return K.transposed_times(v)
    rows = places_of(v != 0)
    return _selection(K, rows, np.arange(K.height, dtype=np.uint32)).transposed_times(taken(v, rows))[0], K.nonzeros


def _selection(K: Coupling, rows: Idx, columns: Idx) -> "Selection":
    lines, places = (columns, rows) if K.transposed else (rows, columns)
    outer = taken(K.outer, lines) if K.is_scaled else K.outer
    inner = taken(K.inner, places) if K.is_scaled else K.inner
    return Selection(K.stored, places.size, K.sign, K.transposed, outer, inner, lines, choice_of(places, K.width))


@dataclass(frozen=True, eq=False)
class Selection(Coupling):
    """S is the part of ``stored`` in the rows ``lines`` and the columns of ``choice``."""

    lines: Idx = field(default_factory=lambda: np.empty(0, np.uint32))
    choice: Words = field(default_factory=lambda: np.empty(0, np.uint64))

    @property
    def height(self) -> int:
        return self.lines.size

    @property
    def is_stored(self) -> bool:
        return False

    @cached_property
    def nonzeros(self) -> int:
        return int(self._lengths[0].sum(dtype=np.int64))

    def pieces(self) -> Iterator[tuple[Rows, slice]]:
        step = max(PIECE * (self.stored.start.size - 1) // max(self.stored.columns.size, 1), 1)
        for first, stop in pairwise([*range(0, self.height, step), self.height]):
            yield part_of_rows(self.stored, self.lines[first:stop], self.choice), slice(first, stop)

    def copied(self) -> Coupling:
        stored = part_of_rows(self.stored, self.lines, self.choice)
        return Coupling(stored, self.width, self.sign, self.transposed, self.outer, self.inner)

    def _product(self, factors: Vec, u: Vec) -> tuple[Vec, int]:
        out = np.empty(self.height)
        visited = 0
        for piece, at in self.pieces():
            multiply(piece, factors[at] if self.is_scaled else factors, u, out[at])
            visited += piece.columns.size
        return out, visited

    def _transposed_product(self, factors: Vec, v: Vec) -> tuple[Vec, int]:
        out = np.zeros(self.width)
        for piece, at in self.pieces():
            add_transposed_product(piece, factors[at] if self.is_scaled else factors, v[at], out)
        return out, self.nonzeros

    @cached_property
    def _lengths(self) -> tuple[Idx, Idx]:
        """Of the rows and of the columns of S."""
        of_rows = np.empty(self.height, np.uint32)
        of_columns = np.zeros(self.width, np.uint32)
        for piece, at in self.pieces():
            of_rows[at] = line_lengths(piece)
            count_entries(piece, of_columns)
        return of_rows, of_columns

    def row_lengths(self) -> Idx:
        return self._lengths[self.transposed]

    def column_lengths(self) -> Idx:
        return self._lengths[not self.transposed]

    def squared_norms(self) -> tuple[Vec, Vec]:
        return self.copied().squared_norms()

    @cached_property
    def rows(self) -> Rows:
        return self.copied().rows
