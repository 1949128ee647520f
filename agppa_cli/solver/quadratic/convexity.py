"""Whether a symmetric matrix is positive semidefinite, to within the rounding of its entries."""

import math

import numpy as np

from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.linalg.analysis import analyse
from agppa_cli.solver.linalg.system import QuasiDefiniteSystem
from agppa_cli.solver.usage import Usage
from agppa_cli.tasks import Task
from agppa_kernels.runtime.arrays import Vec

# Q passes if changing each entry by this share could account for its negative curvature. Six digits are that exact.
ROUNDING = 5e-6
FEW_COLUMNS, DENSE_SHARE = 200, 0.2  # with so few columns, or this share of the entries, Q is tested as a dense matrix


def concavity(Q: Matrix, memory: float) -> Task[tuple[int, ...] | None]:
    """None if Q is convex. Else the one or two columns that show that it is not, or none if no few do.

    Scaled to a unit diagonal, Q must be positive definite once ROUNDING times the sum of the sizes in each row is added
    to that row's diagonal entry. Raises a MemoryError if the factor that shows this would need more than ``memory``.
    """
    diagonal, links = Q.diagonal_and_rest
    if (diagonal < 0).any():
        return (int(np.argmin(diagonal)),)
    linked = np.diff(links.indptr) > 0
    columns, links = np.flatnonzero(linked), links.principal(linked)
    factors = 1 / np.sqrt(diagonal[linked])
    links = links.scaled(factors, factors)
    sums = abs(links).times(np.ones(columns.size))
    if (sums <= 1 + ROUNDING).all():  # it is diagonally dominant
        return None
    margins = ROUNDING * (1 + sums)
    worst = int(np.argmax(np.abs(links.data)))
    if not math.isfinite(size := abs(links.data[worst])) or size > 1 + margins.max():
        return int(columns[links.owners()[worst]]), int(columns[links.indices[worst]])
    is_dense = columns.size <= FEW_COLUMNS or links.nnz >= DENSE_SHARE * columns.size**2
    is_definite = (
        _has_dense_factor(links, 1 + margins) if is_dense else (yield from _has_factor(links, margins, memory))
    )
    return None if is_definite else ()


def _has_dense_factor(links: Matrix, diagonal: Vec) -> bool:
    matrix = np.diag(diagonal)
    matrix[links.owners(), links.indices] = links.data
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True


def _has_factor(links: Matrix, margins: Vec, memory: float) -> Task[bool]:
    """A pivot of the wrong sign becomes NaN."""
    no_rows = Matrix(np.empty(0), np.empty(0, np.int32), np.zeros_like(links.indptr), 0)
    if (analysis := (yield from analyse(no_rows, memory, links))) is None:
        raise MemoryError("the test of convexity does not fit in the memory limit")
    system = QuasiDefiniteSystem(no_rows, analysis, Usage(1), links)
    yield from system.factorise(-1 - margins, boost=math.nan)
    return system.is_finite
