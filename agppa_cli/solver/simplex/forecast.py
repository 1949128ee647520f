"""What pivoting will cost, judged before any of it is done."""

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.products.passes import product
from agppa_cli.lp.sparse import UNSCALED, Matrix
from agppa_cli.lp.vectors import entrywise
from agppa_cli.solver.linalg.analysis import Analysis
from agppa_cli.solver.simplex.tuning import SIMPLEX


def has_cheap_pivots(program: Program) -> bool:
    return program.pattern.shape[0] * program.pattern.nnz <= SIMPLEX.cheap


def is_tiny(program: Program) -> bool:
    return program.pattern.shape[0] * program.pattern.nnz <= SIMPLEX.tiny


def sharp_error(program: Program) -> float:
    smallness = SIMPLEX.tiny / max(program.pattern.shape[0] * program.pattern.nnz, SIMPLEX.tiny)
    return max(SIMPLEX.rough_error * smallness**SIMPLEX.sharpening_power, SIMPLEX.sharp_error)


def basis_bytes(A: Matrix) -> int:
    """Of the scaled copies of the matrix, the vectors and a sparse factor."""
    return SIMPLEX.nonzero_bytes * A.nnz + SIMPLEX.line_bytes * sum(A.shape)


def set_up_cost(original: Program) -> float:
    return SIMPLEX.set_up_passes * (original.A.nnz + sum(original.A.shape))


def vertex_cost(original: Program, scaled: Program, point: Point, error: float, factor: Analysis | None) -> float:
    """For crossover from a point of the scaled program that is optimal to within ``error``.

    If the point is the interior method's, the bases fill in as its ``factor`` does. Otherwise the columns off their
    bounds and the rows with a dual are taken for a random matrix.
    """
    A = scaled.pattern
    largest = max(point.x.max(initial=0.0), -point.x.min(initial=0.0))
    bounded = point.x, scaled.lower, scaled.upper
    inside = _significant(entrywise(lambda x, low, high: np.minimum(np.minimum(x - low, high - x), largest), *bounded))
    priced = _significant(np.abs(point.y))
    columns, rows = int(np.count_nonzero(inside)), int(np.count_nonzero(priced))
    set_up = set_up_cost(original)
    pushes = abs(columns - rows)
    if factor:
        push = max(
            SIMPLEX.loose_push_work if columns > rows else SIMPLEX.push_work, SIMPLEX.push_solves * factor.solve_work
        )
        return (1 + SIMPLEX.aftermath) * set_up + SIMPLEX.basis_factors * factor.factor_work + push * pushes
    size = min(columns, rows)
    counts = product(A.columns._replace(value=np.ones(1)), UNSCALED, priced.astype(float))
    per_column = float(counts[inside].sum()) / max(columns, 1)
    core = size * min(max(SIMPLEX.core_share * (per_column - 2), 0.0), 1.0)
    # The core takes about as many pivots as it has rows, and each visits all of it.
    pivots = max(SIMPLEX.push_work, SIMPLEX.push_share * A.nnz) * pushes + core**3
    return set_up + pivots * max(error / SIMPLEX.usual_error, 1.0)


def _significant(sizes: np.ndarray) -> np.ndarray:
    return sizes > SIMPLEX.negligible * sizes.sum() / max(sizes.size, 1)
