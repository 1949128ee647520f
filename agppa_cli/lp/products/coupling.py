"""A scaled matrix, or its transpose, that needs no copy of the matrix as stored."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from agppa_cli.lp.products.passes import column_lengths, product, stored_rows, transposed_product
from agppa_cli.lp.sparse import Matrix, line_lengths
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
    def height(self) -> int:
        """Of S."""
        return self.stored.start.size - 1

    @property
    def shape(self) -> tuple[int, int]:
        return (self.width, self.height) if self.transposed else (self.height, self.width)

    @property
    def is_stored(self) -> bool:
        """Whether ``stored`` is S, so that a kernel can read it as it is."""
        return True

    def pieces(self) -> Iterator[tuple[Rows, slice]]:
        """Runs of the rows of S, with their places in it."""
        yield self.stored, slice(0, self.height)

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
        if not vector.any():
            return np.zeros(self.height), 0
        if not self.is_scaled:
            return self._product(np.array([self.sign]), vector)
        return self._product(self.outer, self._times_inner(vector.copy()))

    def _scatter(self, vector: Vec) -> tuple[Vec, int]:
        if not self.is_scaled:
            return self._transposed_product(np.array([self.sign]), vector)
        out, visited = self._transposed_product(self.outer, vector)
        return self._times_inner(out), visited

    def _product(self, factors: Vec, u: Vec) -> tuple[Vec, int]:
        return product(self.stored, factors, u), self.nonzeros

    def _transposed_product(self, factors: Vec, v: Vec) -> tuple[Vec, int]:
        return transposed_product(self.stored, factors, v, self.width)

    def _times_inner(self, vector: Vec) -> Vec:
        """In place, with the sign."""
        vector *= self.inner
        return vector if self.sign == 1 else np.multiply(vector, self.sign, out=vector)

    def row_lengths(self) -> Idx:
        return column_lengths(self.stored, self.width) if self.transposed else line_lengths(self.stored)

    def column_lengths(self) -> Idx:
        return line_lengths(self.stored) if self.transposed else column_lengths(self.stored, self.width)

    def squared_norms(self) -> tuple[Vec, Vec]:
        """Of the rows and of the columns of K."""
        norms = np.empty(self.height), np.empty(self.width)
        squared_norms(self.stored, *self._factors(), *norms)
        return norms[::-1] if self.transposed else norms

    def _factors(self) -> tuple[Vec, Vec]:
        return (self.outer, self.inner) if self.is_scaled else (np.ones(self.height), np.ones(self.width))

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
