"""Seeded quadratic programs whose answers are known by construction."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from agppa_cli import build_model
from support.reference import e2

CURVATURES = ("diagonal", "sparse", "dense", "singular")


def curvature(rng, kind, size):
    if kind == "diagonal":
        return np.diag(rng.random(size) * (rng.random(size) < 0.7) + np.eye(size)[0])
    rank, density = {"sparse": (size, 2 / size), "dense": (2 * size, 1.0), "singular": (1 + size // 4, 0.5)}[kind]
    factor = rng.normal(size=(rank, size)) * (rng.random((rank, size)) < density) + np.eye(rank, size)
    return factor.T @ factor / (rank * min(density, 1.0))


def _bounds_and_multipliers(rng, value):
    """Lower, upper, both, fixed or free. A bound that ``value`` meets has a multiplier, except now and then."""
    kind = rng.choice(5, value.size, p=[0.3, 0.2, 0.2, 0.1, 0.2])
    below, above = (0.1 + rng.random((2, value.size))) * (rng.random((2, value.size)) < 0.5) * (kind != 3)
    lower = np.where(np.isin(kind, (1, 4)), -np.inf, value - below)
    upper = np.where(np.isin(kind, (0, 4)), np.inf, value + above)
    multiplier = rng.normal(size=value.size)
    return lower, upper, multiplier * (np.where(multiplier > 0, lower, upper) == value)


def planted(seed, kind="sparse", rows=8, columns=12, scale=1.0, maximize=False, density=0.4):
    """A model and an optimal x. ``scale`` is a factor on Q alone."""
    rng = np.random.default_rng(seed)
    A = sp.random_array((rows, columns), density=density, rng=rng, data_sampler=rng.normal).tocsc()
    Q, x = scale * curvature(rng, kind, columns), rng.normal(size=columns)
    lower, upper, z = _bounds_and_multipliers(rng, x)
    row_lower, row_upper, y = _bounds_and_multipliers(rng, A @ x)
    bounds, sense = {"row_lower": row_lower, "row_upper": row_upper, "lower": lower, "upper": upper}, 1 - 2 * maximize
    return build_model(sense * (A.T @ y + z - Q @ x), A, Q=sense * Q, maximize=maximize, **bounds), x


def objective(model, x):
    return model.c @ x + x @ (model.Q @ x) / 2 + model.offset


def tangent_e2(model, solution):
    """E2 of the linear program whose costs are the gradient. It is small only at an optimum of the model."""
    return e2(replace(model, c=model.c + model.Q @ solution.x, Q=None), solution.x, solution.duals)
