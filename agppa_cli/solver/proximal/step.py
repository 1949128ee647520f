"""One proximal step: what the outer loop asks of an inner solver."""

import math
from typing import NamedTuple, Protocol

from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import distance
from agppa_cli.solver.method import Reporting
from agppa_cli.solver.state import State


class Step(NamedTuple):
    """The saddle point over x within its bounds (min) and y (max) of

        c'x - y'Ax + p(y) + ||x - center.x||^2 / (2 sigma_x) - ||y - center.y||^2 / (2 sigma_y),

    where p(y) adds up y_i row_lower_i for y_i > 0 and y_i row_upper_i for y_i < 0. It exists for any program whose
    bounds do not cross. An answer w will do if its distance from it is at most ``allowed_error(length(w))``.
    """

    center: Point
    sigma: float
    weight: float  # M = diag(weight I, I / weight), for x and y
    eta: float
    delta: float

    @property
    def sigma_x(self) -> float:
        return self.sigma / self.weight

    @property
    def sigma_y(self) -> float:
        return self.sigma * self.weight

    def length(self, point: Point) -> float:
        """||point - center||_M"""
        root = math.sqrt(self.weight)
        return math.hypot(root * distance(point.x, self.center.x), distance(point.y, self.center.y) / root)

    def allowed_error(self, length: float) -> float:
        return min(self.eta, self.delta * length)


class InnerSolver(Protocol):
    """A way to compute proximal steps of one program."""

    @property
    def step_was_cheap(self) -> bool:
        """Whether the last step took less work to solve than to set up and check."""

    def first_sigma(self) -> float:
        """The sigma at which this method should start."""

    def proximal_step(self, step: Step) -> Reporting[Point | None]:
        """An answer to ``step``, or None if the solver has stalled."""

    def export_state(self) -> State:
        """All that a new solver needs to go on with the current step. Valid at every report."""

    def restore_state(self, state: State) -> None:
        """Take up an exported state; the next call of ``proximal_step`` is for the step that was under way."""
