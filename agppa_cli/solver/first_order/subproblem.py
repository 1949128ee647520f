"""The inner problem of a proximal step: minimise the strongly convex F of the kernels' ``saddle.py`` over u."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.lp.products.passes import scattering_size, shares
from agppa_cli.lp.products.selection import sparse_transposed_times
from agppa_cli.solver.first_order.norms import Norms
from agppa_cli.solver.proximal.step import Step
from agppa_cli.solver.usage import Usage
from agppa_cli.system.team import team
from agppa_kernels.first_order.blocks import Blocks
from agppa_kernels.first_order.saddle import (
    Response,
    Side,
    gradient_step,
    respond,
    respond_to,
    side_change,
    stationarity,
)
from agppa_kernels.runtime.arrays import Int64, Vec
from agppa_kernels.sparse import Rows

SLICE_WORK = 2e7  # the work of one kernel call, between which signals and limits act

Packed = list[tuple[Blocks, Int64]]  # empty until APPROX has packed K; then its copy, and the rows that it holds twice


class Pair(NamedTuple):
    """A point of the saddle problem, with its products."""

    u: Vec
    v: Vec
    Ku: Vec
    Ktv: Vec

    def without_v(self) -> "Pair":
        """For one that is kept only to tell how u and the products have moved."""
        return self._replace(v=np.empty(0))


class Iterate(NamedTuple):
    """A u with v = Lambda(u)."""

    pair: Pair
    error: float  # a bound on the M-distance from the exact step: sigma dist(0, dF(u)) / sqrt(M_u)
    length: float  # the M-distance from the center


@dataclass(eq=False)
class Subproblem:
    K: Coupling
    f: Side
    g: Side
    step: Step
    usage: Usage
    norms: Norms
    packed: Packed = field(default_factory=list)  # shared by subproblems with the same K
    run_share: float = 1.0  # of its usual length, for a method's first run
    latest: Callable[[], Vec] | None = None  # gives the u that a method has reached, for a checkpoint

    @property
    def arguments(self) -> tuple[Rows, float, Side, Side]:
        """The subproblem as kernels take it."""
        return self.K.rows, self.K.sign, self.f, self.g

    @property
    def gradient_step_size(self) -> float:
        """1 / L"""
        return 1 / (self.g.sigma * self.norms.spectral**2)

    @property
    def shape(self) -> tuple[int, int]:
        return self.g.center.size, self.f.center.size

    @property
    def pass_work(self) -> int:
        return 2 * self.K.nonzeros + sum(self.shape)

    def accepts(self, iterate: Iterate) -> bool:
        """The paper's computable stopping rule."""
        return iterate.error <= self.step.allowed_error(iterate.length)

    def slice_size(self, wanted: int, work_each: float) -> int:
        """How many of ``wanted`` iterations the next kernel call should do."""
        return int(max(1, min(wanted, SLICE_WORK // (1 + work_each), self.usage.iterations_left)))

    def times(self, u: Vec) -> Vec:
        Ku, visited = self.K.times(u)
        self.usage.add(visited + Ku.size)
        return Ku

    def transposed_times(self, v: Vec) -> Vec:
        Ktv, visited = sparse_transposed_times(self.K, v)
        self.usage.add(visited + Ktv.size)
        return Ktv

    def pair(self, u: Vec, v: Vec) -> Pair:
        return Pair(u, v, self.times(u), self.transposed_times(v))

    def uncoupled_minimum(self) -> Iterate:
        """The minimiser of F if K has no entries."""
        u = np.empty_like(self.f.center)
        respond(self.f, np.zeros_like(u), u)
        return self.evaluate(u)

    def evaluate(self, u: Vec) -> Iterate:
        has_rows = self.K.is_stored and not self.K.transposed
        (Ku, v, Ktv), v_square = self._response_by_rows(u) if has_rows else self._response_by_products(u)
        distance_square, u_square = stationarity(self.f, u, Ktv)
        error = math.sqrt(self.step.sigma * self.f.sigma * distance_square)
        length = math.sqrt(self.step.sigma * (u_square / self.f.sigma + v_square / self.g.sigma))
        return Iterate(Pair(u, v, Ku, Ktv), error, length)

    def _response_by_products(self, u: Vec) -> tuple[Response, float]:
        Ku = self.times(u)
        square = respond(self.g, Ku, v := np.empty_like(Ku))
        return Response(Ku, v, self.transposed_times(v)), square

    def _response_by_rows(self, u: Vec) -> tuple[Response, float]:
        """Each row of K is read once for both products."""
        K = self.K
        Ku, v = np.empty(K.shape[0]), np.empty(K.shape[0])
        parts = shares(K.stored, scattering_size(K.nonzeros, u.size))
        Ktv, *others = sums = [np.zeros(u.size) for _ in parts]
        shared = K.stored, K.sign, K.outer, self.g, u * K.inner if K.is_scaled else u
        calls = [(*shared, at.start, at.stop, Response(Ku, v, own)) for (_, at), own in zip(parts, sums, strict=True)]
        squares, visited = zip(*team().run(respond_to, calls), strict=True)
        for other in others:
            Ktv += other
        if K.is_scaled:
            Ktv *= K.inner
        self.usage.add(K.nonzeros + Ku.size)
        self.usage.add(sum(visited) + Ktv.size)
        return Response(Ku, v, Ktv), sum(squares)

    def gradient_step(self, pair: Pair) -> Vec:
        """G_F(u)"""
        u = np.empty_like(pair.u)
        gradient_step(self.f, pair.u, pair.Ktv, self.gradient_step_size, u)
        return u

    def change(self, old: Pair, new: Pair) -> float:
        """F(new.u) - F(old.u). The coupling term changes by mean(K'v)'du + mean(Ku)'dv."""
        of_u = side_change(self.f, old.u, new.u, old.Ktv, new.Ktv, 0.5)
        return of_u - side_change(self.g, old.v, new.v, old.Ku, new.Ku, -0.5)
