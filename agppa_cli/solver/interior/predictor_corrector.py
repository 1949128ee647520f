"""One iteration's move: Mehrotra's predictor and corrector, Gondzio's correctors, and the step lengths."""

from typing import NamedTuple

from agppa_cli.solver.interior.newton import Direction, Linearisation, Side
from agppa_cli.solver.interior.tuning import INTERIOR
from agppa_cli.system.tasks import Task
from agppa_kernels.barrier.directions import WEIGHTS, Aim
from agppa_kernels.runtime.arrays import Vec

BY_PREFERENCE = sorted(range(len(WEIGHTS)), key=lambda index: abs(WEIGHTS[index] - 1))


class Move(NamedTuple):
    direction: Direction
    primal: float  # the step length for x, s and t
    dual: float  # for y and z


def next_move(here: Linearisation, correctors: int) -> Task[Move]:
    if not here.gap:
        return Move((yield from here.direction()), 1.0, 1.0)
    direction, target = yield from _predict_and_correct(here)
    direction = yield from _recentred(here, direction, target, correctors)
    at, change = here.workspace.at, here.workspace.change
    primal, dual = _reach(direction)
    left = INTERIOR.blocking_share * here.gap_after(direction, primal, dual) / at.t.size
    primal, dual = (
        _length(direction.primal, at.t, (at.z, change.z), dual, left),
        _length(direction.dual, at.z, (at.t, change.t), primal, left),
    )
    if _coupled(here, direction):
        primal = dual = min(primal, dual)
    return Move(direction, primal, dual)


def _reach(direction: Direction) -> tuple[float, float]:
    return min(direction.primal.longest, 1.0), min(direction.dual.longest, 1.0)


def _predict_and_correct(here: Linearisation) -> Task[tuple[Direction, float]]:
    """The corrected direction, and its target for t z."""
    predictor = yield from here.direction(rough=True)
    primal, dual = _reach(predictor)
    shrinkage = min(here.gap_after(predictor, primal, dual) / here.gap, 1.0)
    centring = min(max(shrinkage**3, INTERIOR.least_centring), INTERIOR.most_centring)
    target = here.mu * min(max(centring, _unsettled(here, predictor) / here.gap), 1.0)
    return (yield from here.direction(target, second_order=1.0)), target


def _unsettled(here: Linearisation, direction: Direction) -> float:
    """What the residuals that outlast this direction are worth, at the point that it leads to.

    The gap must not fall below that. A residual of 1e-8 may need duals of 1e6, and once the slacks and multipliers have
    settled on the wrong face, no step is long enough to get there.
    """
    primal, dual = here.held_back(direction)
    return min(primal, here.primal_norm) * direction.new_y + min(dual, here.dual_norm) * direction.new_x


def _recentred(here: Linearisation, direction: Direction, target: float, correctors: int) -> Task[Direction]:
    """Each corrector gets the weights that allow the longest primal and dual steps, after Colombo and Gondzio."""
    factor, added = INTERIOR.ambition
    for _ in range(correctors):
        primal, dual = _reach(direction)
        if min(primal, dual) > INTERIOR.long_step:
            break
        aims = min(factor * primal + added, 1.0), min(factor * dual + added, 1.0)
        falls = yield from here.corrector(Aim(*aims, *(share * target for share in INTERIOR.box)))
        is_free = not _coupled(here, direction)
        new_primal, primal_weight = _best_weight(falls.primal, direction.primal, is_free)
        new_dual, dual_weight = _best_weight(falls.dual, direction.dual, is_free)
        if new_primal * new_dual > primal * dual:
            direction = here.corrected(primal_weight, dual_weight, max(direction.inaccuracy, falls.inaccuracy))
        if not new_primal * new_dual > INTERIOR.gain * primal * dual:
            break
    return direction


def _best_weight(falls: list[float], without: Side, is_free: bool) -> tuple[float, float]:
    """The longest step up to 1 that a corrector allows on one side, and its weight, which is 1 unless ``is_free``."""
    best = min(BY_PREFERENCE, key=falls.__getitem__) if is_free else BY_PREFERENCE[0]
    if is_free and not falls[best] * min(without.longest, 1 / INTERIOR.ample_fall) <= 1:
        return min(without.longest, 1.0), 0.0
    return min(1 / falls[best], 1.0), WEIGHTS[best]


def _length(side: Side, own: Vec, partner: tuple[Vec, Vec], reach: float, left: float) -> float:
    """Mehrotra's rule: stop where the blocking entry times its partner, after a step of ``reach``, is ``left``.

    The partner comes with its change.
    """
    longest, k = side
    if longest * INTERIOR.fractions[0] >= 1:
        return 1.0
    product = float(own[k] * (partner[0][k] + reach * partner[1][k]))
    fraction = 1 - left / product if product > left else 0.0
    return min(1.0, longest * min(max(INTERIOR.fractions[0], fraction), INTERIOR.fractions[1]))


def _coupled(here: Linearisation, direction: Direction) -> bool:
    """Whether the proximal terms are so strong that unequal step lengths could add to the residuals.

    Through Q they can too, but the longer steps are worth more than that.
    """
    x_pull, y_pull = direction.dx / here.step.sigma_x, direction.dy / here.step.sigma_y
    return x_pull > max(here.dual_norm, INTERIOR.no_pull) or y_pull > max(here.primal_norm, INTERIOR.no_pull)
