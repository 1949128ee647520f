"""AdaRES (Fercoq and Qu): FISTA, restarted with a period that adapts to the growth of F."""

import math

import numpy as np

from agppa_cli.solver.first_order.subproblem import Iterate, Subproblem
from agppa_cli.system.tasks import Task
from agppa_kernels.first_order.fista import fista_steps
from agppa_kernels.runtime.arrays import Words

FIRST_GROWTH = 1e-2  # the first guess of mu, where F - F* >= (mu L / 2) dist^2


class AdaRes:
    """Each call is one period. If the gradient mapping falls more slowly than the guess mu implies, mu is halved."""

    def __init__(self, problem: Subproblem, _: Words) -> None:
        self._problem = problem
        self._step = problem.gradient_step_size
        self._least_growth = min(1.0, self._step / problem.f.sigma)  # the proximal term alone gives this much
        self._growth = max(FIRST_GROWTH, self._least_growth)
        self._bound = math.inf  # on the squared gradient mapping, if the guess is right

    def __call__(self, iterate: Iterate) -> Task[Iterate]:
        pair = iterate.pair
        mapping = float(np.sum((self._problem.gradient_step(pair) - pair.u) ** 2))
        if mapping > self._bound:
            self._growth = max(self._growth / 2, self._least_growth)
            self._bound = math.inf
        if self._bound == math.inf:
            self._bound = 16 / self._growth * mapping
        period = math.ceil(2 * math.e / math.sqrt(self._growth) - 1)
        self._bound *= 4 / ((period + 1) ** 2 * self._growth)  # theta^2 / mu, which the period makes about e^-2
        return (yield from self._fista(pair.u, period))

    def _fista(self, u: np.ndarray, count: int) -> Task[Iterate]:
        problem = self._problem
        x = u.copy()
        y = u.copy()
        gradient = np.empty_like(u)
        t = 1.0
        problem.latest = x.copy
        while count:
            steps = problem.slice_size(count, problem.pass_work)
            t = fista_steps(*problem.arguments, self._step, x, y, gradient, t, steps)
            problem.usage.add(steps * problem.pass_work, steps)
            count -= steps
            yield
        return problem.evaluate(x)
