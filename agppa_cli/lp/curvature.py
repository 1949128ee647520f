"""Products with a Q whose entries off the diagonal fill a block, as those of a covariance or a kernel do."""

import numpy as np

from agppa_cli.lp.sparse import Matrix
from agppa_kernels.runtime.arrays import Mask, Vec

# BLAS is faster than the sparse product if the block has at least this many columns, and this share of its entries.
LEAST_BLOCK, DENSE_SHARE = 100, 0.3


class WithDenseBlock(Matrix):
    """A symmetric matrix that also holds its block as a dense array, for BLAS."""

    def __init__(self, Q: Matrix, linked: Mask) -> None:
        super().__init__(Q.data, Q.indices, Q.indptr, Q.shape[0])
        self.diagonal_and_rest = Q.diagonal_and_rest
        self._linked, self._block = np.flatnonzero(linked), Q.diagonal_and_rest[1].principal(linked).dense()

    def times(self, x: Vec) -> Vec:
        out = self.diagonal_and_rest[0] * x
        out[self._linked] += self._block @ x[self._linked]
        return out


def for_many_products(Q: Matrix) -> Matrix:
    """The same matrix, in the form whose products are fastest."""
    links = Q.diagonal_and_rest[1]
    size = np.count_nonzero(linked := np.diff(links.indptr) > 0)
    return WithDenseBlock(Q, linked) if size >= LEAST_BLOCK and links.nnz >= DENSE_SHARE * size**2 else Q
