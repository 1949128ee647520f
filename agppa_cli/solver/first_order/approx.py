"""Restarted APPROX: accelerated coordinate descent on F."""

import math

import numpy as np

from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.solver.first_order.blocks import pack_blocks, total_curvature
from agppa_cli.solver.first_order.subproblem import Iterate, Subproblem
from agppa_cli.solver.first_order.tuning import PACE
from agppa_cli.system.tasks import Task
from agppa_kernels.first_order import approx as kernels
from agppa_kernels.first_order.saddle import Separable, Side
from agppa_kernels.runtime.arrays import Vec, Words
from agppa_kernels.sparse import Rows

ACCELERATED, PLAIN = 0.5, 0.0  # the growth of 1 / theta in an epoch


class Approx:
    """Each call is one run, ended by a plain sweep that puts coordinates exactly on their bounds."""

    def __init__(self, problem: Subproblem, random: Words) -> None:
        self._problem = problem
        self._random = random
        self._theta = 1.0
        self._last_start: Iterate | None = None
        if not problem.packed:
            below, above = problem.g.h.below, problem.g.h.above
            kinked = np.empty(0, np.intp) if below is above else np.flatnonzero(below != above)
            problem.packed.append((pack_blocks(_with_repeats(problem.K, kinked), random), kinked))
            problem.usage.add(2 * problem.pass_work)
            problem.usage.wait(PACE.packing_delay * problem.pass_work)
        self._blocks, self._kinked = problem.packed[0]
        self._g = _without_kinks(problem.g, self._kinked)
        self._longest = _run_length(problem, total_curvature(self._blocks))
        self._run_length = max(PACE.shortest_run, math.ceil(problem.run_share * self._longest))

    def __call__(self, iterate: Iterate) -> Task[Iterate]:
        if iterate is self._last_start:  # the last run raised F; with less momentum, the next is safer
            self._run_length = self._longest = max(1, self._run_length // 4)
        elif self._last_start:
            self._run_length = min(2 * self._run_length, self._longest)
        self._last_start = iterate
        problem = self._problem
        u, _, Ku, Ktv = iterate.pair
        Ku = np.concatenate([Ku, Ku[self._kinked]]) if self._kinked.size else Ku
        kernels.begin_run(self._blocks, problem.f, self._g, u, Ku, Ktv)
        problem.latest = lambda: self._reached(u)
        yield from self._run_epochs(self._run_length, ACCELERATED)
        kernels.drop_momentum(self._blocks, self._theta)
        yield from self._run_epochs(1, PLAIN)
        return problem.evaluate(self._reached(u))

    def _run_epochs(self, count: int, growth: float) -> Task[None]:
        problem = self._problem
        self._theta = 1.0
        sigmas = kernels.Sigmas(float(problem.f.sigma), float(problem.g.sigma))
        while count:
            epochs = problem.slice_size(count, problem.pass_work)
            self._theta = kernels.run_epochs(self._blocks, sigmas, self._theta, growth, epochs, self._random)
            problem.usage.add(epochs * problem.pass_work, epochs)
            if problem.K.nonzeros > PACE.cached_nonzeros:
                problem.usage.wait(PACE.memory_delay * epochs * problem.pass_work)
            count -= epochs
            yield

    def _reached(self, start: Vec) -> Vec:
        u = np.empty_like(start)
        kernels.corrected(self._blocks, self._problem.f, start, self._theta, u)
        return u


def _run_length(problem: Subproblem, curvature: float) -> int:
    """The square root of F's mean condition number along a coordinate, in epochs. ``curvature`` is that of all."""
    epochs = math.sqrt(problem.f.sigma * problem.g.sigma * curvature / problem.shape[1])
    return max(PACE.shortest_run, math.ceil(epochs)) if epochs < PACE.longest_run else PACE.shortest_run


def _without_kinks(g: Side, kinked: np.ndarray) -> Side:
    """Lambda_i at a kink is the sum of a part that is >= 0 and a part that is <= 0; the latter go at the end."""
    if not kinked.size:
        return g
    lower = np.concatenate([g.h.lower, g.h.lower[kinked]])
    lower[kinked] = 0.0
    upper = np.concatenate([g.h.upper, np.zeros(kinked.size)])
    slope = np.concatenate([g.h.above, g.h.below[kinked]])
    h = Separable(lower, upper, slope, slope, g.h.sign)
    return Side(h, np.concatenate([g.center, g.center[kinked]]), g.sigma)


def _with_repeats(K: Coupling, repeated: np.ndarray) -> Coupling:
    """K, followed by its rows in ``repeated`` again."""
    if not repeated.size:
        return K
    rows = K.rows
    lengths = np.diff(rows.start).astype(np.int64)
    entries = np.repeat(np.isin(np.arange(lengths.size), repeated, kind="table"), lengths)
    start = np.concatenate([rows.start, rows.start[-1] + np.cumsum(lengths[repeated])], dtype=np.int64)
    longer = Rows(start, np.append(rows.columns, rows.columns[entries]), np.append(rows.value, rows.value[entries]))
    return Coupling(longer, K.shape[1], K.sign)
