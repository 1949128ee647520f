"""The right-hand sides of Newton's directions and of their correctors, and what follows from their solutions.

Each linear system is solved in place, in the head of a vector whose tail holds the pull in ds = -pull - give dy.
"""

from typing import NamedTuple

from agppa_kernels.barrier.layout import (
    DUAL,
    Iterate,
    Layout,
    Residuals,
    Share,
    Span,
    block_from,
    bounds_of,
    dual_of,
    entries_of,
    signed_as,
)
from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.runtime.jit import vector_inlined, vector_kernel

WEIGHTS = 1 / 3, 2 / 3, 1.0, 1.5  # that a corrector may get
# The survey of a direction: the fastest relative fall of a t with its bound, the same for z, the sums of z dt, t dz and
# dt dz, and the squares of dx, dy, x + dx and y + dy.
T_FALL, T_BLOCKER, Z_FALL, Z_BLOCKER, Z_DT, T_DZ, DT_DZ, DX, DY, NEW_X, NEW_Y, SURVEY = range(12)


class Corrector(NamedTuple):
    """A change to a direction that leaves its residuals alone, and adds ``wanted`` to z dt + t dz."""

    v: Vec
    wanted: Vec


class Aim(NamedTuple):
    """After steps of these lengths, each t z should lie between ``low`` and ``high``."""

    primal: float
    dual: float
    low: float
    high: float


@vector_inlined
def _eliminate_activities(layout: Layout, give: Vec, rhs: Vec, tail: Span) -> None:
    for j in entries_of(tail):
        rhs[j] *= give[j]
        rhs[dual_of(layout, j)] -= rhs[j]


@vector_inlined
def _recover_activities(layout: Layout, give: Vec, change: Vec, tail: Span) -> None:
    for j in entries_of(tail):
        change[j] = -change[j] - give[j] * change[dual_of(layout, j)]


@vector_inlined
def _note_fall(own: Vec, change: Vec, block: Span, survey: Vec, place: int) -> None:
    """Few blocks hold a new record, so a loop that vectorises looks for one first."""
    fall = survey[place]
    records = 0
    for k in bounds_of(block):
        records += -change[k] > fall * own[k]
    if records:
        for k in bounds_of(block):
            if -change[k] > survey[place] * own[k]:
                survey[place] = -change[k] / own[k]
                survey[place + 1] = k


@vector_inlined
def _survey_block(layout: Layout, at: Iterate, change: Iterate, block: Span, survey: Vec) -> None:
    z_dt = t_dz = dt_dz = 0.0
    for k in bounds_of(block):
        z_dt += at.z[k] * change.t[k]
        t_dz += at.t[k] * change.z[k]
        dt_dz += change.t[k] * change.z[k]
    survey[Z_DT] += z_dt
    survey[T_DZ] += t_dz
    survey[DT_DZ] += dt_dz
    _note_fall(at.t, change.t, block, survey, T_FALL)
    _note_fall(at.z, change.z, block, survey, Z_FALL)
    if block.first < layout.kinds.size - layout.rows.size:
        dx = dy = new_x = new_y = 0.0
        for j in entries_of(block):
            is_dual, moved, reached = layout.kinds[j] == DUAL, change.v[j] ** 2, (at.v[j] + change.v[j]) ** 2
            dx, new_x = dx + (0.0 if is_dual else moved), new_x + (0.0 if is_dual else reached)
            dy, new_y = dy + (moved if is_dual else 0.0), new_y + (reached if is_dual else 0.0)
        survey[DX] += dx
        survey[DY] += dy
        survey[NEW_X] += new_x
        survey[NEW_Y] += new_y


@vector_kernel
def condense(
    layout: Layout, at: Iterate, residuals: Residuals, change: Iterate, target: float, second: float, share: Share
) -> None:
    """Begin the direction that has t z + z dt + t dz = target - second dt dz, for the dt and dz of the last one.

    That right side waits in the place of dz.
    """
    rhs, wanted = change.v, change.z
    for span in (share.head, share.tail):
        block = Span(0, span.first, 0, span.low)
        while block.stop < span.stop:
            block = block_from(layout, span, block.stop, block.high)
            for j in entries_of(block):
                rhs[j] = residuals.equations[j]
            for k in bounds_of(block):
                wanted[k] = own = target - (second * change.t[k] * change.z[k] if second else 0.0)
                rhs[layout.variable[k]] -= signed_as(
                    layout, k, (own - at.z[k] * residuals.slack[k]) / at.t[k] - at.z[k]
                )
    _eliminate_activities(layout, residuals.diagonal, rhs, share.tail)


