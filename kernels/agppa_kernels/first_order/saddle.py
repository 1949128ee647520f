"""The separable functions f and g of the saddle problem, and the inner objective F that they give.

With the centers ubar and vbar, F(u) = f(u) + ||u - ubar||^2 / (2 sigma_u) + max over v of
v'Ku - g(v) - ||v - vbar||^2 / (2 sigma_v). The v that attains the maximum is the paper's Lambda(u).
"""

import math
from typing import NamedTuple

from numpy import uint64

from agppa_kernels.runtime.arrays import Repeatable, Vec
from agppa_kernels.runtime.jit import inlined, vector_kernel
from agppa_kernels.sparse import Rows, entry, streamed_dot

BLOCK = 64  # rows, which stay in the cache between the two products


class Separable(NamedTuple):
    """Per coordinate t: a box, and the slopes for t < 0 and t > 0. The slopes differ only where the box is all of R.

    The slopes are ``sign`` times the two vectors, which lets those be the bounds of a program's rows.
    """

    lower: Repeatable
    upper: Repeatable
    below: Vec
    above: Vec
    sign: float = 1.0


class Side(NamedTuple):
    """A separable function h plus its proximal term: h(t) + ||t - center||^2 / (2 sigma)."""

    h: Separable
    center: Vec
    sigma: float


class Response(NamedTuple):
    Ku: Vec
    v: Vec
    Ktv: Vec


@inlined
def slope_below(h: Separable, j: int) -> float:
    return h.sign * h.below[j]


@inlined
def slope_above(h: Separable, j: int) -> float:
    return h.sign * h.above[j]


@inlined
def clip(t: float, lower: float, upper: float) -> float:
    t = t if t > lower else lower
    return t if t < upper else upper


@inlined
def prox(h: Separable, j: int, t: float, step: float) -> float:
    """The minimiser over s of h_j(s) + (s - t)^2 / (2 step)."""
    return clip(clip(0.0, t - step * slope_above(h, j), t - step * slope_below(h, j)), h.lower[j], h.upper[j])


@inlined
def side_prox(side: Side, j: int, t: float, step: float) -> float:
    """``prox`` with the side's proximal term added to h."""
    shrink = 1 / (1 + step / side.sigma)
    return prox(side.h, j, side.center[j] + shrink * (t - side.center[j]), step * shrink)


@inlined
def hold(side: Side, j: int, t: float, force: float) -> float:
    """The smaller of the two one-sided slopes of side_j(s) + force s, going away from s = t.

    If positive, a bound or kink holds t, and the force must change by this much to move it. If negative, it is minus
    the distance of 0 from the subdifferential.
    """
    h = side.h
    force += (t - side.center[j]) * (1 / side.sigma)
    below, above = slope_below(h, j), slope_above(h, j)
    upwards = force + (above if t >= 0 else below) if t < h.upper[j] else math.inf
    downwards = -force - (below if t <= 0 else above) if t > h.lower[j] else math.inf
    return upwards if upwards < downwards else downwards


@vector_kernel
def respond(g: Side, Ku: Vec, v: Vec) -> float:
    """Overwrite ``v`` with Lambda(u), and return ||v - vbar||^2."""
    square = 0.0
    for i in range(v.size):
        v[i] = prox(g.h, i, g.center[i] + g.sigma * Ku[i], g.sigma)
        square += (v[i] - g.center[i]) ** 2
    return square


@vector_kernel
def stationarity(f: Side, u: Vec, Ktv: Vec) -> tuple[float, float]:
    """dist(0, dF(u))^2 and ||u - ubar||^2."""
    distance = square = 0.0
    for j in range(u.size):
        distance += min(hold(f, j, u[j], Ktv[j]), 0.0) ** 2
        square += (u[j] - f.center[j]) ** 2
    return distance, square


@vector_kernel
def gradient_step(f: Side, u: Vec, Ktv: Vec, step: float, out: Vec) -> None:
    """Overwrite ``out`` with the proximal gradient step G_F(u), for step = 1 / L."""
    for j in range(u.size):
        out[j] = side_prox(f, j, u[j] - step * Ktv[j], step)


@vector_kernel
def side_change(side: Side, old: Vec, new: Vec, before: Vec, after: Vec, sign: float) -> float:
    """The change of side(t) + sign (before + after)'t from ``old`` to ``new``, summed from exact differences."""
    h = side.h
    change = 0.0
    for j in range(old.size):
        positive, negative = max(new[j], 0.0) - max(old[j], 0.0), min(new[j], 0.0) - min(old[j], 0.0)
        pull = sign * (before[j] + after[j]) + (0.5 * (new[j] + old[j]) - side.center[j]) * (1 / side.sigma)
        change += positive * (slope_above(h, j) + pull) + negative * (slope_below(h, j) + pull)
    return change


@vector_kernel
def respond_to(
    K: Rows, sign: float, outer: Vec, g: Side, u: Vec, first: int, stop: int, out: Response
) -> tuple[float, int]:
    """For these rows of sign diag(outer) K, write Ku and v = Lambda(u), and add K'v, all in one pass.

    Returns their part of ||v - vbar||^2, and the entries that K'v took. ``outer`` may be empty.
    """
    Ku, v, Ktv = out
    square, visited = 0.0, 0
    for low in range(first, stop, BLOCK):
        rows = range(uint64(low), uint64(min(low + BLOCK, stop)))
        for i in rows:
            Ku[i] = streamed_dot(K, i, u) * (sign * outer[i] if outer.size else sign)
        for i in rows:
            v[i] = prox(g.h, i, g.center[i] + g.sigma * Ku[i], g.sigma)
            square += (v[i] - g.center[i]) ** 2
        for i in rows:
            if v[i] != 0:
                multiple = v[i] * (sign * outer[i] if outer.size else sign)
                for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
                    Ktv[K.columns[k]] += multiple * entry(K, k)
                visited += K.start[i + 1] - K.start[i]
    return square, visited
