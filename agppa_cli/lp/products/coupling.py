"""A scaled matrix, or its transpose, that needs no copy of the matrix as stored."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from agppa_cli.lp.products.passes import column_lengths, product, stored_rows, transposed_product
from agppa_cli.lp.sparse import Matrix, part_of_rows
from agppa_kernels.runtime.arrays import Idx, Vec
from agppa_kernels.sparse import Rows, scale_entries, squared_norms

NO_FACTORS = np.empty(0)


@dataclass(frozen=True, eq=False)
class Coupling:
    """K = sign diag(outer) S diag(inner) for the matrix S whose rows are ``stored``, or the transpose of that."""

    stored: Rows
    width: int  # of S
    sign: float = 1.0
    transposed: bool = False
    outer: Vec = field(default_factory=lambda: NO_FACTORS)
    inner: Vec = field(default_factory=lambda: NO_FACTORS)

    @property
    def shape(self) -> tuple[int, int]:
        height = self.stored.start.size - 1
        return (self.width, height) if self.transposed else (height, self.width)

    @property
    def nonzeros(self) -> int:
        return self.stored.columns.size

    @property
    def is_scaled(self) -> bool:
        return self.outer is not NO_FACTORS

    def times(self, u: Vec) -> tuple[Vec, int]:
        """Ku, and the number of entries read."""
        return self._scatter(u) if self.transposed else self._gather(u)

    def transposed_times(self, v: Vec) -> tuple[Vec, int]:
        return self._gather(v) if self.transposed else self._scatter(v)

    def _gather(self, vector: Vec) -> tuple[Vec, int]:
        if not self.is_scaled:
            return product(self.stored, np.array([self.sign]), vector), self.nonzeros
        return product(self.stored, self.outer, self._times_inner(vector.copy())), self.nonzeros

    def _scatter(self, vector: Vec) -> tuple[Vec, int]:
        if not self.is_scaled:
            return transposed_product(self.stored, np.array([self.sign]), vector, self.width)
        out, visited = transposed_product(self.stored, self.outer, vector, self.width)
        return self._times_inner(out), visited

    def _times_inner(self, vector: Vec) -> Vec:
        """In place, with the sign."""
        vector *= self.inner
        return vector if self.sign == 1 else np.multiply(vector, self.sign, out=vector)

    def row_lengths(self) -> Idx:
        return column_lengths(self.stored, self.width) if self.transposed else np.diff(self.stored.start)

    def column_lengths(self) -> Idx:
        return replace(self, transposed=not self.transposed).row_lengths()

    @cached_property
    def lengths(self) -> tuple[Idx, Idx]:
        """Of the rows and of the columns of K."""
        return self.row_lengths(), self.column_lengths()

    def squared_norms(self) -> tuple[Vec, Vec]:
        """Of the rows and of the columns of K."""
        norms = np.empty(self.stored.start.size - 1), np.empty(self.width)
        squared_norms(self.stored, *self._factors(), *norms)
        return norms[::-1] if self.transposed else norms

    def _factors(self) -> tuple[Vec, Vec]:
        height = self.stored.start.size - 1
        return (self.outer, self.inner) if self.is_scaled else (np.ones(height), np.ones(self.width))

    @cached_property
    def rows(self) -> Rows:
        """Those of sign K, with every value. This is a copy unless that is how K is stored."""
        own = self.stored
        if self.is_scaled:
            own = own._replace(value=np.empty(self.nonzeros))
            scale_entries(self.stored, self.outer, self.inner, own.value)
        matrix = Matrix.with_columns(own, self.width)
        return stored_rows(matrix.transposed() if self.transposed else matrix)

    def explicit(self) -> "Coupling":
        """The same matrix as a plain copy by rows, whose products are a little faster."""
        return Coupling(self.rows, self.shape[1], self.sign)

    def submatrix(self, rows: Idx, columns: Idx) -> tuple["Coupling", int]:
        """A copy, and the number of entries read."""
        outer, inner = (columns, rows) if self.transposed else (rows, columns)
        stored, room = part_of_rows(self.stored, outer, inner, self.width)
        part = replace(self, stored=stored, width=inner.size)
        return replace(part, outer=self.outer[outer], inner=self.inner[inner]) if self.is_scaled else part, room
