"""The iterations of the compact interior method: Mehrotra's predictor and corrector.

Each finite bound of an unfixed node has a slack t = sign (value - bound) and a multiplier z. Eliminating those
and the rows' activities, leaves K with a diagonal added. Fixed columns and free rows are left out of its factor.
"""

import math
from typing import NamedTuple

from numpy import uint64

from agppa_kernels.compact.factor import Factor, Pattern, substitute
from agppa_kernels.compact.problem import Problem, from_log, multiply, rough_log
from agppa_kernels.runtime.arrays import Idx, Vec
from agppa_kernels.runtime.jit import helper, kernel, vector_inlined, vector_kernel

OUTLIER = 1e3  # times the geometric mean: a larger number says nothing of the solution's size
REMOTE = 1e9  # a bound this many times the size of x away is left to the active set
FREE_WEIGHT = 1e-2  # in the least-squares start, so that free columns take up most of the change
CLEARANCE = 1.5  # t and z are raised by this multiple of their worst violation, as Mehrotra's are
LEAST_SHIFT = 0.1  # and by at least this share of their typical size, in case none is violated
FAR = 1e2  # t counts as at most this times the point's size, so that big M's do not set mu
FRACTIONS = 0.9, 0.9999  # a step goes between these fractions of the way to the boundary
BLOCKING_SHARE = 0.05  # of mu is left to the pair that blocks a step
LEAST_CENTRING = 1e-4  # of mu; a deeper cut outruns the accuracy of the directions


class Bounds(NamedTuple):
    node: Idx
    sign: Vec  # 1 for a lower bound, -1 for an upper
    t: Vec
    z: Vec
    slack: Vec  # the residual of the definition of t
    dt: Vec
    dz: Vec


class Nodes(NamedTuple):
    u: Vec
    value: Vec
    dual: Vec  # the residual of the multiplier, less the z
    primal: Vec  # for a row, its value less its activity
    give: Vec  # for a row, 1 / sum(z / t)
    du: Vec
    dv: Vec


@helper
def _bulk_size(sizes: Vec) -> float:
    """The root mean square of the finite nonzeros, with outliers cut down; 0 if there are none."""
    logs, count = 0.0, 0
    for size in sizes:
        if 0 < size < math.inf:
            logs, count = logs + rough_log(size), count + 1
    if not count:
        return 0.0
    most, squares = OUTLIER * from_log(logs / count), 0.0
    for size in sizes:
        squares += min(size, most) ** 2 if 0 < size < math.inf else 0.0
    return math.sqrt(squares / count)


@kernel
def typical_sizes(p: Problem, sizes: Vec) -> tuple[float, float]:
    """Those of x and of the gradient, as the bounds and the costs suggest them. ``sizes`` is overwritten."""
    for k in range(sizes.size):
        nearest = abs(min(max(0.0, p.lower[k]), p.upper[k]))
        sizes[k] = nearest or (min(-p.lower[k] or math.inf, p.upper[k] or math.inf) if p.is_row[k] else 0.0)
    x_size = _bulk_size(sizes)
    if not x_size:  # x is then as large as the costs push it against Q and the bounds
        for k in range(sizes.size):
            free = -p.cost[k] / p.curvature[k] if p.cost[k] else 0.0
            sizes[k] = abs(min(max(free, p.lower[k]), p.upper[k]))
        x_size = _bulk_size(sizes) or 1.0
    for k in range(sizes.size):
        sizes[k] = abs(p.cost[k]) + p.curvature[k] * x_size
    return x_size, _bulk_size(sizes) or 1.0


