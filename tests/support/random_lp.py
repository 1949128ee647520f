"""Seeded models with every kind of row and bound."""

import numpy as np
import scipy.sparse as sp

from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from support.reference import scipy_matrix


def make_model(A, c, row_lower, row_upper, lower, upper, offset=0.0, maximize=False):
    A = sp.csc_array(scipy_matrix(A), dtype=float)
    A.eliminate_zeros()
    A.indices, A.indptr = A.indices.astype(np.int32), A.indptr.astype(np.int32)
    vectors = (np.array(vector, dtype=float) for vector in (c, row_lower, row_upper, lower, upper))
    return Model(A, *vectors, Names.numbered("r", A.shape[0]), Names.numbered("x", A.shape[1]), offset, maximize)


def _bounds_around(rng, value):
    """Bounds that hold at ``value`` (lower, upper, both, fixed or free), and a multiplier that fits them."""
    size = value.size
    kind = rng.choice(5, size, p=[0.3, 0.2, 0.2, 0.15, 0.15])
    below, above = rng.random((2, size)) * (rng.random((2, size)) < 0.5) * (kind != 3)
    lower = np.where(np.isin(kind, (1, 4)), -np.inf, value - below)
    upper = np.where(np.isin(kind, (0, 4)), np.inf, value + above)
    multiplier = rng.normal(size=size)
    return lower, upper, multiplier * np.isfinite(np.where(multiplier > 0, lower, upper))


def solvable_model(seed, rows=20, columns=30, density=0.25, maximize=False):
    """A model that has an optimum, because it is built around a feasible x and a feasible y."""
    rng = np.random.default_rng(seed)
    A = sp.random_array((rows, columns), density=density, rng=rng, data_sampler=rng.normal).tocsc()
    x = rng.normal(size=columns)
    lower, upper, z = _bounds_around(rng, x)
    row_lower, row_upper, y = _bounds_around(rng, A @ x)
    c = A.T @ y + z
    return make_model(A, -c if maximize else c, row_lower, row_upper, lower, upper, rng.normal(), maximize)
