"""Algorithm 1: proximal steps at one sigma for as long as they shrink at the rate rho, then a larger sigma."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields

from agppa_cli.lp.model import Point, StowedPoint
from agppa_cli.lp.residuals import distance, norm
from agppa_cli.solver.failures import in_range
from agppa_cli.solver.method import Candidate, Direction, Reply, Reporting
from agppa_cli.solver.proximal.parameters import Parameters
from agppa_cli.solver.proximal.polishing import Polishing
from agppa_cli.solver.proximal.step import InnerSolver, Step
from agppa_cli.solver.state import State, pack, part
from agppa_cli.solver.usage import Usage

SIGMA_RANGE = 1e14  # past this multiple of the first sigma, the proximal terms drown in rounding errors
STUCK_FACTOR = 10.0  # on the weight, in favour of the side that moves, when the other has not moved at all
MOST_IMBALANCE = 30.0  # that one change of the weight makes up for
LARGEST_WEIGHT = 1e12  # without an optimum the weight runs away, and sigma times it must fit in a float32
SQUARE = 10.0  # up to this ratio of its sides, the shape of a program leaves a cautious first weight at 1
BOLDEST = 25.0  # of a first weight, as the best one of a very wide or tall program may lie far from its shape
STEADY = 0.9  # steps tend to a certificate if there is no optimum; try those this long, relative to the one before
RESTART_SLACK = 10.0  # the tuned preset goes on from the last point unless its error is this many times the best


@dataclass
class Position:
    """Where Algorithm 1 stands. A stage is the run of steps at one sigma."""

    z: Point
    stage_start: StowedPoint
    best: StowedPoint  # argmin of the error over the stage
    best_error: float
    start_error: float
    sigma: float
    eta: float
    looseness: float  # the factor on delta
    weight: float = 1.0
    t: int = 0
    length_bound: float = math.inf  # min over j < t of rho^(t - j) ||z_(j+1) - z_j||
    last_length: float = 0.0


class OuterLoop:
    """If it is given a way to make a ``new_solver``, it polishes points that lack only one side."""

    def __init__(
        self,
        solver: InnerSolver,
        parameters: Parameters,
        adapts: bool,
        usage: Usage,
        start: Point,
        new_solver: Callable[[], InnerSolver] | None = None,
    ) -> None:
        self.solver = solver
        self._new_solver = new_solver
        self._polishing = Polishing()
        self._parameters = parameters
        self._adapts = adapts
        self._usage = usage
        self._sigma0 = parameters.sigma0 or solver.first_sigma()
        kept = StowedPoint.of(start)
        self._at = Position(start, kept, kept, math.inf, math.inf, self._sigma0, parameters.eta0, parameters.looseness)
        if adapts:
            self._at.weight = first_weight(start, bold_weight if new_solver else cautious_weight)

    def run(self) -> Reporting[None]:
        p = self._parameters
        at = self._at
        while at.sigma <= SIGMA_RANGE * self._sigma0:
            step = Step(at.z, at.sigma, at.weight, at.eta * (1 + at.t) ** -p.varsigma, p.delta * at.looseness)
            w = yield from self._proximal_point(step)
            if w is None:
                return
            reply = yield Candidate(w)
            length = p.gamma * step.length(w)  # ||z+ - z||_M
            if not 0 < length < math.inf:
                return
            yield from self._directions(w, length)
            self._move_towards(w, length, reply.error)
            # Past C, steps are too slow, which proves sigma < alpha kappa. Cheap ones are not worth waiting for that.
            if length > (1.0 if self.solver.step_was_cheap else p.C) * at.length_bound:
                self._next_stage(reply)
            else:
                at.t += 1
                at.length_bound = p.rho * min(at.length_bound, length)
            if self._new_solver and self._polishing.is_due(reply):
                reached = StowedPoint.of(w)
                polishing = self._polishing.steps(self._new_solver(), reached, step, reply)
                del w, step
                self.solver = self._new_solver()  # these two lines leave the memory of the last step to the polishing
                yield from polishing

    def _proximal_point(self, step: Step) -> Reporting[Point | None]:
        usage = self._usage
        in_range("sigma for x", step.sigma_x)
        in_range("sigma for y", step.sigma_y)
        usage.begin_step(step.sigma)
        w = yield from self.solver.proximal_step(step)
        usage.steps += w is not None
        usage.step_under_way = False
        return w

    def _directions(self, w: Point, length: float) -> Reporting[None]:
        at = self._at
        if length >= STEADY * at.last_length:
            yield Direction(Point(w.x - at.z.x, w.y - at.z.y))
            if at.looseness == 1:  # the residual has stopped falling, or the paper preset runs
                yield Direction(w)  # the sum of all steps, whose errors cancel

    def _move_towards(self, w: Point, length: float, error: float) -> None:
        """z+ = gamma w + (1 - gamma) z"""
        at = self._at
        gamma = self._parameters.gamma
        at.z = w if gamma == 1 else Point(*(gamma * new + (1 - gamma) * old for new, old in zip(w, at.z, strict=True)))
        at.last_length = length
        if error < at.best_error:
            at.best = StowedPoint.of(w)
            at.best_error = error

    def _next_stage(self, last: Reply) -> None:
        p = self._parameters
        at = self._at
        if self._adapts:
            at.weight = leaning_weight(balanced_weight(at.weight, at.stage_start.whole(), at.z), last.imbalance)
        if at.best_error >= at.start_error:
            at.looseness = max(1.0, at.looseness / 2)
        if not self._adapts or last.error > RESTART_SLACK * at.best_error:
            at.z = at.best.whole()
        else:
            at.best = StowedPoint.of(at.z)
            at.best_error = last.error
        at.start_error = at.best_error
        at.stage_start = at.best
        at.t = 0
        at.length_bound = math.inf
        at.last_length = math.inf
        at.sigma *= p.rho_sigma
        at.eta *= p.rho_eta

    def export_state(self) -> State:
        at = self._at
        return pack(
            **vars(at) | {"stage_start": at.stage_start.whole(), "best": at.best.whole()},
            solver=self.solver.export_state(),
        )

    def restore_state(self, state: State) -> None:
        for field in fields(Position):
            value = state[field.name].item() if field.type in (int, float) else Point(**part(state, field.name))
            setattr(self._at, field.name, StowedPoint.of(value) if field.type is StowedPoint else value)
        self.solver.restore_state(part(state, "solver"))


def first_weight(start: Point, by_shape: Callable[[float], float]) -> float:
    """The weight at which a warm start's x and y have the same M-norm.

    A cold start has only the shape to go by, which is the rows over the columns. The solution of a wide program rests
    on a few of its columns, which the scaling expects to share the rows with all the others, so its x is large. In a
    tall one, y is.
    """
    x_norm, y_norm = norm(start.x), norm(start.y)
    if 0 < x_norm < math.inf and y_norm:
        return _limited(y_norm / x_norm)
    return by_shape(max(start.y.size, 1) / max(start.x.size, 1))


def cautious_weight(shape: float) -> float:
    return math.sqrt(shape / min(max(shape, 1 / SQUARE), SQUARE))


def bold_weight(shape: float) -> float:
    """For steps on working sets: it leaves few of the long side off their bounds, even in the first steps."""
    return min(max(shape, 1 / BOLDEST), BOLDEST)


def balanced_weight(weight: float, start: Point, end: Point, share: float = 0.5) -> float:
    """Move the weight this share of the way, in logs, to that at which x and y travelled equally far in the M-norm."""
    x_distance, y_distance = distance(end.x, start.x), distance(end.y, start.y)
    if not 0 < x_distance + y_distance < math.inf:
        return weight
    if x_distance == 0 or y_distance == 0:
        return _limited(weight * STUCK_FACTOR if y_distance else weight / STUCK_FACTOR)
    return _limited(weight * (y_distance / x_distance / weight) ** share)


def leaning_weight(weight: float, imbalance: float) -> float:
    """Favour the side that lags. The violations are about dy / sigma_y and dx / sigma_x: their ratio is ~ weight^-2."""
    return _limited(weight * math.sqrt(min(max(imbalance, 1 / MOST_IMBALANCE), MOST_IMBALANCE)))


def _limited(weight: float) -> float:
    return min(max(weight, 1 / LARGEST_WEIGHT), LARGEST_WEIGHT)