@kernel
def list_bounds(p: Problem, F: Factor, b: Bounds, at: Nodes, x_size: float, ratio: float, damping: float) -> int:
    """List the bounds, and return their number. Set up the start's matrix, whose terms have the weight ``ratio``."""
    count = 0
    for k in range(p.order.size):
        before, is_fixed = count, p.lower[k] == p.upper[k]
        for sign, bound in ((1.0, p.lower[k]), (-1.0, p.upper[k])):
            if not is_fixed and sign * bound > -REMOTE * x_size:
                b.node[count], b.sign[count] = k, sign
                count += 1
        at.value[k] = min(max(0.0, p.lower[k]), p.upper[k])
        if p.is_row[k]:
            F.held[k], at.u[k], at.give[k] = is_fixed or count > before, 0.0, 0.0 if is_fixed else 1 / ratio
            F.diagonal[k] = at.give[k] + damping / ratio
        else:
            F.held[k], at.u[k] = not is_fixed, at.value[k]
            F.diagonal[k] = -p.curvature[k] - ratio * (1.0 if count > before else FREE_WEIGHT)
    return count


@vector_inlined
def _slack(p: Problem, b: Bounds, value: Vec, i: int) -> float:
    k = b.node[i]
    return value[k] - p.lower[k] if b.sign[i] > 0 else p.upper[k] - value[k]


@vector_kernel
def start(p: Problem, L: Pattern, F: Factor, b: Bounds, at: Nodes, x_size: float, y_size: float) -> tuple[float, float]:
    """Mehrotra's point: two least-squares solutions, with t and z shifted inside. Returns the means of t and z."""
    u, value, du, image = at.u, at.value, at.du, at.dv
    multiply(p, u, image)
    for side in range(2):
        for k in range(u.size):
            du[k] = (0.0 if side else value[k] - image[k]) if p.is_row[k] else p.cost[k] - image[k] if side else 0.0
        substitute(L, F, du)
        for k in range(u.size):
            u[k] += du[k] if p.is_row[k] == (side == 1) else 0.0
        multiply(p, u, image)
    largest = 0.0
    for k in range(u.size):
        value[k] = u[k] if not p.is_row[k] else image[k] if at.give[k] else value[k]
        largest = max(largest, abs(value[k]))
    least_t = least_z = math.inf
    for i in range(b.node.size):
        k = b.node[i]
        b.t[i], b.z[i] = _slack(p, b, value, i), b.sign[i] * (u[k] if p.is_row[k] else p.cost[k] - image[k])
        b.z[i] = max(b.z[i], 0.0) if p.upper[k] - p.lower[k] < math.inf else b.z[i]
        least_t, least_z = min(least_t, b.t[i]), min(least_z, b.z[i])
    t_shift, z_shift = max(-CLEARANCE * least_t, LEAST_SHIFT * x_size), max(-CLEARANCE * least_z, LEAST_SHIFT * y_size)
    far = FAR * max(largest, least_t + t_shift)
    gap = t_sum = z_sum = 0.0
    for i in range(b.node.size):
        b.t[i] += t_shift
        b.z[i] += z_shift
        gap, t_sum, z_sum = gap + min(b.t[i], far) * b.z[i], t_sum + min(b.t[i], far), z_sum + b.z[i]
    for i in range(b.node.size):
        near = min(b.t[i], far) + gap / 2 / z_sum
        b.t[i] += gap / 2 / z_sum
        b.z[i] = (b.z[i] + gap / 2 / t_sum) * near / b.t[i]
        b.dt[i] = b.dz[i] = 0.0
    return (t_sum / b.node.size, z_sum / b.node.size) if b.node.size else (x_size, y_size)


@vector_kernel
def linearise(
    p: Problem, F: Factor, b: Bounds, at: Nodes, x_damping: float, y_damping: float
) -> tuple[float, float, float]:
    """Find the residuals and the diagonal.

    Returns the sum of t z, what the residuals are worth, and the size of the objective's terms.
    """
    u, value, dual, primal, give, _, image = at
    multiply(p, u, image)
    objective = 0.0
    for k in range(u.size):
        is_row = p.is_row[k]
        dual[k] = u[k] if is_row else p.cost[k] - image[k]
        primal[k] = value[k] - image[k] if is_row else 0.0
        give[k] = 0.0
        objective += abs(p.cost[k] * u[k]) + p.curvature[k] * u[k] ** 2
    gap = worth = 0.0
    for i in range(b.node.size):
        k, t, z = b.node[i], b.t[i], b.z[i]
        b.slack[i] = _slack(p, b, value, i) - t
        dual[k] -= b.sign[i] * z
        give[k] += z / t
        gap += t * z
        worth += abs(b.slack[i]) * z
    for k in range(u.size):
        if p.is_row[k]:
            give[k] = 1 / give[k] if give[k] else 0.0
            F.diagonal[k] = give[k] + y_damping
            worth += abs(primal[k] * u[k])
        else:
            F.diagonal[k] = -p.curvature[k] - give[k] - x_damping
        worth += abs(dual[k] * value[k]) if F.held[k] and p.lower[k] < p.upper[k] else 0.0
    return gap, worth, objective


