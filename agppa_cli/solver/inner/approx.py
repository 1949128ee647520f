"""Restarted APPROX: accelerated coordinate descent on F."""

import math

import numpy as np

from agppa_cli.solver.inner.subproblem import Iterate, Subproblem
from agppa_kernels import approx as kernels
from agppa_kernels.arrays import Words
from agppa_kernels.lanes import RECORD, WIDTH
from agppa_kernels.saddle import Separable, Side
from agppa_kernels.sparse import Rows

RUN_LENGTH = 1.0  # epochs in a run, over the square root of F's mean coordinate condition number
SHORTEST_RUN = 3


class Approx:
    """Each call is one run, ended by a plain sweep that puts coordinates exactly on their bounds."""

    def __init__(self, problem: Subproblem, random: Words) -> None:
        self._problem, self._random = problem, random
        self._kinked = np.flatnonzero(problem.g.h.slope_below != problem.g.h.slope_above)
        self._g = _without_kinks(problem.g, self._kinked)
        self._blocks = _pack(_with_repeats(problem.rows, self._kinked), problem.sign, problem.shape[1], random)
        self._order = np.arange(self._blocks.start.size - 1, dtype=np.uint32)
        curvatures = self._blocks.coordinates.reshape(-1, kernels.BLOCK)[:, kernels.CURVATURE :]
        condition = problem.f.sigma * problem.g.sigma * float(curvatures.sum()) / max(problem.shape[1], 1)
        self.run_length = max(SHORTEST_RUN, math.ceil(RUN_LENGTH * math.sqrt(condition)))
        problem.monitor.charge(2 * problem.pass_work)

    def __call__(self, iterate: Iterate) -> Iterate:
        problem, (u, _, Ku, Ktv) = self._problem, iterate.pair
        Ku = np.concatenate([Ku, Ku[self._kinked]]) if self._kinked.size else Ku
        kernels.begin_run(self._blocks, problem.f, self._g, u, Ku, Ktv)
        kernels.drop_momentum(self._blocks, self._epochs(self.run_length, plain=False))
        self._epochs(1, plain=True)
        moved = np.empty_like(u)
        kernels.end_run(self._blocks, problem.f, u, moved)
        return problem.evaluate(moved)

    def _epochs(self, count: int, plain: bool) -> float:
        problem, theta = self._problem, 1.0
        while count and self._order.size:
            epochs = problem.slice_size(count, problem.pass_work)
            sigmas = problem.f.sigma, problem.g.sigma
            theta = kernels.run_epochs(self._blocks, self._order, *sigmas, theta, epochs, plain, self._random)
            problem.monitor.charge(epochs * problem.pass_work, epochs)
            count -= epochs
        return theta


def _pack(rows: Rows, sign: float, columns: int, random: Words) -> kernels.Blocks:
    row_count, block_count = rows.start.size - 1, -(-columns // WIDTH)
    lengths, order, slot = np.zeros((3, columns), np.uint32)
    start = np.empty(block_count + 1, np.int64)
    kernels.assign_slots(rows, lengths, order, np.zeros(row_count + 1, np.uint32), slot, start, random)
    blocks = kernels.Blocks(
        start,
        np.zeros(start[-1], np.uint32),
        np.zeros(start[-1], np.float32),
        slot,
        np.zeros(block_count * kernels.BLOCK, np.float32),
        np.zeros((row_count + 1) * RECORD, np.float32),
    )
    kernels.fill_blocks(rows, sign, blocks, np.empty(columns, np.int64), np.zeros(row_count + 1, np.float32))
    return blocks


def _without_kinks(g: Side, kinked: np.ndarray) -> Side:
    """Lambda_i at a kink is the sum of a part that is >= 0 and a part that is <= 0; the latter go at the end."""
    if not kinked.size:
        return g
    lower = np.concatenate([g.h.lower, g.h.lower[kinked]])
    lower[kinked] = 0.0
    upper = np.concatenate([g.h.upper, np.zeros(kinked.size)])
    slope = np.concatenate([g.h.slope_above, g.h.slope_below[kinked]])
    return Side(Separable(lower, upper, slope, slope), np.concatenate([g.center, g.center[kinked]]), g.sigma)


def _with_repeats(rows: Rows, repeated: np.ndarray) -> Rows:
    """``rows``, followed by those in ``repeated`` again."""
    if not repeated.size:
        return rows
    lengths = np.diff(rows.start).astype(np.int64)
    entries = np.repeat(np.isin(np.arange(lengths.size), repeated), lengths)
    start = np.concatenate([rows.start, rows.start[-1] + np.cumsum(lengths[repeated])]).astype(np.uint32)
    return Rows(start, *(np.concatenate([array, array[entries]]) for array in (rows.columns, rows.value)))
