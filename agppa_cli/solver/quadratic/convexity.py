"""Whether a symmetric matrix is positive semidefinite, to within the rounding of its entries."""

import math
import random

import numpy as np

from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.lp.products.passes import line_norms
from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.linalg.analysis import Analysis, draft_analysis, expected_work
from agppa_cli.solver.linalg.system import OrderedSystem
from agppa_cli.solver.usage import CALL_EFFORT, Usage
from agppa_cli.system.tasks import Task
from agppa_kernels.runtime.arrays import Vec

# Q passes if changing each entry by this share could account for its negative curvature. Six digits are that exact.
ROUNDING = 5e-6
LAST_DIGITS = 1e-13  # the same for a Q that was computed and stored in double precision
FEW_COLUMNS, DENSE_SHARE = 200, 0.2  # with so few columns, or this share of the entries, Q is tested as a dense matrix
BLOCK = 256  # columns of a dense factor between two pauses
UNSEEN = 1e-9  # a direction of negative curvature escapes only if a random vector has less than this of it
MOST_PRODUCTS = 12_000  # in as many, conjugate gradients get that far on any matrix that passes by ROUNDING / 2


def concavity(Q: Matrix, memory: float, rounding: float = ROUNDING) -> Task[tuple[int, ...] | None]:
    """None if Q is convex. Else the one or two columns that show that it is not, or none if no few do.

    Scaled to a unit diagonal, Q must be positive definite once ``rounding`` times the sum of the sizes in each row is
    added to that row's diagonal entry.
    """
    diagonal, links = Q.diagonal, Q.off_diagonal
    if (diagonal < 0).any():
        return (int(np.argmin(diagonal)),)
    linked = np.diff(links.indptr) > 0
    columns = np.flatnonzero(linked)
    links = links.principal(linked)
    factors = 1 / np.sqrt(diagonal[linked])
    yield
    links = links.scaled(factors, factors)
    yield
    sums = line_norms(links, np.ones(columns.size), np.ones(columns.size), largest=False)[1]
    yield
    if (sums <= 1 + rounding).all():  # it is diagonally dominant
        return None
    margins = rounding * (1 + sums)
    worst = int(max(links.data.argmax(), links.data.argmin(), key=lambda place: abs(links.data[place])))
    if not math.isfinite(size := abs(links.data[worst])) or size > 1 + margins.max():
        return int(columns[links.owners()[worst]]), int(columns[links.indices[worst]])
    is_dense = columns.size <= FEW_COLUMNS or links.nnz >= DENSE_SHARE * columns.size**2
    diagonal = 1 + margins
    is_definite = yield from _has_dense_factor(links, diagonal) if is_dense else _is_definite(links, diagonal, memory)
    return None if is_definite else ()


def _has_dense_factor(links: Matrix, diagonal: Vec) -> Task[bool]:
    """Cholesky's method by blocks of rows, which overwrite the upper triangle."""
    yield
    np.fill_diagonal(matrix := links.dense().T, diagonal)
    for first in range(0, diagonal.size, BLOCK):
        yield
        block = slice(first, first + BLOCK)
        rows = matrix[block, first:] - matrix[:first, block].T @ matrix[:first, first:]
        try:
            corner = np.linalg.cholesky(rows[:, :BLOCK])
        except np.linalg.LinAlgError:
            return False
        if rows.shape[1] > BLOCK:
            matrix[block, block.stop :] = np.linalg.solve(corner, rows[:, BLOCK:])
    return True


def _is_definite(links: Matrix, diagonal: Vec, memory: float) -> Task[bool]:
    """By a factor where that is cheaper than conjugate gradients, which first get as much work as ordering it takes."""
    no_rows = Matrix.without_rows(diagonal.size)
    product_work = links.nnz + 5 * diagonal.size + CALL_EFFORT
    products = int(expected_work(no_rows, links) / product_work)
    if (verdict := (yield from _by_conjugate_gradients(links, diagonal, products))) is not None:
        return verdict
    draft = yield from draft_analysis(no_rows, memory, links)
    if draft and draft.analysis.bytes <= memory and draft.analysis.factor_work <= MOST_PRODUCTS * product_work:
        return (yield from _has_factor(no_rows, links, diagonal, draft.analysis))
    return (yield from _by_conjugate_gradients(links, diagonal, MOST_PRODUCTS)) is not False


def _by_conjugate_gradients(links: Matrix, diagonal: Vec, products: int) -> Task[bool | None]:
    """Solve for a random right-hand side. None if so few products do not tell.

    While every direction has positive curvature, the residual keeps all that it had of any eigenvector that has not.
    """
    residual = np.frombuffer(random.Random(0).randbytes(4 * diagonal.size), np.int32) / 2.0**31
    direction = residual.copy()
    square = residual @ residual
    for _ in range(products):
        image = diagonal * direction + links.times(direction)
        if not (curvature := direction @ image) > 0:
            return False
        residual -= square / curvature * image
        before = square
        square = residual @ residual
        if square <= UNSEEN**2:
            return True
        direction = residual + square / before * direction
        yield
    return None


def _has_factor(no_rows: Matrix, links: Matrix, diagonal: Vec, analysis: Analysis) -> Task[bool]:
    """A pivot of the wrong sign becomes NaN."""
    system = OrderedSystem(Coupling(no_rows.columns, 0, transposed=True), analysis, Usage(1), links)
    yield from system.factorise(-diagonal[system.order], boost=math.nan)
    return system.factor.is_finite
