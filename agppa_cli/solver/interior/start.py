"""Where the interior method starts."""

import math
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import norm
from agppa_cli.lp.transforms.scaling import median
from agppa_cli.solver.interior.tuning import INTERIOR
from agppa_cli.solver.interior.variables import Position, Variables, largest
from agppa_cli.solver.linalg.system import QuasiDefiniteSystem
from agppa_cli.system.tasks import Task
from agppa_kernels.barrier.layout import RIGID
from agppa_kernels.runtime.arrays import Vec


class Start(NamedTuple):
    at: Position
    x_size: float  # typical of the slacks
    y_size: float  # typical of the multipliers


def cold_start(variables: Variables, system: QuasiDefiniteSystem) -> Task[Start]:
    """Mehrotra's point: the least-squares solutions of both sides' equations, with t and z shifted well inside."""
    costs = _moderate_costs(variables)
    v, y = yield from _least_squares(variables, system, costs)
    t = variables.slacks(v)
    z = variables.multipliers(variables.reduced_costs(y, _gradient(variables, costs, v)))
    if not t.size:
        return Start(Position(v, y, t, z), 1.0, 1.0)
    unit = 1 / math.sqrt(v.size)  # an entry of a vector of norm 1, like the scaled b and c
    t += max(
        -INTERIOR.clearance * t.min(),
        min(unit, INTERIOR.far * _typical_bound(variables)),
        INTERIOR.room_share * _typical_room(variables, v, t),
    )
    z += max(-INTERIOR.clearance * z.min(), unit * (norm(costs) or 1.0))
    near = np.minimum(t, INTERIOR.far * max(largest(v), t.min()))
    half_gap = (near @ z) / 2
    t_shift, z_shift = half_gap / z.sum(), half_gap / near.sum()
    t += t_shift
    near += t_shift
    z += z_shift
    sizes = float(near.mean()), float(z.mean())
    near /= t
    z *= near
    # A row whose bounds are all far has a small dual, like its multipliers.
    nearness = np.zeros_like(v)
    nearness[variables.fixed] = 1.0
    np.maximum.at(nearness, variables.bounds.variable, near)
    y *= nearness[variables.columns :]
    at = Position(v, y, t, z)
    return Start(at if costs is variables.program.c else _pressed(variables, at, costs), *sizes)


def _pressed(variables: Variables, at: Position, costs: Vec) -> Position:
    """The rest of a penalty goes to the multiplier of the bound that it presses on, whose slack is smaller to match."""
    rest = np.concatenate((variables.program.c - costs, np.zeros(at.y.size)))
    z = at.z + np.maximum(variables.multipliers(rest), 0.0)
    return at._replace(t=at.t * at.z / z, z=z)


def _moderate_costs(variables: Variables) -> Vec:
    """c with its penalties cut down: costs far above most, which press a column on one of its bounds."""
    c, lower, upper = variables.program.c, variables.program.lower, variables.program.upper
    if not c.any():
        return c
    most = INTERIOR.penalty * median(np.abs(c[c != 0]))
    if largest(c) <= most:
        return c
    return np.where((np.abs(c) > most) & np.isfinite(np.where(c > 0, lower, upper)), np.copysign(most, c), c)


def _least_squares(variables: Variables, system: QuasiDefiniteSystem, costs: Vec) -> Task[tuple[Vec, Vec]]:
    """The v with Ax = s nearest to the bounds' nearest point to 0, and the y with the smallest multipliers."""
    n = variables.columns
    v = np.clip(0.0, *variables.limits())
    weight = np.ones_like(v)
    weight[variables.fixed], weight[variables.free] = RIGID, INTERIOR.free_weight
    weight[variables.free[variables.free >= n]] = 1 / RIGID
    give = 1 / weight[n:]
    yield from system.factorise(np.concatenate((-weight[:n], give + INTERIOR.start_damping)))
    change, _ = yield from system.solve(np.concatenate((np.zeros(n), v[n:] - variables.activities(v[:n]))))
    change[n:] *= -give
    change[variables.fixed] = 0.0
    v += change
    prices, _ = yield from system.solve(np.concatenate((_gradient(variables, costs, v), np.zeros_like(give))))
    return v, prices[n:].copy()


def _gradient(variables: Variables, costs: Vec, v: Vec) -> Vec:
    Q = variables.program.Q
    return costs if Q is None else costs + Q.times(v[: variables.columns])


def _typical_bound(variables: Variables) -> float:
    """The median size of the nonzero bounds. A few huge ones can make up the whole norm of b."""
    sizes = np.abs(np.concatenate((variables.bounds.value, variables.limits()[0][variables.fixed])))
    return median(sizes[sizes > 0]) if sizes.any() else math.inf


def _typical_room(variables: Variables, v: Vec, t: Vec) -> float:
    """The median distance to the columns' nonzero bounds, which alone tell the size of x when b is small."""
    bounds = variables.bounds
    room = np.abs(t[(bounds.value != 0) & (bounds.variable < variables.columns)])
    room = room[room < INTERIOR.remote * (largest(v) or room.min(initial=math.inf))]
    return median(room) if room.size else 0.0


def warm_start(variables: Variables, center: Point) -> Start | None:
    """If ``center`` is nearly optimal: that point, with each t z raised to a mu that outweighs its errors."""
    if not (center.x.any() and center.y.any() and variables.bounds.sign.size):
        return None
    y = center.y
    exact = np.concatenate((center.x, variables.activities(center.x)))
    v = np.clip(exact, *variables.limits())
    t = variables.slacks(v)
    reduced = variables.reduced_costs(y, variables.program.gradient(center.x))
    z = np.maximum(variables.multipliers(reduced), 0.0)
    unabsorbed = reduced - np.bincount(variables.bounds.variable, variables.bounds.sign * z, v.size)
    unabsorbed[variables.fixed] = 0.0
    v_norm, z_norm = norm(v), norm(reduced)
    if not v_norm * z_norm:
        return None
    near = np.minimum(t, largest(v))
    error = max(
        norm(v - exact) / v_norm, norm(unabsorbed) / z_norm, (near @ z) / (v_norm * z_norm), INTERIOR.least_warm_error
    )
    if error > INTERIOR.warm_error:
        return None
    x_size, y_size = (float(part.mean()) or size / math.sqrt(v.size) for part, size in ((near, v_norm), (z, z_norm)))
    # Move each pair along the diagonal, in units of the sizes, until its product is mu.
    mu = INTERIOR.warm_gap * error
    t = t / x_size
    z = z / y_size
    shift = np.maximum(2 * (mu - t * z) / (np.sqrt((t - z) ** 2 + 4 * mu) + t + z), 0.0)
    return Start(Position(v, y, (t + shift) * x_size, (z + shift) * y_size), x_size, y_size)


def widened(at: Position, x_size: float, y_size: float) -> Start:
    """The same point with t and z raised by these sizes, for when the solution is far larger than was thought."""
    t = at.t + x_size
    return Start(Position(at.v, at.y, t, at.z + y_size * np.minimum(1.0, INTERIOR.far * x_size / t)), x_size, y_size)
