"""Restarted APPROX: accelerated coordinate descent on F."""

import math

import numpy as np

from agppa_cli.lp.coupling import Coupling
from agppa_cli.solver.first_order.blocks import curvatures, pack_blocks
from agppa_cli.solver.first_order.subproblem import Iterate, Subproblem
from agppa_cli.tasks import Task
from agppa_cli.team import members, team
from agppa_kernels.first_order import approx as kernels
from agppa_kernels.first_order.saddle import Separable, Side
from agppa_kernels.runtime.arrays import Vec, Words
from agppa_kernels.sparse import Rows

SHORTEST_RUN, LONGEST_RUN = 3, 1e9  # epochs


class Approx:
    """Each call is one run, ended by a plain sweep that puts coordinates exactly on their bounds."""

    def __init__(self, problem: Subproblem, random: Words) -> None:
        self._problem, self._random, self._theta = problem, random, 1.0
        self._last_start: Iterate | None = None
        self._kinked = np.flatnonzero(problem.g.h.slope_below != problem.g.h.slope_above)
        self._g = _without_kinks(problem.g, self._kinked)
        self._shares = problem.packed
        if not 0 < len(self._shares) <= team().size:
            self._pack()
        self._longest = _run_length(problem, self._shares[0].blocks)
        self._run_length = max(SHORTEST_RUN, math.ceil(problem.run_share * self._longest))

    def _pack(self) -> None:
        self._shares.clear()
        self._shares += pack_blocks(_with_repeats(self._problem.K, self._kinked), self._random)
        self._problem.usage.add(2 * self._problem.pass_work)

    def __call__(self, iterate: Iterate) -> Task[Iterate]:
        if iterate is self._last_start:  # the last run raised F; with less momentum, the next is safer
            self._run_length = self._longest = max(1, self._run_length // 4)
        elif self._last_start:
            self._run_length = min(2 * self._run_length, self._longest)
        self._last_start = iterate
        problem, (u, _, Ku, Ktv) = self._problem, iterate.pair
        Ku = np.concatenate([Ku, Ku[self._kinked]]) if self._kinked.size else Ku
        for rows, blocks in self._shares:
            kernels.begin_run(blocks, problem.f, _part_of(self._g, rows), u, Ku[rows], Ktv)
        problem.latest = lambda: self._reached(u)
        if (yield from self._run_epochs(self._run_length, plain=False)):
            for _, blocks in self._shares:
                kernels.drop_momentum(blocks, self._theta)
            yield from self._run_epochs(1, plain=True)
        reached = self._reached(u)
        if len(self._shares) > team().size:
            problem.latest = reached.copy
            self._pack()
        return problem.evaluate(reached)

    def _run_epochs(self, count: int, plain: bool) -> Task[bool]:
        """False if the run was cut short, as a thread has left the team."""
        problem, self._theta = self._problem, 1.0
        while count and len(self._shares) <= team().size:
            epochs = problem.slice_size(count, problem.pass_work / len(self._shares))
            settings, crew = (problem.f.sigma, problem.g.sigma, self._theta, epochs, plain), members(len(self._shares))
            shelf, randoms = crew[0].board.view(np.float32), [self._random, *(self._random.copy() for _ in crew[1:])]
            each = zip(self._shares, randoms, crew, strict=True)
            calls = [(share.blocks, *settings, random, shelf, member) for share, random, member in each]
            self._theta = team().run(kernels.run_epochs, calls)[0]
            problem.usage.add(epochs * problem.pass_work, epochs)
            count -= epochs
            yield
        return not count

    def _reached(self, start: Vec) -> Vec:
        u = np.empty_like(start)
        kernels.corrected(self._shares[0].blocks, self._problem.f, start, self._theta, u)
        return u


def _run_length(problem: Subproblem, blocks: kernels.Blocks) -> int:
    """The square root of F's mean condition number along a coordinate, in epochs."""
    of_lanes = curvatures(blocks)
    mean = float(of_lanes[: blocks.wide, 0].sum() + of_lanes[blocks.wide :].sum()) / problem.shape[1]
    epochs = math.sqrt(problem.f.sigma * problem.g.sigma * mean)
    return max(SHORTEST_RUN, math.ceil(epochs)) if epochs < LONGEST_RUN else SHORTEST_RUN  # else float32 has failed


def _part_of(side: Side, part: slice) -> Side:
    return Side(Separable(*(vector[part] for vector in side.h)), side.center[part], side.sigma)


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
    entries = np.repeat(np.isin(np.arange(lengths.size), repeated), lengths)
    start = np.concatenate([rows.start, rows.start[-1] + np.cumsum(lengths[repeated])]).astype(np.uint32)
    longer = Rows(start, np.append(rows.columns, rows.columns[entries]), np.append(rows.value, rows.value[entries]))
    return Coupling(longer, K.shape[1], K.sign)
