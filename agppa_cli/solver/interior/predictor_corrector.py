"""One iteration's move: Mehrotra's predictor and corrector, Gondzio's correctors, and the step lengths."""

import math
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.residuals import norm
from agppa_cli.solver.interior.newton import Direction, Linearisation
from agppa_cli.solver.interior.tuning import INTERIOR
from agppa_cli.system.tasks import Task
from agppa_kernels.barrier import WEIGHTS, Iterate, blend, blocking_entry, gap_after, recentre, weighted_falls
from agppa_kernels.runtime.arrays import Vec


class Move(NamedTuple):
    direction: Direction
    primal: float  # the step length for v and t
    dual: float  # for y and z

    def applied_to(self, at: Iterate) -> Iterate:
        change = self.direction.change
        primal = self.primal
        dual = self.dual
        return Iterate(
            at.v + primal * change.v, at.y + dual * change.y, at.t + primal * change.t, at.z + dual * change.z
        )


def next_move(here: Linearisation, correctors: int) -> Task[Move]:
    if not here.gap:
        return Move((yield from here.direction(here.products)), 1.0, 1.0)
    direction, target = yield from _predict_and_correct(here)
    direction = yield from _recentred(here, direction, target, correctors)
    at = here.at
    change = direction.change
    primal, dual = _reach(direction)
    left = INTERIOR.blocking_share * gap_after(at, change, primal, dual) / at.t.size
    t, z = (at.t, change.t), (at.z, change.z)
    primal, dual = _length(direction.primal, t, z, dual, left), _length(direction.dual, z, t, primal, left)
    if _coupled(here, change):
        primal = dual = min(primal, dual)
    return Move(direction, primal, dual)


def _reach(direction: Direction) -> tuple[float, float]:
    return min(direction.primal, 1.0), min(direction.dual, 1.0)


def _predict_and_correct(here: Linearisation) -> Task[tuple[Direction, float]]:
    """The corrected direction, and its target for t z."""
    at = here.at
    predictor = yield from here.direction(-here.products, rough=True)
    primal, dual = _reach(predictor)
    change = predictor.change
    shrinkage = gap_after(at, change, primal, dual) / here.gap
    target = (
        min(max(min(shrinkage, 1.0) ** 3, INTERIOR.least_centring, _unsettled(here, change) / here.gap), 1.0) * here.mu
    )
    reach = min(primal, dual)
    second_order = change.t * change.z * (reach if reach < INTERIOR.blocked else 1.0)
    return (yield from here.direction(target - here.products - second_order)), target


def _unsettled(here: Linearisation, change: Iterate) -> float:
    """What the residuals that outlast this change are worth, at the point that it leads to.

    The gap must not fall below that. A residual of 1e-8 may need duals of 1e6, and once the slacks and multipliers have
    settled on the wrong face, no step is long enough to get there.
    """
    x, y = here.point
    dx, dy = here.variables.point(change)
    primal, dual = here.held_back(change)
    return min(primal, here.primal_norm) * norm(y + dy) + min(dual, here.dual_norm) * norm(x + dx)


def _recentred(here: Linearisation, direction: Direction, target: float, correctors: int) -> Task[Direction]:
    wanted = np.empty_like(here.products)
    for _ in range(correctors):
        primal, dual = _reach(direction)
        if min(primal, dual) > INTERIOR.long_step:
            break
        primal_aim, dual_aim = (
            min(1.0, INTERIOR.ambition[0] * length + INTERIOR.ambition[1]) for length in (primal, dual)
        )
        recentre(
            here.at, direction.change, primal_aim, dual_aim, target / INTERIOR.spread, target * INTERIOR.spread, wanted
        )
        trial = yield from here.direction(wanted)
        if not _coupled(here, trial.change):
            trial = _weighted(here.at, direction, trial)
        new_primal, new_dual = _reach(trial)
        if new_primal * new_dual > primal * dual:
            direction = trial
        if not new_primal * new_dual > INTERIOR.gain * primal * dual:
            break
    return direction


def _weighted(at: Iterate, old: Direction, new: Direction) -> Direction:
    """old + weight (new - old), with the weights for the primal and the dual that allow the longest steps.

    After Colombo and Gondzio. Both directions remove the same residuals, and so does the result. It overwrites ``new``.
    """
    v, y, t, z = new.change
    old_v, old_y, old_t, old_z = old.change
    primal = _weigh(at.t, old.primal, (old_t, old_v), (t, v))
    dual = _weigh(at.z, old.dual, (old_z, old_y), (z, y))
    return Direction(new.change, primal, dual, max(old.inaccuracy, new.inaccuracy))


def _weigh(own: Vec, longest: float, old: tuple[Vec, Vec], new: tuple[Vec, Vec]) -> float:
    """One side of that, with the change of ``own`` first. Returns its longest step, or one that is long enough."""
    falls = (
        *weighted_falls(own, old[0], new[0], INTERIOR.ample_fall),
        max(1 / longest if longest else math.inf, INTERIOR.ample_fall),
    )
    fall, weight = min(zip(falls, (*WEIGHTS, 0.0), strict=True), key=lambda pair: (pair[0], abs(pair[1] - 1)))
    if weight != 1:
        for before, after in zip(old, new, strict=True):
            blend(before, weight, after)
    return 1 / fall


def _length(longest: float, own: tuple[Vec, Vec], partner: tuple[Vec, Vec], reach: float, left: float) -> float:
    """Mehrotra's rule: stop where the blocking entry times its partner, after a step of ``reach``, is ``left``.

    Each side comes with its change.
    """
    if longest * INTERIOR.fractions[0] >= 1:
        return 1.0
    k = blocking_entry(*own)
    product = float(own[0][k] * (partner[0][k] + reach * partner[1][k]))
    fraction = 1 - left / product if product > left else 0.0
    return min(1.0, longest * min(max(INTERIOR.fractions[0], fraction), INTERIOR.fractions[1]))


def _coupled(here: Linearisation, change: Iterate) -> bool:
    """Whether the proximal terms are so strong that unequal step lengths could add to the residuals.

    Through Q they can too, but the longer steps are worth more than that.
    """
    dx, dy = here.variables.point(change)
    x_pull, y_pull = norm(dx) / here.step.sigma_x, norm(dy) / here.step.sigma_y
    return x_pull > max(here.dual_norm, INTERIOR.no_pull) or y_pull > max(here.primal_norm, INTERIOR.no_pull)
