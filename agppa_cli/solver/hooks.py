"""How a caller watches, stops, saves and resumes a solve."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from agppa_cli.solver.result import Progress
from agppa_cli.solver.state import State
from agppa_kernels.runtime.arrays import Vec


def _ignore(_: object) -> None:
    pass


@dataclass(frozen=True)
class Hooks:
    progress: Callable[[Progress], None] = _ignore  # called for every measured point, so it should be cheap
    note: Callable[[str], None] = _ignore  # one line on a decision: presolve's result, a change of method
    should_stop: Callable[[], bool] = lambda: False  # asked often; True ends the solve as "interrupted"
    # Called every ``save_every`` seconds, and when a solve ends with a point.
    save: Callable[[State], None] | None = None
    save_every: float = math.inf
    resume: State | None = None  # a state that ``save`` was given for the same model
    point: Callable[[Vec], None] | None = None  # gets x just before each ``progress``, at the cost of a postsolve
    notice: Callable[[str], None] | None = None  # gets the notes that concern the user's settings, in place of ``note``

    @property
    def is_watched(self) -> bool:
        """Whether anyone sees or saves the points on the way."""
        return self.progress is not _ignore or self.point is not None or self.save is not None

    def notify(self, text: str) -> None:
        (self.notice or self.note)(text)
