"""Guesses at the active set: making one, solving its equations, and correcting it.

A guess has a ``side`` for each node: -1 if its value is on the lower bound, 1 on the upper, and 0 between them. The
unknowns of its equations are those of the free columns and the active rows, which are the nodes that the factor holds.
"""

import math
from typing import NamedTuple

from agppa_kernels.compact.factor import Factor, Pattern, substitute
from agppa_kernels.compact.path import Bounds
from agppa_kernels.compact.problem import Problem, multiply
from agppa_kernels.runtime.arrays import Mask, Vec
from agppa_kernels.runtime.jit import inlined, kernel, vector_inlined, vector_kernel

EXACT = 1e-13  # a residual or a violation of this relative size is a rounding error
LAST_DIGIT = 1e-15  # no step is taken for a relative residual below this, and an unknown that is so small is 0
MOST_STEPS, STEP_GAIN = (
    10,
    0.5,
)  # proximal steps on one guess go on while each leaves at most this share of the residual
PLAIN = 1e3  # a violation of this many times the residual shows that a guess is wrong, without further steps


class Guess(NamedTuple):
    side: Vec
    u: Vec
    image: Vec
    wanted: Mask  # the nodes with an unknown
    step: Vec


@kernel
def guess_from_path(b: Bounds, u: Vec, g: Guess) -> None:
    """After Tapia: a bound is active if the last step has shrunk its slack by a greater factor than its multiplier."""
    for k in range(u.size):
        g.side[k], g.u[k] = 0.0, u[k]
    for i in range(b.node.size):
        is_nearer = not g.side[b.node[i]] or b.t[i] < b.t[i - 1]
        if b.dt[i] * b.z[i] < b.dz[i] * b.t[i] and is_nearer:
            g.side[b.node[i]] = -b.sign[i]


@vector_kernel
def guess_from_point(p: Problem, point: Vec, g: Guess, ratio: float) -> None:
    """A bound is active if its multiplier is more than ``ratio`` times its slack. ``point`` is x and y, as read."""
    for k in range(point.size):
        g.u[k] = point[p.order[k]] / p.unit[k]
    multiply(p, g.u, g.image)
    for k in range(point.size):
        value, multiplier = _value_and_multiplier(p, g, k)
        pushed = value - multiplier / ratio
        g.side[k] = -1.0 if pushed <= p.lower[k] else 1.0 if pushed >= p.upper[k] else 0.0


@inlined
def _value_and_multiplier(p: Problem, g: Guess, k: int) -> tuple[float, float]:
    return (g.image[k], g.u[k]) if p.is_row[k] else (g.u[k], p.cost[k] - g.image[k])


@inlined
def _active_bound(p: Problem, g: Guess, k: int) -> float:
    return p.lower[k] if g.side[k] < 0 else p.upper[k]


@kernel
def settle(p: Problem, g: Guess) -> None:
    """Fit the guess to the bounds as they are now. Put active columns on them, and leave other rows without duals."""
    for k in range(g.side.size):
        if p.lower[k] == p.upper[k]:
            g.side[k] = -1.0
        elif g.side[k] and abs(_active_bound(p, g, k)) == math.inf:
            g.side[k] = 0.0
        g.wanted[k] = (g.side[k] != 0) == p.is_row[k]
        if not g.wanted[k]:
            g.u[k] = 0.0 if p.is_row[k] else _active_bound(p, g, k)


@kernel
def set_up_matrix(p: Problem, F: Factor, g: Guess, proximity: float, ratio: float) -> None:
    """That of a proximal step on the guess's equations. ``ratio`` is the size of the multipliers over the values'."""
    for k in range(p.order.size):
        F.held[k] = g.wanted[k]
        F.diagonal[k] = proximity / ratio if p.is_row[k] else -p.curvature[k] - proximity * ratio


@vector_inlined
def _residuals(p: Problem, g: Guess) -> tuple[float, float, float]:
    """Write them into ``step``. Returns the largest relative one, and the sizes of the rows' and the columns' terms."""
    multiply(p, g.u, g.image)
    of_rows = of_columns = activity = x_size = y_size = total = 0.0
    for k in range(g.u.size):
        size = abs(g.u[k])
        if p.is_row[k]:
            g.step[k] = residual = _active_bound(p, g, k) - g.image[k] if g.wanted[k] else 0.0
            of_rows, y_size = max(of_rows, abs(residual)), max(y_size, size)
            activity = max(activity, abs(g.image[k]) if g.wanted[k] else 0.0)
        else:
            g.step[k] = residual = p.cost[k] - g.image[k] if g.wanted[k] else 0.0
            of_columns, x_size = max(of_columns, abs(residual)), max(x_size, size)
            y_size = max(y_size, abs(p.cost[k]), p.curvature[k] * size)
        total += size + abs(residual)
    x_size, y_size = x_size or 1.0, y_size or 1.0
    return max(of_rows / max(x_size, activity), of_columns / y_size) if total < math.inf else math.inf, x_size, y_size


@vector_inlined
def _correct(p: Problem, g: Guess, x_slack: float, y_slack: float) -> int:
    """Free the nodes whose multipliers have the wrong sign, and fix those beyond a bound. Returns their number."""
    count = 0
    for k in range(g.u.size):
        value, multiplier = _value_and_multiplier(p, g, k)
        side = g.side[k]
        if side == 0:
            side = -1.0 if value < p.lower[k] - x_slack else 1.0 if value > p.upper[k] + x_slack else 0.0
        elif side * multiplier > y_slack and p.lower[k] < p.upper[k]:
            side = 0.0
        count += side != g.side[k]
        g.side[k] = side
    return count


@vector_kernel
def solve_and_correct(p: Problem, L: Pattern, F: Factor, g: Guess) -> tuple[int, float, int]:
    """Take proximal steps on the guess's equations, and then correct its sides.

    Returns the number of sides that were wrong, the relative residual, and the number of steps.
    """
    before = residual = x_size = y_size = math.inf
    steps = 0
    for steps in range(MOST_STEPS + 1):
        residual, x_size, y_size = _residuals(p, g)
        if residual <= LAST_DIGIT or not residual < STEP_GAIN * before or steps == MOST_STEPS:
            break
        slack = max(PLAIN * residual, EXACT)
        wrong = _correct(p, g, slack * x_size, slack * y_size) if steps else 0
        if wrong:
            return wrong, residual, steps
        before = residual if steps else math.inf
        substitute(L, F, g.step)
        for k in range(g.u.size):
            g.u[k] += g.step[k]
    return _correct(p, g, EXACT * x_size, EXACT * y_size), residual, steps


@vector_kernel
def read_point(p: Problem, g: Guess, point: Vec) -> float:
    """Write x and then y, as read and within their bounds and signs. Returns the residuals' share of the objective."""
    _, x_size, y_size = _residuals(p, g)
    worth = objective = 0.0
    for k in range(point.size):
        u = g.u[k] if abs(g.u[k]) > LAST_DIGIT * (y_size if p.is_row[k] else x_size) or not g.wanted[k] else 0.0
        if p.is_row[k]:
            worth += abs(u * g.step[k])
            u = 0.0 if g.side[k] * u > 0 and p.lower[k] < p.upper[k] else u
        else:
            objective += abs(p.cost[k] * u) + p.curvature[k] * u * u
            u = min(max(u, p.lower[k]), p.upper[k])
        point[p.order[k]] = u * p.unit[k]
    return worth / objective if worth else 0.0
