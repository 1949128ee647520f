"""What pivoting will cost, judged before any of it is done."""

import numpy as np

from agppa_cli.lp.matrices import product
from agppa_cli.lp.model import Point, Program
from agppa_cli.solver.linalg.analysis import Analysis

# There are about as many pivots as rows, and each may visit every nonzero.
CHEAP = 5e8  # rows times nonzeros, up to which a model is small or medium
TINY = 1e6  # the same, up to which all the pivots together cost less than the interpreter's share of the solve
# Crossover takes over from the interior method at the first error on a tiny model. That falls with this power of the
# size, down to the last, as a sharper point needs fewer pivots.
ROUGH_ERROR, SHARPENING_POWER, SHARP_ERROR = 1e-2, 4, 1e-8

SET_UP_PASSES = 150  # for the factors and refinements, on the presolved program and the one as read
PUSH_WORK = 10_000  # for one variable, if the basis is nearly triangular
LOOSE_PUSH_WORK = 300_000  # for a value between its bounds, which moves all the basic values that depend on it
AFTERMATH = 0.5  # of the set-up, for the pivots that mend what the pushes from an interior point leave
PUSH_SOLVES, BASIS_FACTORS = 0.012, 5  # a push, and all the factors of bases, in those of the interior method
PUSH_SHARE = 0.5  # of the nonzeros, for a push in a basis that is not nearly triangular
CORE_SHARE = 1 / 3  # of the entries beyond two to a column, this many end as rows of a dense core
USUAL_ERROR = 1e-5  # of a first-order point; a rougher one misplaces that many times more variables
NEGLIGIBLE = 1e-3  # a distance from a bound, or a dual, below this share of the mean is taken for zero


def has_cheap_pivots(program: Program) -> bool:
    return program.pattern.shape[0] * program.pattern.nnz <= CHEAP


def is_tiny(program: Program) -> bool:
    return program.pattern.shape[0] * program.pattern.nnz <= TINY


def sharp_error(program: Program) -> float:
    return max(
        ROUGH_ERROR * (TINY / max(program.pattern.shape[0] * program.pattern.nnz, TINY)) ** SHARPENING_POWER,
        SHARP_ERROR,
    )


def set_up_cost(original: Program) -> float:
    return SET_UP_PASSES * (original.A.nnz + sum(original.A.shape))


def vertex_cost(original: Program, scaled: Program, point: Point, error: float, factor: Analysis | None) -> float:
    """For crossover from a point of the scaled program that is optimal to within ``error``.

    If the point is the interior method's, the bases fill in as its ``factor`` does. Otherwise the columns off their
    bounds and the rows with a dual are taken for a random matrix.
    """
    A = scaled.pattern
    room = np.minimum(np.minimum(point.x - scaled.lower, scaled.upper - point.x), np.abs(point.x).max(initial=0.0))
    inside, priced = _significant(room), _significant(np.abs(point.y))
    columns, rows = int(np.count_nonzero(inside)), int(np.count_nonzero(priced))
    set_up, pushes = set_up_cost(original), abs(columns - rows)
    if factor:
        push = max(LOOSE_PUSH_WORK if columns > rows else PUSH_WORK, PUSH_SOLVES * factor.solve_work)
        return (1 + AFTERMATH) * set_up + BASIS_FACTORS * factor.factor_work + push * pushes
    size = min(columns, rows)
    counts = product(A.columns._replace(value=np.ones(1)), 1.0, priced.astype(float))
    per_column = float(counts[inside].sum()) / max(columns, 1)
    core = size * min(max(CORE_SHARE * (per_column - 2), 0.0), 1.0)
    # The core takes about as many pivots as it has rows, and each visits all of it.
    return set_up + (max(PUSH_WORK, PUSH_SHARE * A.nnz) * pushes + core**3) * max(error / USUAL_ERROR, 1.0)


def _significant(sizes: np.ndarray) -> np.ndarray:
    return sizes > NEGLIGIBLE * sizes.sum() / max(sizes.size, 1)
