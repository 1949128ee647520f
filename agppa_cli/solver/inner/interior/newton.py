"""The optimality conditions of a proximal step with a barrier, and Newton's directions for them.

With v = (x, s), and a slack t and a multiplier z for each bound:

    dual      (c - A'y + (x - center.x) / sigma_x, y) - sum sign z = 0   for the variables that are not fixed
    primal    s - Ax - (y - center.y) / sigma_y = 0
    slack     sign (v - bound) - t = 0
    centring  t z = mu

Eliminating dt, dz and ds leaves a quasi-definite system in (dx, dy).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.solver.linalg.system import QuasiDefiniteSystem, T
from agppa_cli.solver.step import Step
from agppa_kernels.arrays import Vec
from agppa_kernels.barrier import Bounds, Iterate, condense, expand, linearise

RIGID = 1e40  # the curvature of a fixed variable, and the inverse of that of a free row's activity
REG = T("REG", 1e-4)
REGY = T("REGY", REG)
FREE = T("FREE", 0)
ACC = T("ACC", 1e-2)


class Variables:
    """The bounds on v = (x, s)."""

    def __init__(self, program: Program) -> None:
        self.program, self.transposed, self.columns = program, program.A.T, program.c.size
        self.lower = lower = np.concatenate((program.lower, program.row_lower))
        self.upper = upper = np.concatenate((program.upper, program.row_upper))
        self.fixed = np.flatnonzero(lower == upper)
        self.free = np.flatnonzero(np.isinf(lower) & np.isinf(upper))
        below, above = (np.flatnonzero(np.isfinite(bound) & (lower != upper)) for bound in (lower, upper))
        self.bounds = Bounds(
            np.concatenate((below, above)).astype(np.uint32),
            np.repeat((1.0, -1.0), (below.size, above.size)),
            np.concatenate((lower[below], upper[above])),
        )
        self.curvature = np.zeros(lower.size)
        self.curvature[self.fixed], self.curvature[self.free] = RIGID, 1 / RIGID

    def point(self, at: Iterate) -> Point:
        return Point(at.v[: self.columns], at.y)


class Direction(NamedTuple):
    change: Iterate
    wanted: Vec  # z dt + t dz
    primal: float  # the longest steps that keep t and z positive
    dual: float


class Linearisation:
    """The residuals at one iterate, and after ``factorise`` the directions from it."""

    def __init__(self, variables: Variables, system: QuasiDefiniteSystem, step: Step, at: Iterate) -> None:
        self.variables, self.system, self.step, self.at = variables, system, step, at
        program, n = variables.program, variables.columns
        x, y = variables.point(at)
        self.primal = at.v[n:] - program.A @ x - (y - step.center.y) / step.sigma_y
        self.dual = np.concatenate((program.c - variables.transposed @ y + (x - step.center.x) / step.sigma_x, y))
        self.slack, self.curvature = np.empty_like(at.t), variables.curvature.copy()
        linearise(variables.bounds, at, self.slack, self.dual, self.curvature)
        self.dual[variables.fixed] = 0.0
        self.products = at.t * at.z
        self.gap = float(self.products.sum())
        self.mu = self.gap / max(at.t.size, 1)
        self.primal_norm = math.hypot(norm(self.primal), norm(self.slack))
        self.dual_norm = norm(self.dual)
        self.error = 0.0

    def factorise(self, rho, delta, shift) -> None:
        n, step = self.variables.columns, self.step
        self._give = 1 / self.curvature[n:]
        diagonal = np.concatenate(
            (-self.curvature[:n] - (rho + 1 / step.sigma_x), self._give + (delta + 1 / step.sigma_y))
        )
        self.system.factorise(diagonal, shift)
        self.tolerance = ACC * max(self.primal_norm, self.gap / (1 + norm(self.at.y)) * T("GACC", 0.1))

    def direction(self, wanted: Vec, rough: bool = False) -> Direction:
        bounds, n, at = self.variables.bounds, self.variables.columns, self.at
        rhs = self.dual.copy()
        condense(bounds, at, self.slack, wanted, rhs)
        pull = rhs[n:] * self._give
        np.subtract(self.primal, pull, out=rhs[n:])
        dv, error = self.system.solve(rhs, self.tolerance * (100 if rough else 1))
        self.error = error / self.tolerance if self.tolerance else 0
        dy = dv[n:].copy()
        dv[n:] = -pull - self._give * dy
        dv[self.variables.fixed] = 0.0
        change = Iterate(dv, dy, np.empty_like(at.t), np.empty_like(at.z))
        primal, dual = (1 / fall if fall > 0 else math.inf for fall in expand(bounds, at, self.slack, wanted, change))
        return Direction(change, wanted, primal, dual)


def norm(vector: Vec) -> float:
    return math.sqrt(vector @ vector)
