"""What a solve starts from."""

from collections.abc import Callable
from typing import NamedTuple

from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.model import Point, Program
from agppa_cli.solver.simplex.starting_basis import StartingBasis


class Start(NamedTuple):
    """Pivots from ``basis`` are tried first. They seldom need the point, so it is found only on demand."""

    find_point: Callable[[], Point | None]  # with the duals of the minimisation; None is the origin
    basis: StartingBasis | None = None

    @classmethod
    def at(cls, point: Point | None, statuses: Statuses | None = None) -> "Start":
        return cls(lambda: point, StartingBasis(statuses) if statuses else None)

    def point(self, program: Program) -> Point:
        return self.find_point() or program.origin()


COLD = Start.at(None)