@vector_inlined
def _direction(p: Problem, L: Pattern, F: Factor, b: Bounds, at: Nodes, target: float) -> None:
    """The direction that removes the residuals, and leads each t z to the target less the dt dz that it replaces."""
    du, dv = at.du, at.dv
    for k in range(du.size):
        dv[k] = at.dual[k]
    for i in range(b.node.size):
        b.dz[i] = pull = (target - b.dt[i] * b.dz[i] - b.z[i] * b.slack[i]) / b.t[i] - b.z[i]
        dv[b.node[i]] -= b.sign[i] * pull
    for k in range(du.size):
        du[k] = at.primal[k] - at.give[k] * dv[k] if p.is_row[k] else dv[k]
    substitute(L, F, du)
    for k in range(du.size):
        dv[k] = -at.give[k] * (dv[k] + du[k]) if p.is_row[k] else du[k]
    for i in range(b.node.size):
        change = b.sign[i] * dv[b.node[i]]
        b.dt[i] = change + b.slack[i]
        b.dz[i] -= b.z[i] / b.t[i] * change


@vector_inlined
def _longest(own: Vec, change: Vec) -> tuple[float, int]:
    """The longest step that keeps a vector positive, though at most 2, and the entry that blocks it."""
    longest, blocker = 2.0, 0
    for i in range(own.size):
        if own[i] + longest * change[i] < 0:
            longest, blocker = -own[i] / change[i], i
    return longest, blocker


@vector_inlined
def _mean_product(b: Bounds, primal: float, dual: float) -> float:
    total = 0.0
    for i in range(b.t.size):
        total += (b.t[i] + primal * b.dt[i]) * (b.z[i] + dual * b.dz[i])
    return total / b.t.size


@vector_inlined
def _length(longest: float, product: float, left: float) -> float:
    """Mehrotra's rule: stop where the blocking ``product`` has fallen to ``left``."""
    fraction = 1 - left / product if product > left else 0.0
    return min(1.0, longest * min(max(FRACTIONS[0], fraction), FRACTIONS[1]))


@vector_kernel
def advance(p: Problem, L: Pattern, F: Factor, b: Bounds, at: Nodes, mu: float) -> None:
    """Take one step. There must be a bound."""
    b.dt[:] = 0.0
    target = primal = dual = 0.0
    i = j = 0
    for is_corrector in range(2):
        _direction(p, L, F, b, at, target)
        (primal, i), (dual, j) = _longest(b.t, b.dt), _longest(b.z, b.dz)
        reached = _mean_product(b, min(primal, 1.0), min(dual, 1.0))
        target = BLOCKING_SHARE * reached if is_corrector else mu * min(max((reached / mu) ** 3, LEAST_CENTRING), 1.0)
    of_primal, of_dual = b.t[i] * (b.z[i] + min(dual, 1.0) * b.dz[i]), b.z[j] * (b.t[j] + min(primal, 1.0) * b.dt[j])
    primal, dual = _length(primal, of_primal, target), _length(dual, of_dual, target)
    for k in range(uint64(at.u.size)):
        at.u[k] += (dual if p.is_row[k] else primal) * at.du[k]
        at.value[k] += primal * at.dv[k]
    for k in range(uint64(b.t.size)):
        b.dt[k] *= primal
        b.dz[k] *= dual
        b.t[k] += b.dt[k]
        b.z[k] += b.dz[k]
