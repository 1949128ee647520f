"""The transformation of the paper's AGPPAi, which leaves the inner problem without bounds. It is for comparison only.

In the primal form each column's bounds become a row. In the dual form each inequality gets a slack column, which
frees its multiplier. The paper shows that both make the problem harder.
"""

from dataclasses import replace

import numpy as np

from agppa_cli.lp.model import Form, Point, Program
from agppa_cli.lp.residuals import finite, project, supported
from agppa_cli.lp.sparse import Matrix, scipy_sparse


class Lifted:
    """A larger program whose first rows and columns are the original's."""

    def __init__(self, original: Program, form: Form) -> None:
        self._original = original
        self.program = _with_bound_rows(original) if form == "primal" else _with_slacks(original)

    def restore(self, point: Point) -> Point:
        return project(self._original, self.restore_direction(point))

    def restore_direction(self, point: Point) -> Point:
        rows, columns = self._original.A.shape
        return Point(point.x[:columns], point.y[:rows])

    def reduce(self, point: Point) -> Point:
        lp = self._original
        lifted = self.program
        if lifted.A.shape[0] > lp.A.shape[0]:
            absorbed = supported(lp.c - lp.A.transposed_times(point.y), lp.lower, lp.upper)
            return Point(point.x, np.concatenate([point.y, absorbed[_bounded(lp)]]))
        slacks = (lp.A.times(point.x) - lifted.row_lower)[lifted.A.indices[lp.A.nnz :]]
        return Point(np.concatenate([point.x, slacks]), point.y)


def _bounded(lp: Program) -> np.ndarray:
    return np.flatnonzero(np.isfinite(lp.lower) | np.isfinite(lp.upper))


def _with_bound_rows(lp: Program) -> Program:
    bounded = _bounded(lp)
    free = np.full(lp.c.size, np.inf)
    sp = scipy_sparse()
    A = Matrix.of(sp.vstack([lp.A.to_scipy(), sp.eye_array(lp.c.size, format="csr")[bounded]], format="csc"))
    row_lower, row_upper = np.r_[lp.row_lower, lp.lower[bounded]], np.r_[lp.row_upper, lp.upper[bounded]]
    return replace(lp, A=A, row_lower=row_lower, row_upper=row_upper, lower=-free, upper=free)


def _with_slacks(lp: Program) -> Program:
    """Ax - s = b, where b is a finite bound of each row if it has one."""
    loose = np.flatnonzero(lp.row_lower != lp.row_upper)
    b = np.where(np.isfinite(lp.row_lower), lp.row_lower, finite(lp.row_upper))
    sp = scipy_sparse()
    A = Matrix.of(sp.hstack([lp.A.to_scipy(), -sp.eye_array(b.size, format="csc")[:, loose]], format="csc"))
    lower, upper = np.r_[lp.lower, (lp.row_lower - b)[loose]], np.r_[lp.upper, (lp.row_upper - b)[loose]]
    return Program(A, np.r_[lp.c, np.zeros(loose.size)], b, b, lower, upper, lp.offset)
