"""Small seeded models that are degenerate, and often infeasible or unbounded."""

import numpy as np
import scipy.sparse as sp

from support.random_lp import make_model


def _small_bounds(rng, around, shares):
    """Whole-number bounds that hold at ``around``: lower, upper, both, fixed or none, in these shares."""
    kind = rng.choice(5, around.size, p=shares)
    below, above = rng.integers(0, 3, (2, around.size)) * (kind != 3)
    lower = np.where(np.isin(kind, (1, 4)), -np.inf, around - below)
    return lower, np.where(np.isin(kind, (0, 4)), np.inf, around + above)


def awkward_model(seed, most=9):
    """Small whole numbers give ties, dependent rows and empty lines, and keep every status clear-cut."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, most, 2)
    A = rng.integers(-2, 3, (m, n)) * (rng.random((m, n)) < rng.uniform(0.3, 1))
    if rng.random() < 0.4:
        A[-1] = A[0] + A[m // 2]
    if rng.random() < 0.4:
        A[:, -1] = -A[:, 0]
    x = rng.integers(-2, 3, n)
    missed = rng.integers(-2, 3, m) * (rng.random(m) < rng.choice([0, 0.5]))
    row_lower, row_upper = _small_bounds(rng, A @ x + missed, rng.dirichlet([2, 2, 1, 2, 0.5]))
    lower, upper = _small_bounds(rng, x, rng.dirichlet([3, 1, 1, 0.5, 1]))
    c = rng.integers(-2, 3, n) * (rng.random() < 0.9)
    return make_model(A, c, row_lower, row_upper, lower, upper, maximize=bool(rng.integers(2)))


def rescaled(model, seed, decades):
    """The same model in other units, which are powers of two so that nothing is rounded."""
    rng = np.random.default_rng(seed)
    rows, columns = (2.0 ** np.round(rng.uniform(-decades, decades, size) * np.log2(10)) for size in model.A.shape)
    A = sp.diags_array(rows) @ model.A @ sp.diags_array(columns)
    bounds = (model.row_lower * rows, model.row_upper * rows, model.lower / columns, model.upper / columns)
    return make_model(A, model.c * columns, *bounds, model.offset, model.maximize)
