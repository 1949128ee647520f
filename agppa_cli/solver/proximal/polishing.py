"""Polishing: a few steps aside that mend the one side of a point that is not yet accurate enough.

The violations of the rows depend on x alone, and those of the reduced costs on y alone. Near the end, one side often
lags by a factor of a hundred. Under a weight that is far in its favour, it soon becomes feasible while it hardly moves.
The other side suffers in those steps, so its old values are put back.
"""

from dataclasses import dataclass

from agppa_cli.lp.model import Point, StowedPoint
from agppa_cli.solver.method import Candidate, Reply, Reporting
from agppa_cli.solver.proximal.step import InnerSolver, Step


@dataclass
class PolishTuning:
    favour: float = 1000.0  # on the weight; more would bring many more lines into the working set
    sigma_share: float = 1 / 3  # the further lines improve the conditioning, so shorter runs will do
    most_steps: int = 6  # which together cost about as much as three of Algorithm 1
    least_gain: float = 1.2  # on the error, below which a step is a setback
    setbacks: int = 1  # are allowed, as the error jumps when the tests of single lines first come into it
    first_wait: int = 1  # steps of Algorithm 1 after a failure; the wait doubles, so that failures cost ever less


POLISH = PolishTuning()


class Polishing:
    def __init__(self) -> None:
        self._wait = 0
        self._next_wait = POLISH.first_wait

    def is_due(self, reply: Reply) -> bool:
        """To be asked after each step."""
        self._wait -= 1
        return reply.lagging is not None and self._wait < 0

    def steps(self, solver: InnerSolver, start: StowedPoint, like: Step, reply: Reply) -> Reporting[None]:
        """From ``start``, which has had this ``reply``, with steps ``like`` that which led to it."""
        self._wait = self._next_wait
        self._next_wait *= 2
        weight = like.weight * (POLISH.favour if reply.lagging == "x" else 1 / POLISH.favour)
        first = like._replace(center=start.whole(), sigma=POLISH.sigma_share * like.sigma, weight=weight)
        return _polish(solver, start, first, reply)


def _polish(solver: InnerSolver, start: StowedPoint, step: Step, reply: Reply) -> Reporting[None]:
    side = reply.lagging
    setbacks = 0
    for _ in range(POLISH.most_steps):
        if (end := (yield from _unreported(solver.proximal_step(step)))) is None:
            return
        step = step._replace(center=end)
        error = reply.error
        reply = yield Candidate(Point(end.x, start.y.whole()) if side == "x" else Point(start.x.whole(), end.y))
        setbacks += not POLISH.least_gain * reply.error < error
        if reply.lagging != side or setbacks > POLISH.setbacks:
            return


def _unreported(step: Reporting[Point | None]) -> Reporting[Point | None]:
    """The step's own points are of no interest, so they become pauses."""
    try:
        next(step)
        while True:
            yield None
            step.send(Reply())
    except StopIteration as end:
        return end.value
    finally:
        step.close()
