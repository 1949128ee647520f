"""The compact interior method, whose only purpose is a good guess at the active set."""

import math

import numpy as np

from agppa_cli.solver.quadratic.compact.system import System
from agppa_cli.solver.quadratic.compact.tuning import COMPACT
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task
from agppa_kernels.compact import path
from agppa_kernels.compact.guesses import Guess, guess_from_path
from agppa_kernels.compact.path import Bounds, Nodes

HUGE = 1e100


def typical_ratio(system: System) -> float:
    """The size of the multipliers over that of the values, as the costs and the bounds suggest it."""
    x_size, y_size = _in_range(*path.typical_sizes(system.problem, np.empty(system.problem.order.size)))
    return y_size / x_size


def _in_range(x_size: float, y_size: float) -> tuple[float, float]:
    """Ones, in place of sizes whose product or ratio could overflow."""
    return (x_size, y_size) if 1 / HUGE < x_size < HUGE and 1 / HUGE < y_size < HUGE else (1.0, 1.0)


class Path:
    """``error`` is the gap and what the residuals are worth, over the objective's terms. It is 0 without any bounds."""

    def __init__(self, system: System, usage: Usage) -> None:
        problem, factor = system.problem, system.factor
        size = problem.order.size
        self._system = system
        self._usage = usage
        self._at = at = Nodes(*np.zeros((len(Nodes._fields), size)))
        self._x_size, self._y_size = _in_range(*path.typical_sizes(problem, at.du))
        room = Bounds(np.empty(2 * size, np.uint32), *np.empty((len(Bounds._fields) - 1, 2 * size)))
        count = path.list_bounds(problem, factor, room, at, self._x_size, self.ratio, COMPACT.start_damping)
        self._bounds = Bounds._make(part[:count] for part in room)
        self._held = factor.held.copy()
        self._mu = 0.0
        self._iterations = 0
        self.error = math.inf if count else 0.0

    @property
    def ratio(self) -> float:
        """The size of the multipliers over that of the values."""
        return self._y_size / self._x_size

    def start(self) -> Task[None]:
        system = self._system
        if self.error:
            yield from system.factorise(self._usage)
            parts = system.problem, system.pattern, system.factor, self._bounds, self._at
            self._x_size, self._y_size = _in_range(*path.start(*parts, self._x_size, self._y_size))
            self._mu = self._x_size * self._y_size

    def follow(self, goal: float) -> Task[None]:
        """Until the error is within the goal, or the path stalls."""
        system = self._system
        system.factor.held[:] = self._held
        least_pivots = COMPACT.least_pivots[0] * self.ratio, COMPACT.least_pivots[1] / self.ratio
        least, idle = math.inf, 0
        while self.error and self._iterations < COMPACT.most_iterations and idle < COMPACT.patience:
            self._linearise()
            if not goal < self.error < math.inf:
                return
            least, idle = (self.error, 0) if self.error < COMPACT.progress * least else (least, idle + 1)
            yield from system.factorise(self._usage, math.inf, least_pivots)
            path.advance(system.problem, system.pattern, system.factor, self._bounds, self._at, self._mu)
            self._iterations += 1
            self._usage.add(2 * system.solve_work, 1)
            yield

    def _linearise(self) -> None:
        system, ratio, term = self._system, self.ratio, self._x_size * self._y_size
        share = COMPACT.firmness * self._mu / term
        damping = share * ratio, share / ratio
        gap, worth, objective = path.linearise(system.problem, system.factor, self._bounds, self._at, *damping)
        self._mu = gap / self._bounds.t.size
        self.error = (gap + worth) / (objective + COMPACT.least_objective * term)

    def make_guess(self, guess: Guess) -> None:
        guess_from_path(self._bounds, self._at.u, guess)
