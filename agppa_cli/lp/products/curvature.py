"""Products with a Q whose entries off the diagonal fill a block, as those of a covariance or a kernel do."""

import numpy as np

from agppa_cli.lp.sparse import Matrix
from agppa_cli.system.tasks import Task
from agppa_kernels.runtime.arrays import Mask, Vec

# BLAS is faster than the sparse product if the block has at least this many columns, and this share of its entries.
LEAST_BLOCK, DENSE_SHARE = 100, 0.3


class WithDenseBlock(Matrix):
    """A symmetric matrix that also holds its block as a dense array, for BLAS."""

    def __init__(self, Q: Matrix, linked: Mask) -> None:
        super().__init__(Q.data, Q.indices, Q.indptr, Q.shape[0])
        self.diagonal, self.off_diagonal = Q.diagonal, Q.off_diagonal
        self._linked = np.flatnonzero(linked)
        self._block = Q.off_diagonal.principal(linked).dense()

    def times(self, x: Vec) -> Vec:
        out = self.diagonal * x
        out[self._linked] += self._block @ x[self._linked]
        return out


def scaled_curvature(Q: Matrix, rows: Vec, columns: Vec) -> Task[Matrix]:
    """diag(rows) Q diag(columns), in the form whose products are fastest. A dense Q is large, so each pass pauses."""
    yield
    Q = Q.scaled(rows, columns)
    yield
    size = np.count_nonzero(linked := np.diff(Q.off_diagonal.indptr) > 0)
    yield
    return WithDenseBlock(Q, linked) if size >= LEAST_BLOCK and Q.off_diagonal.nnz >= DENSE_SHARE * size**2 else Q
