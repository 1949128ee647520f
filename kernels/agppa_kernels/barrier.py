"""The vector work of the interior method.

The variables v are x followed by the rows' activities s. Each finite bound of a variable that is not fixed has a
slack t = sign (v - value) and a multiplier z, both kept positive.
"""

from typing import NamedTuple

from agppa_kernels.runtime.arrays import Idx, Vec
from agppa_kernels.runtime.jit import kernel, vector_kernel

ROUNDING = 1e-14  # a residual below this share of its slack is noise, which a huge bound would make the largest of all
WEIGHTS = 1 / 3, 2 / 3, 1.0, 1.5  # that a corrector may get


class Bounds(NamedTuple):
    variable: Idx
    sign: Vec  # 1 for a lower bound, -1 for an upper
    value: Vec


class Iterate(NamedTuple):
    """A point, or a change to one."""

    v: Vec
    y: Vec
    t: Vec
    z: Vec


class Residuals(NamedTuple):
    primal: Vec
    dual: Vec
    slack: Vec
    give: Vec  # -ds / dy


class Pull(NamedTuple):
    """The proximal terms of a step."""

    x: Vec  # of the center
    y: Vec
    sigma_x: float
    sigma_y: float


@kernel
def pull_towards(pull: Pull, at: Iterate, c: Vec, priced: Vec, residuals: Residuals) -> None:
    """Turn ``residuals.primal`` from Ax into the primal residual, and write the dual one but for its multipliers."""
    primal, dual, _, _ = residuals
    for j in range(c.size):
        dual[j] = c[j] - priced[j] + (at.v[j] - pull.x[j]) / pull.sigma_x
    for i in range(primal.size):
        primal[i] = at.v[c.size + i] - primal[i] - (at.y[i] - pull.y[i]) / pull.sigma_y
        dual[c.size + i] = at.y[i]


@vector_kernel
def linearise(bounds: Bounds, fixed: Idx, at: Iterate, residuals: Residuals, curvature: Vec, products: Vec) -> float:
    """Complete the residuals, add z / t to each variable's curvature, and write t z. Returns the sum of those."""
    (variable, sign, value), (primal, dual, slack, give), gap = bounds, residuals, 0.0
    for k in range(variable.size):
        j = variable[k]
        residual = sign[k] * (at.v[j] - value[k]) - at.t[k]
        slack[k] = residual if abs(residual) > ROUNDING * at.t[k] else 0.0
        dual[j] -= sign[k] * at.z[k]
        curvature[j] += at.z[k] / at.t[k]
        products[k] = at.t[k] * at.z[k]
        gap += products[k]
    for j in fixed:
        dual[j] = 0.0
    # A row's slack is about sqrt(give mu), and its activity is no more exact than its slack.
    noise, of_rows = ROUNDING**2 * gap / max(variable.size, 1), curvature[curvature.size - give.size :]
    for i in range(give.size):
        give[i] = 1 / of_rows[i]
        primal[i] = 0.0 if primal[i] ** 2 <= noise * give[i] else primal[i]
    return gap


@vector_kernel
def condense(bounds: Bounds, at: Iterate, residuals: Residuals, wanted: Vec, rhs: Vec, pull: Vec) -> None:
    """The right-hand side for (dx, dy) when z dt + t dz = wanted, and the ``pull`` in ds = -pull - give dy."""
    variable, sign, _ = bounds
    primal, dual, slack, give = residuals
    for j in range(rhs.size):
        rhs[j] = dual[j]
    for k in range(variable.size):
        rhs[variable[k]] -= sign[k] * (wanted[k] - at.z[k] * slack[k]) / at.t[k]
    rows = rhs[rhs.size - pull.size :]
    for i in range(pull.size):
        pull[i] = rows[i] * give[i]
        rows[i] = primal[i] - pull[i]


@vector_kernel
def expand(
    bounds: Bounds, fixed: Idx, at: Iterate, residuals: Residuals, wanted: Vec, change: Iterate
) -> tuple[float, float]:
    """Complete a change whose v holds (dx, dy) and whose y holds the pull.

    Returns the fastest relative fall of a slack, and of a multiplier.
    """
    variable, sign, _ = bounds
    rows = change.v[change.v.size - change.y.size :]
    for i in range(rows.size):
        change.y[i], rows[i] = rows[i], -change.y[i] - residuals.give[i] * rows[i]
    for k in range(fixed.size):
        change.v[fixed[k]] = 0.0
    slack_fall = multiplier_fall = 0.0
    for k in range(variable.size):
        dt = sign[k] * change.v[variable[k]] + residuals.slack[k]
        dz = (wanted[k] - at.z[k] * dt) / at.t[k]
        change.t[k], change.z[k] = dt, dz
        if -dt > slack_fall * at.t[k]:
            slack_fall = -dt / at.t[k]
        if -dz > multiplier_fall * at.z[k]:
            multiplier_fall = -dz / at.z[k]
    return slack_fall, multiplier_fall


@vector_kernel
def recentre(at: Iterate, change: Iterate, primal: float, dual: float, low: float, high: float, wanted: Vec) -> None:
    """wanted = z dt + t dz, plus what would bring each t z within [low, high] after these steps, but -high at least."""
    for k in range(wanted.size):
        product = (at.t[k] + primal * change.t[k]) * (at.z[k] + dual * change.z[k])
        correction = max(low - product, 0.0) + max(min(high - product, 0.0), -high)
        wanted[k] = at.z[k] * change.t[k] + at.t[k] * change.z[k] + correction


@vector_kernel
def weighted_falls(own: Vec, old: Vec, new: Vec, least: float) -> tuple[float, float, float, float]:
    """For each of the WEIGHTS, the fastest relative fall of ``own`` along old + weight (new - old), or ``least``."""
    first = second = third = fourth = least
    for k in range(own.size):
        step = new[k] - old[k]
        if min(old[k], old[k] + WEIGHTS[3] * step) < -least * own[k]:
            fall, rate = -old[k] / own[k], -step / own[k]
            first, second = max(first, fall + WEIGHTS[0] * rate), max(second, fall + WEIGHTS[1] * rate)
            third, fourth = max(third, fall + WEIGHTS[2] * rate), max(fourth, fall + WEIGHTS[3] * rate)
    return first, second, third, fourth


@kernel
def blend(old: Vec, weight: float, new: Vec) -> None:
    """new = weight new + (1 - weight) old"""
    for k in range(new.size):
        new[k] = weight * new[k] + (1 - weight) * old[k]


@vector_kernel
def gap_after(at: Iterate, change: Iterate, primal: float, dual: float) -> float:
    """The sum of t z after steps of these lengths."""
    gap = 0.0
    for k in range(at.t.size):
        gap += (at.t[k] + primal * change.t[k]) * (at.z[k] + dual * change.z[k])
    return gap


@kernel
def blocking_entry(own: Vec, change: Vec) -> int:
    """The entry of ``own`` that falls fastest, relatively."""
    blocking, least = 0, change[0] / own[0]
    for k in range(own.size):
        if change[k] / own[k] < least:
            blocking, least = k, change[k] / own[k]
    return blocking
