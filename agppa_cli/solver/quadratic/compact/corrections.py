"""From a guess at the active set to the exact optimum, by corrections that update one factor."""

import math

import numpy as np

from agppa_cli.lp.model import Point
from agppa_cli.solver.quadratic.compact.system import System
from agppa_cli.solver.quadratic.compact.tuning import COMPACT
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task
from agppa_kernels.compact import guesses
from agppa_kernels.compact.guesses import EXACT, Guess


class ActiveSet:
    """All wrong sides change at once, which ends quickly or not at all."""

    def __init__(self, system: System, columns: int) -> None:
        size = system.problem.order.size
        side, u, image, step = np.zeros((4, size))
        self.guess = Guess(side, u, image, np.empty(size, bool), step)
        self.has_factor = False  # whether the system's factor is that of a guess
        self._system = system
        self._columns = columns

    def start_at(self, point: Point, ratio: float) -> None:
        guesses.guess_from_point(self._system.problem, np.concatenate(point), self.guess, ratio)

    def corrected(self, patience: int, last_effort: float, ratio: float, usage: Usage) -> Task[Point | None]:
        """The optimum, on the program as read. None after ``patience`` guesses without fewer wrong sides."""
        system, guess = self._system, self.guess
        proximities = COMPACT.proximities
        fewest, idle = math.inf, 0
        while proximities and idle < patience and usage.effort < last_effort:
            guesses.settle(system.problem, guess)
            is_updated = self.has_factor = self.has_factor and system.update(guess.wanted, usage)
            if not is_updated:
                guesses.set_up_matrix(system.problem, system.factor, guess, proximities[0], ratio)
                if (yield from system.factorise(usage, last_effort)) is None:
                    break
            wrong, residual, steps = guesses.solve_and_correct(system.problem, system.pattern, system.factor, guess)
            usage.add(steps * system.solve_work)
            if wrong:
                fewest, idle = (wrong, 0) if wrong < fewest else (fewest, idle + 1)
                self.has_factor = not is_updated or residual <= COMPACT.rough
            elif residual <= EXACT:
                self.has_factor = True
                return self._point()
            else:
                self.has_factor = False
                proximities = proximities if is_updated else proximities[1:]
            if residual == math.inf:
                break
            yield
        self.has_factor = False
        return None

    def _point(self) -> Point | None:
        both = np.empty(self.guess.u.size)
        worth = guesses.read_point(self._system.problem, self.guess, both)
        return Point(both[: self._columns], both[self._columns :]) if worth <= COMPACT.solved else None