@vector_kernel
def expand(layout: Layout, at: Iterate, residuals: Residuals, change: Iterate, share: Share, survey: Vec) -> None:
    """Complete that direction, once its linear system is solved."""
    survey[:] = 0.0
    _recover_activities(layout, residuals.diagonal, change.v, share.tail)
    for span in (share.head, share.tail):
        block = Span(0, span.first, 0, span.low)
        while block.stop < span.stop:
            block = block_from(layout, span, block.stop, block.high)
            for k in bounds_of(block):
                change.t[k] = dt = signed_as(layout, k, change.v[layout.variable[k]]) + residuals.slack[k]
                change.z[k] = (change.z[k] - at.z[k] * dt) / at.t[k] - at.z[k]
            _survey_block(layout, at, change, block, survey)


@vector_kernel
def recentre(
    layout: Layout, at: Iterate, give: Vec, change: Iterate, aim: Aim, corrector: Corrector, share: Share
) -> None:
    """Begin the corrector that would meet the aim, but lowers no t z by more than ``aim.high``."""
    rhs, wanted = corrector
    for span in (share.head, share.tail):
        block = Span(0, span.first, 0, span.low)
        while block.stop < span.stop:
            block = block_from(layout, span, block.stop, block.high)
            for j in entries_of(block):
                rhs[j] = 0.0
            for k in bounds_of(block):
                product = (at.t[k] + aim.primal * change.t[k]) * (at.z[k] + aim.dual * change.z[k])
                lack, excess = aim.low - product, product - aim.high
                excess = excess if excess < aim.high else aim.high
                wanted[k] = (lack if lack > 0 else 0.0) - (excess if excess > 0 else 0.0)
            for k in bounds_of(block):
                rhs[layout.variable[k]] -= signed_as(layout, k, wanted[k] / at.t[k])
    _eliminate_activities(layout, give, rhs, share.tail)


@vector_inlined
def _note_weighted_falls(own: float, old: float, added: float, slowest: float, falls: Vec) -> float:
    """``slowest`` is the least of the ``falls``, which few entries exceed. Returns it as it is afterwards."""
    if not min(old, old + WEIGHTS[3] * added) < -slowest * own:
        return slowest
    fall, rate = -old / own, -added / own
    for index in range(4):
        falls[index] = max(falls[index], fall + WEIGHTS[index] * rate)
    return min(min(falls[0], falls[1]), min(falls[2], falls[3]))


@vector_kernel
def weigh(
    layout: Layout,
    at: Iterate,
    give: Vec,
    change: Iterate,
    corrector: Corrector,
    least: float,
    share: Share,
    falls: Vec,
) -> None:
    """For each of the WEIGHTS on a solved corrector, the fastest relative fall of a t, and then the same for z.

    A slower fall than ``least`` counts as that. The corrector's dz takes the place of what it wanted.
    """
    falls[:] = least
    of_t, of_z = falls[:4], falls[4:8]
    slowest_t = slowest_z = least
    _recover_activities(layout, give, corrector.v, share.tail)
    for span in (share.head, share.tail):
        for k in bounds_of(span):
            dt = signed_as(layout, k, corrector.v[layout.variable[k]])
            corrector.wanted[k] = dz = (corrector.wanted[k] - at.z[k] * dt) / at.t[k]
            slowest_t = _note_weighted_falls(at.t[k], change.t[k], dt, slowest_t, of_t)
            slowest_z = _note_weighted_falls(at.z[k], change.z[k], dz, slowest_z, of_z)


@vector_kernel
def add_corrector(
    layout: Layout,
    at: Iterate,
    change: Iterate,
    corrector: Corrector,
    primal: float,
    dual: float,
    share: Share,
    survey: Vec,
) -> None:
    """Add a weighed corrector to the direction, with these weights on its primal and its dual part."""
    survey[:] = 0.0
    for span in (share.head, share.tail):
        block = Span(0, span.first, 0, span.low)
        while block.stop < span.stop:
            block = block_from(layout, span, block.stop, block.high)
            for j in entries_of(block):
                change.v[j] += (dual if layout.kinds[j] == DUAL else primal) * corrector.v[j]
            for k in bounds_of(block):
                change.t[k] += primal * signed_as(layout, k, corrector.v[layout.variable[k]])
                change.z[k] += dual * corrector.wanted[k]
            _survey_block(layout, at, change, block, survey)
