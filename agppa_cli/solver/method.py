"""What the solve loop asks of a method.

A method is a generator. It computes, adds its work to a ``Usage``, and yields a report after each short slice of work.
It knows neither the tolerance nor the limits, and it ends only when it can get no further.
"""

import math
from collections.abc import Generator
from typing import Literal, NamedTuple, Protocol, TypeVar

from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.residuals import Products
from agppa_cli.solver.state import State

T = TypeVar("T")
Side = Literal["x", "y"]


class Candidate(NamedTuple):
    """A point that no one will write to. The loop sends back a ``Reply``."""

    point: Point
    products: Products | None = None
    has_closed_gap: bool = False  # to within rounding errors, so that further iterations will gain no digits


class Direction(NamedTuple):
    """A move whose y may be near a Farkas vector, or whose x may be near a ray."""

    move: Point
    program: Program | None = None  # the presolved one or the one as read, if it is not of the scaled one


class Vertex(NamedTuple):
    """An exact solution of the program as read: a basic one, or under a quadratic objective that of its active set."""

    point: Point
    basis: Statuses | None


class Reply(NamedTuple):
    """How a method's latest candidate does on the model as read."""

    error: float = math.inf
    imbalance: float = 1.0  # near the end, the primal violations over the dual ones
    lagging: Side | None = None  # the side that alone seems to keep the point from being accepted


# None is only a pause.
Report = Candidate | Direction | Vertex | None
Reporting = Generator[Report, Reply, T]


class Method(Protocol):
    def run(self) -> Reporting[None]: ...

    def export_state(self) -> State:
        """All that a new method of the same kind needs to go on. Valid at every report."""

    def restore_state(self, state: State) -> None:
        """Take up an exported state, before ``run``."""
