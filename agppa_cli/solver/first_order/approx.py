"""Restarted APPROX: accelerated coordinate descent on F."""

import math

import numpy as np

from agppa_cli.lp.coupling import Coupling
from agppa_cli.solver.first_order.blocks import distinct_columns, empty_notes, pack_blocks, total_curvature
from agppa_cli.solver.first_order.split import LONG_RUN, split_for_team
from agppa_cli.solver.first_order.subproblem import Iterate, Subproblem
from agppa_cli.tasks import Task
from agppa_cli.team import members, team
from agppa_kernels.first_order import approx as kernels
from agppa_kernels.first_order.saddle import Separable, Side
from agppa_kernels.first_order.shared_epochs import run_epochs_by_columns, run_epochs_by_rows
from agppa_kernels.runtime.arrays import Vec, Words
from agppa_kernels.runtime.jit import Kernel
from agppa_kernels.sparse import Rows

SHORTEST_RUN, LONGEST_RUN = 3, 1e9  # epochs
ACCELERATED, PLAIN = 0.5, 0.0  # the growth of 1 / theta in an epoch
WHOLE_RUNS = 5  # a copy of all of K is kept, and serves about so many


class Approx:
    """Each call is one run, ended by a plain sweep that puts coordinates exactly on their bounds."""

    def __init__(self, problem: Subproblem, random: Words) -> None:
        self._problem, self._random, self._theta = problem, random, 1.0
        self._last_start: Iterate | None = None
        self._kinked = np.flatnonzero(problem.g.h.slope_below != problem.g.h.slope_above)
        self._g = _without_kinks(problem.g, self._kinked)
        self._pack(team().size)

    def _pack(self, threads: int) -> None:
        problem = self._problem
        runs = problem.run_share * (1 if problem.norms.is_of_part else WHOLE_RUNS)
        epochs = runs * _run_length(problem, problem.norms.rough_frobenius**2) if threads > 1 else 0.0
        if (conditions := (threads, epochs >= LONG_RUN)) not in problem.packed:
            self._shares = []
            problem.packed.clear()
            K = _with_repeats(problem.K, self._kinked)
            problem.packed[conditions] = pack_blocks(K, split_for_team(K, problem.norms, epochs), self._random)
            problem.usage.add(2 * problem.pass_work)
        self._shares = problem.packed[conditions]
        self._longest = _run_length(problem, total_curvature(self._shares))
        self._run_length = max(SHORTEST_RUN, math.ceil(problem.run_share * self._longest))

    def __call__(self, iterate: Iterate) -> Task[Iterate]:
        if iterate is self._last_start and len(self._shares) > 1:  # the last run raised F, as threads may make it
            self._pack(1)
        elif iterate is self._last_start:  # with less momentum, the next is safer
            self._run_length = self._longest = max(1, self._run_length // 4)
        elif self._last_start:
            self._run_length = min(2 * self._run_length, self._longest)
        self._last_start = iterate
        problem, (u, _, Ku, Ktv) = self._problem, iterate.pair
        Ku = np.concatenate([Ku, Ku[self._kinked]]) if self._kinked.size else Ku
        self._with_each_share(kernels.begin_run, problem.f, self._g, u, Ku, Ktv)
        problem.latest = lambda: self._reached(u)
        if (yield from self._run_epochs(self._run_length, ACCELERATED)):
            self._with_each_share(kernels.drop_momentum, self._theta)
            yield from self._run_epochs(1, PLAIN)
        reached = self._reached(u)
        if len(self._shares) > team().size:
            problem.latest = reached.copy
            self._pack(team().size)
        return problem.evaluate(reached)

    def _run_epochs(self, count: int, growth: float) -> Task[bool]:
        """False if the run was cut short, as a thread has left the team."""
        problem, self._theta, threads = self._problem, 1.0, len(self._shares)
        while count and threads <= team().size:
            epochs = problem.slice_size(count, problem.pass_work / threads)
            self._theta = self._slice(growth, epochs)
            problem.usage.add(epochs * problem.pass_work, epochs)
            count -= epochs
            yield
        return not count

    def _slice(self, growth: float, epochs: int) -> float:
        shares, random, by_rows = self._shares, self._random, self._shares[0].batch > 0
        sigmas = kernels.Sigmas(float(self._problem.f.sigma), float(self._problem.g.sigma))
        settings = sigmas, self._theta, growth, epochs
        if len(shares) == 1:
            return kernels.run_epochs(shares[0], *settings, random)
        randoms = [random, *(random + np.uint64(0 if by_rows else rank) for rank in range(1, len(shares)))]
        notes, each = empty_notes(shares), zip(shares, randoms, members(len(shares)), strict=True)
        calls = [(blocks, *settings, own, notes, member) for blocks, own, member in each]
        return team().run(run_epochs_by_rows if by_rows else run_epochs_by_columns, calls)[0]

    def _reached(self, start: Vec) -> Vec:
        u = np.empty_like(start)
        for blocks in distinct_columns(self._shares):
            kernels.corrected(blocks, self._problem.f, start, self._theta, u)
        return u

    def _with_each_share(self, kernel: Kernel[..., None], *arguments: object) -> None:
        calls, threads = [(blocks, *arguments) for blocks in self._shares], team().size
        for first in range(0, len(calls), threads):
            team().run(kernel, calls[first : first + threads])


def _run_length(problem: Subproblem, curvature: float) -> int:
    """The square root of F's mean condition number along a coordinate, in epochs. ``curvature`` is that of all."""
    epochs = math.sqrt(problem.f.sigma * problem.g.sigma * curvature / problem.shape[1])
    return max(SHORTEST_RUN, math.ceil(epochs)) if epochs < LONGEST_RUN else SHORTEST_RUN  # else float32 has failed


def _without_kinks(g: Side, kinked: np.ndarray) -> Side:
    """Lambda_i at a kink is the sum of a part that is >= 0 and a part that is <= 0; the latter go at the end."""
    if not kinked.size:
        return g
    lower = np.concatenate([g.h.lower, g.h.lower[kinked]])
    lower[kinked] = 0.0
    upper = np.concatenate([g.h.upper, np.zeros(kinked.size)])
    slope = np.concatenate([g.h.slope_above, g.h.slope_below[kinked]])
    return Side(Separable(lower, upper, slope, slope), np.concatenate([g.center, g.center[kinked]]), g.sigma)


def _with_repeats(K: Coupling, repeated: np.ndarray) -> Coupling:
    """K, followed by its rows in ``repeated`` again."""
    if not repeated.size:
        return K
    rows = K.rows
    lengths = np.diff(rows.start).astype(np.int64)
    entries = np.repeat(np.isin(np.arange(lengths.size), repeated, kind="table"), lengths)
    start = np.concatenate([rows.start, rows.start[-1] + np.cumsum(lengths[repeated])]).astype(np.uint32)
    longer = Rows(start, np.append(rows.columns, rows.columns[entries]), np.append(rows.value, rows.value[entries]))
    return Coupling(longer, K.shape[1], K.sign)
