"""The inner problem of a proximal step: minimise the strongly convex F of ``agppa_kernels.saddle`` over u."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agppa_cli.solver.monitor import Monitor
from agppa_cli.solver.step import Step
from agppa_kernels.arrays import Vec
from agppa_kernels.saddle import Side, gradient_step, respond, side_change, stationarity
from agppa_kernels.sparse import Rows, multiply, multiply_transposed

SLICE_WORK = 2e7  # the work of one kernel call, between which signals and limits act


class Pair(NamedTuple):
    """A point of the saddle problem, with its products."""

    u: Vec
    v: Vec
    Ku: Vec
    Ktv: Vec


class Iterate(NamedTuple):
    """A u with v = Lambda(u)."""

    pair: Pair
    error: float  # a bound on the M-distance from the exact step: sigma dist(0, dF(u)) / sqrt(M_u)
    length: float  # the M-distance from the center


@dataclass(frozen=True, eq=False)
class Subproblem:
    rows: Rows  # K = sign * rows
    sign: float
    f: Side
    g: Side
    step: Step
    monitor: Monitor

    @property
    def shape(self) -> tuple[int, int]:
        return self.g.center.size, self.f.center.size

    @property
    def pass_work(self) -> int:
        return 2 * self.rows.value.size + sum(self.shape)

    def accepts(self, iterate: Iterate) -> bool:
        """The paper's computable stopping rule."""
        return iterate.error <= self.step.allowed_error(iterate.length)

    def slice_size(self, wanted: int, work_each: float) -> int:
        """How many of ``wanted`` iterations the next kernel call should do."""
        return int(max(1, min(wanted, SLICE_WORK // (1 + work_each), self.monitor.meter.iterations_left)))

    def times(self, u: Vec) -> Vec:
        Ku = np.empty(self.shape[0])
        multiply(self.rows, self.sign, u, Ku)
        self.monitor.charge(self.rows.value.size + Ku.size)
        return Ku

    def transposed_times(self, v: Vec) -> Vec:
        Ktv = np.empty(self.shape[1])
        self.monitor.charge(multiply_transposed(self.rows, self.sign, v, Ktv) + Ktv.size)
        return Ktv

    def evaluate(self, u: Vec, Ku: Vec | None = None) -> Iterate:
        Ku = self.times(u) if Ku is None else Ku
        v = np.empty_like(Ku)
        v_square = respond(self.g, Ku, v)
        Ktv = self.transposed_times(v)
        distance_square, u_square = stationarity(self.f, u, Ktv)
        error = math.sqrt(self.step.sigma * self.f.sigma * distance_square)
        length = math.sqrt(self.step.sigma * (u_square / self.f.sigma + v_square / self.g.sigma))
        return Iterate(Pair(u, v, Ku, Ktv), error, length)

    def gradient_step(self, pair: Pair, norm: float) -> Iterate:
        """G_F(u), given ``norm`` >= ||K||."""
        u = np.empty_like(pair.u)
        gradient_step(self.f, pair.u, pair.Ktv, 1 / (self.g.sigma * norm**2), u)
        return self.evaluate(u)

    def change(self, old: Pair, new: Pair) -> float:
        """F(new.u) - F(old.u). The coupling term changes by mean(K'v)'du + mean(Ku)'dv."""
        of_u = side_change(self.f, old.u, new.u, old.Ktv + new.Ktv, 0.5)
        return of_u - side_change(self.g, old.v, new.v, old.Ku + new.Ku, -0.5)
