"""Katyusha on F: the method of choice when K has many short rows."""

import math

import numpy as np

from agppa_cli.solver.first_order.subproblem import Iterate, Subproblem
from agppa_cli.system.tasks import Task
from agppa_kernels.first_order.katyusha import Sequences, Snapshot, katyusha_epoch
from agppa_kernels.first_order.random import draw_uniform
from agppa_kernels.runtime.arrays import Words


class Katyusha:
    """Each call runs the epochs that the theory needs to cut F - F* by a constant factor.

    Rows are drawn in proportion to their squared norms. A batch holds about as many nonzeros as u has entries, so
    that the dense part of a step costs no more than the sparse part.
    """

    def __init__(self, problem: Subproblem, random: Words) -> None:
        self._problem = problem
        self._random = random
        rows, columns = problem.shape
        squares = problem.norms.row_squares
        self._cumulative = np.cumsum(squares)
        total = problem.norms.frobenius**2
        self._batch = min(rows, math.ceil(rows * columns / problem.K.nonzeros))
        self._steps = math.ceil(rows / self._batch)
        self._weights = np.divide(total / self._batch, squares, out=np.zeros(rows), where=squares > 0)
        self._smoothness = problem.g.sigma * max(problem.norms.spectral**2, total / self._batch)
        self._tau = min(0.5, math.sqrt(self._steps / (3 * self._smoothness * problem.f.sigma)))

    def __call__(self, iterate: Iterate) -> Task[Iterate]:
        problem = self._problem
        sequences = Sequences(*(iterate.pair.u.copy() for _ in Sequences._fields))
        problem.latest = sequences.y.copy
        for _ in range(math.ceil(1 / self._tau)):
            snapshot = Snapshot(iterate.pair.u, iterate.pair.v, iterate.pair.Ktv)
            sampling = self._draw(), self._weights, self._batch
            katyusha_epoch(*problem.arguments, snapshot, sequences, *sampling, self._tau, self._smoothness)
            problem.usage.add(problem.pass_work + self._steps * problem.shape[1], 1)
            yield
            iterate = problem.evaluate(np.clip(sequences.mean, problem.f.h.lower, problem.f.h.upper))
        return iterate

    def _draw(self) -> np.ndarray:
        uniform = np.empty(self._steps * self._batch)
        draw_uniform(uniform, self._random)
        return np.searchsorted(self._cumulative, uniform * self._cumulative[-1]).astype(np.uint32)
