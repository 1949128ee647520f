"""The compact solver of one A and Q: from the last active set if it can, and else by its interior method."""

import math

from agppa_cli.lp.model import Point, Program
from agppa_cli.solver.memory import Memory
from agppa_cli.solver.quadratic.compact.corrections import ActiveSet
from agppa_cli.solver.quadratic.compact.path import Path, typical_ratio
from agppa_cli.solver.quadratic.compact.system import System, system_of
from agppa_cli.solver.quadratic.compact.tuning import COMPACT
from agppa_cli.solver.start import Start
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task

INTERIOR, ACTIVE_SET = "interior", "active set"  # the names under which its two methods are reported


def is_small(program: Program) -> bool:
    assert program.Q is not None
    return program.A.nnz + program.Q.nnz + sum(program.A.shape) <= COMPACT.most_size


def compact_solver(program: Program, memory: Memory, effort: float) -> Task["CompactSolver | None"]:
    """``effort`` is that of the last solve from the start, or 0. None if the factor is too heavy to be of use."""
    assert program.Q is not None
    most = max(COMPACT.most_multiplications, effort / COMPACT.least_price)
    system = yield from system_of(program.A, program.Q, memory, max(COMPACT.ordering_work, effort), most)
    return CompactSolver(system, program.c.size, is_small(program)) if system else None


class CompactSolver:
    """Its points solve the equations of their active set to the last digits, and have yet to pass the tests."""

    def __init__(self, system: System, columns: int, is_small: bool) -> None:
        self.system = system
        self.is_light = is_small and system.multiplications <= COMPACT.most_multiplications
        self._active = ActiveSet(system, columns)
        self._ratio = 0.0  # the size of the multipliers over that of the values, or 0 unless the guess is an optimum's

    def forget(self) -> None:
        """The next solve begins at its given point, and not at the last active set."""
        self._ratio = 0.0

    def solve_warm(self, start: Start, effort: float, usage: Usage) -> Task[Point | None]:
        """Correct the last active set, or else that of the start, within the ``effort`` of a cold solve, if known."""
        ratio, self._ratio = self._ratio, 0.0
        if not ratio:
            if (point := start.find_point()) is None:
                return None
            self._active.start_at(point, ratio := typical_ratio(self.system))
        return (yield from self._corrected(COMPACT.warm_patience, effort or math.inf, ratio, usage))

    def solve_cold(self, usage: Usage) -> Task[Point | None]:
        self._ratio = 0.0
        self._active.has_factor = False
        usage.switch_to(INTERIOR, has_sigma=False)
        path = Path(self.system, usage)
        yield from path.start()
        goal = COMPACT.first_error
        while goal >= COMPACT.last_error:
            usage.switch_to(INTERIOR, has_sigma=False)
            self._active.has_factor = False
            yield from path.follow(goal)
            if not path.error <= COMPACT.first_error:
                break
            path.make_guess(self._active.guess)
            point = yield from self._corrected(COMPACT.cold_patience, math.inf, path.ratio, usage)
            if point or path.error > goal:
                return point
            goal = COMPACT.error_gain * path.error
        return None

    def _corrected(self, patience: int, effort: float, ratio: float, usage: Usage) -> Task[Point | None]:
        usage.switch_to(ACTIVE_SET, has_sigma=False)
        if point := (yield from self._active.corrected(patience, usage.effort + effort, ratio, usage)):
            self._ratio = ratio
        return point
