"""What a solve starts from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.model import Point, Program
from agppa_cli.solver.simplex.starting_basis import StartingBasis


@dataclass
class Kept:
    """What the solves of a quadratic program have learnt, for those that follow its edits."""

    revision: tuple[int, int] = (0, 0)  # of A and of Q, for which the rest holds
    is_convex: bool = False  # whether Q has passed its test
    is_plainly_convex: bool = False  # whether it did so without the tolerance
    is_ordered: bool = False  # whether a compact solver has been sought
    solver: Any = None  # that solver, whose module a linear program does not import
    cold_effort: float = 0.0  # of the last solve that did not come from an active set
    misses: int = 0  # solves in a row in which the last active set led nowhere
    pause: int = 0  # solves to come in which it is therefore not tried

    @staticmethod
    def after_edits(last: "Kept | None", revision: tuple[int, int], has_new_start: bool) -> "Kept":
        """As much of ``last`` as still holds."""
        if last is None:
            return Kept(revision)
        if revision != last.revision:
            convexity = (last.is_convex, last.is_plainly_convex) if revision[1] == last.revision[1] else (False, False)
            return Kept(revision, *convexity, cold_effort=last.cold_effort, misses=last.misses, pause=last.pause)
        if has_new_start and last.solver:
            last.solver.forget()
        return last


class Start(NamedTuple):
    """Pivots from ``basis`` are tried first. They seldom need the point, so it is found only on demand."""

    find_point: Callable[[], Point | None]  # with the duals of the minimisation; None is the origin
    basis: StartingBasis | None = None
    kept: Kept | None = None  # the solve changes it

    @classmethod
    def at(cls, point: Point | None, statuses: Statuses | None = None) -> "Start":
        return cls(lambda: point, StartingBasis(statuses) if statuses else None)

    def point(self, program: Program) -> Point:
        return self.find_point() or program.origin()


COLD = Start.at(None)
