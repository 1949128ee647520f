"""How a caller watches, stops, saves and resumes a solve."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from agppa_cli.solver.result import Progress

# The solver's whole state, as named arrays of numbers or text. Scalars are arrays without dimensions.
State = dict[str, np.ndarray]


def _ignore(_: object) -> None:
    pass


@dataclass(frozen=True)
class Hooks:
    progress: Callable[[Progress], None] = _ignore  # called for every measured point, so it should be cheap
    note: Callable[[str], None] = _ignore  # one line on a decision: presolve's result, a change of method
    should_stop: Callable[[], bool] = lambda: False  # polled often; True ends the solve as "interrupted"
    save: Callable[[State], None] | None = (
        None  # called every ``save_every`` seconds and when a solve ends with a point
    )
    save_every: float = math.inf
    resume: State | None = None  # a state that ``save`` was given for the same model
