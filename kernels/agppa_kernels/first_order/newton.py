"""The pieces of the projected semismooth Newton method: the active sets, and CG on the generalised Hessian."""

from typing import NamedTuple

from agppa_kernels.first_order.saddle import Side, hold, slope_above, slope_below
from agppa_kernels.runtime.arrays import Idx, Mask, Vec
from agppa_kernels.runtime.jit import kernel, vector_kernel
from agppa_kernels.sparse import Rows, add_row, row_dot


class Face(NamedTuple):
    """The box around u in which f is linear, and there the gradient of F, which is 0 outside the active set."""

    active: Mask
    gradient: Vec
    lower: Vec
    upper: Vec


class Conjugate(NamedTuple):
    solution: Vec
    residual: Vec
    direction: Vec
    product: Vec


@kernel
def find_face(f: Side, u: Vec, Ktv: Vec, face: Face) -> None:
    """Overwrite ``face``. A coordinate is active unless a bound or kink holds it; at a kink it picks the way down."""
    h = f.h
    for j in range(u.size):
        force = Ktv[j] + (u[j] - f.center[j]) / f.sigma
        above = u[j] > 0 or (u[j] == 0 and force + slope_above(h, j) < 0)
        kinked = slope_below(h, j) != slope_above(h, j)
        face.active[j] = hold(f, j, u[j], Ktv[j]) <= 0
        face.gradient[j] = force + (slope_above(h, j) if above else slope_below(h, j)) if face.active[j] else 0.0
        face.lower[j] = 0.0 if kinked and above else h.lower[j]
        face.upper[j] = 0.0 if kinked and not above else h.upper[j]


@vector_kernel
def conjugate_steps(
    K: Rows, live: Idx, active: Mask, sigma_u: float, sigma_v: float, cg: Conjugate, target: float, count: int
) -> tuple[int, bool]:
    """CG on the active part of H = sigma_v K'DK + I / sigma_u, where D keeps the rows in ``live``.

    Takes at most ``count`` steps. Returns how many, and whether ||residual|| <= target.
    """
    solution, residual, direction, product = cg
    square = 0.0
    for j in range(residual.size):
        square += residual[j] ** 2
    for taken in range(count):
        if not square > target * target:
            return taken, True
        product[:] = 0.0
        for i in live:
            add_row(K, i, sigma_v * row_dot(K, i, direction), product)
        curvature = 0.0
        for j in range(product.size):
            product[j] = product[j] + direction[j] / sigma_u if active[j] else 0.0
            curvature += product[j] * direction[j]
        step, previous, square = square / curvature, square, 0.0
        for j in range(product.size):
            solution[j] += step * direction[j]
            residual[j] -= step * product[j]
            square += residual[j] ** 2
        for j in range(product.size):
            direction[j] = residual[j] + square / previous * direction[j]
    return count, False
