"""Which method runs next: a pure function of measured numbers."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from agppa_cli.solver.control.turns import (
    COLD_SIMPLEX,
    FIRST_ORDER,
    TURN_GAIN,
    Record,
    has_allowance,
    is_promising,
    next_turn,
)

SMALL_COST = 2e8  # an interior solve this cheap starts at once
# Planning is wasted on a model that is nearly solved, so it waits until the first share of the guessed cost is spent;
# or the second, if APPROX is not on course for the third share of the digits at the cost of planning.
UNPLANNED_SHARE, HOPELESS_SHARE, HOPELESS_DIGITS = 0.25, 0.1, 0.15
RIVAL_SHARE = 0.04  # with threads, planning and then the interior method run beside the others from this share on
EARLY_PIVOTS = 0.6  # the most that pivots from the slack basis may have of the effort until then

# A first-order method has stalled if the error did not halve while the effort grew by this factor, up to both floors.
STALL_WINDOW, STALL_PASSES, STALL_EFFORT = 30.0, 2e5, 3e9
SMALL_STALL_EFFORT = 5e8  # the one floor where pivots are cheap, and so are a better use of the time

SHARPENING_POINTS = 5  # the interior method reports at most this many accepted points on its way to a sharp one
OVERDUE = 2.0  # where pivots are cheap, they take over once the interior method has cost this many times its forecast
# On a large model, "auto" spends on the vertex about a second's work, or this share of the solve if that is more.
# A unit of work takes longer in pivots than in a heavy factorisation, so the share comes to a quarter of the time.
VERTEX_EFFORT, VERTEX_SHARE = 6e8, 0.13
# Pivots from a given basis get the larger of these, which is about what a solve from the start takes.
WARM_EFFORT, WARM_PASSES = 3e8, 3000


class Situation(NamedTuple):
    """Efforts and costs are in the units of ``Usage``."""

    only: str | None  # the method that the user asked for
    running: str = ""
    has_run: tuple[str, ...] = ()  # before the running one
    stalled: tuple[str, ...] = ()
    effort: float = 0.0
    own_effort: float = 0.0  # since the running method took over
    pass_work: float = 1.0
    # The best point.
    accepted: bool = False
    lost_accuracy: bool = False  # postsolve spoils it, so after a stall the model is better solved as read
    final: bool = False  # accepted, and not worth more iterations
    sharp: bool = False  # near enough to optimal that pivots are cheaper than interior iterations
    effort_when_accepted: float = math.inf
    accepted_points: int = 0  # of the running method
    # The interior method.
    planned: bool = False  # whether its factor has been ordered
    planning_cost: float = 0.0  # a forecast of that
    interior_cost: float = math.inf  # a guess until then; infinite if it has stalled or does not fit
    interior_effort: float = math.inf  # that cost with the interpreter's share
    has_threads: bool = False  # so it can be planned and run beside another method
    rival_error: float = math.inf  # of its latest point there, over the tolerance
    # The methods that take turns before it, but for those that have stalled.
    records: Mapping[str, Record] = MappingProxyType({})
    stall_gain: float = math.inf  # the factor by which the best error fell in the last STALL_WINDOW
    # Pivoting.
    vertex: str = "off"
    may_rescue: bool = False
    cheap_pivots: bool = False  # the model is small or medium
    vertex_cost: float = math.inf  # a forecast, once a point is accepted


class Choice(NamedTuple):
    method: str | None  # None ends the solve; after "ordering" the question is asked again
    reason: str = ""


STALLED, SLOW = "it stalled", "progress is slow"
ORDERING, SIMPLEX, STOP = Choice("ordering"), Choice("simplex"), Choice(None)


def next_method(now: Situation) -> Choice:
    if now.only == "simplex":  # from the user's basis
        spent = now.effort > max(WARM_EFFORT, WARM_PASSES * now.pass_work)
        return STOP if spent or "simplex" in now.stalled else SIMPLEX
    if now.running == "simplex":
        return _while_pivoting(now)
    if now.running == "interior":
        return _while_interior(now)
    if now.rival_error <= 1 and "interior" not in (*now.has_run, *now.stalled):
        return Choice("interior", "that has finished first")
    if now.final:
        return SIMPLEX if _wants_vertex(now) else STOP
    if not now.running:
        return _first(now)
    if now.running in now.stalled and now.running != COLD_SIMPLEX:
        return _after_stall(now)
    if _is_stagnant(now) and now.running != COLD_SIMPLEX:
        return _after_stall(now) if now.interior_cost < math.inf or _may_pivot(now) else STOP
    return Choice(now.running) if now.only else _by_turns(now)


def rival_of(now: Situation, running: str) -> str:
    """What a second thread should do beside the running method. If nothing, it shares that method's work."""
    if not now.has_threads or now.only or now.accepted or running not in now.records or "interior" in now.has_run:
        return ""
    record = now.records[running]
    does_well = running in FIRST_ORDER and (record.gain >= TURN_GAIN or is_promising(record, now.interior_cost))
    if does_well or now.effort < RIVAL_SHARE * now.interior_cost:
        return ""
    return "interior" if now.planned else "ordering"


def _by_turns(now: Situation) -> Choice:
    promising = now.running in FIRST_ORDER and is_promising(now.records[now.running], now.interior_cost)
    expected = HOPELESS_DIGITS * min(now.effort / max(now.planning_cost, 1.0), 1.0) ** 2
    share = HOPELESS_SHARE if now.records.get("approx", Record()).digits < expected else UNPLANNED_SHARE
    if not (now.planned or promising) and now.effort >= share * now.interior_cost:
        record = now.records.get(COLD_SIMPLEX)  # where pivots win, they tend to cost less than the ordering
        in_turn = record and record.effort < EARLY_PIVOTS * now.effort
        if record and in_turn and has_allowance(COLD_SIMPLEX, record, now.interior_cost, now.pass_work):
            return Choice(COLD_SIMPLEX, "" if now.running == COLD_SIMPLEX else SLOW)
        if not now.has_threads:
            return ORDERING
    name = next_turn(now.running, now.records, now.interior_cost, now.pass_work, now.planned)
    if name is None or name in now.stalled:
        return _interior(now, "that promises to be cheaper") if now.interior_cost < math.inf else _after_stall(now)
    return Choice(name, "" if name == now.running else SLOW)


def _first(now: Situation) -> Choice:
    if now.only == "interior":
        return _interior(now) if now.interior_cost < math.inf else Choice("approx")
    if now.only:
        return Choice(now.only)
    return _interior(now) if now.interior_cost < SMALL_COST else Choice("approx")


def _while_interior(now: Situation) -> Choice:
    if "interior" in now.stalled:
        return _after_stall(now)
    if now.interior_cost == math.inf:
        return Choice("approx", "it does not fit")
    overdue = now.own_effort > OVERDUE * now.interior_effort
    if _wants_vertex(now):
        if now.sharp or now.accepted_points >= SHARPENING_POINTS or (now.accepted and overdue):
            return SIMPLEX
    elif now.final:
        return STOP
    if overdue and now.cheap_pivots and _may_pivot(now) and not now.accepted:
        return Choice("simplex", SLOW)
    return _interior(now)


def _while_pivoting(now: Situation) -> Choice:
    has_stalled = "simplex" in now.stalled
    if now.accepted and not _must_have_vertex(now):
        spent = now.effort - now.effort_when_accepted > _vertex_allowance(now)
        return STOP if has_stalled or spent else SIMPLEX
    could_sharpen = not now.only and "interior" not in now.has_run and now.interior_cost < math.inf
    if could_sharpen and (has_stalled or now.own_effort > now.interior_effort):
        return _interior(now, "a sharper point needs fewer pivots")
    if has_stalled:
        return _after_stall(now)
    had_its_turn = not now.cheap_pivots and now.own_effort > max(VERTEX_EFFORT, now.effort - now.own_effort)
    if (
        had_its_turn
        and not (now.only or now.accepted or "simplex" in now.has_run)
        and (other := _other_first_order(now))
    ):
        return Choice(other, SLOW)
    return SIMPLEX


def _after_stall(now: Situation) -> Choice:
    if now.accepted:
        return SIMPLEX if _wants_vertex(now) else STOP
    if now.interior_cost < math.inf:
        return STOP if now.lost_accuracy else _interior(now, STALLED)
    if _may_pivot(now):
        return Choice("simplex", STALLED)
    if now.only or now.lost_accuracy or (now.cheap_pivots and {"interior", "simplex"} <= set(now.stalled)):
        return STOP  # no first-order method is more accurate than those two
    return Choice(_other_first_order(now), STALLED)


def _may_pivot(now: Situation) -> bool:
    return now.may_rescue and "simplex" not in now.stalled


def _must_have_vertex(now: Situation) -> bool:
    return now.vertex == "on" or (now.vertex == "auto" and now.cheap_pivots)


def _wants_vertex(now: Situation) -> bool:
    affordable = now.vertex == "auto" and now.accepted and now.vertex_cost <= _vertex_allowance(now)
    return (_must_have_vertex(now) or affordable) and "simplex" not in now.stalled


def _vertex_allowance(now: Situation) -> float:
    return max(VERTEX_EFFORT, VERTEX_SHARE * now.effort_when_accepted)


def _is_stagnant(now: Situation) -> bool:
    small = now.cheap_pivots and now.may_rescue
    return now.stall_gain < 2 and now.effort > (
        SMALL_STALL_EFFORT if small else max(STALL_PASSES * now.pass_work, STALL_EFFORT)
    )


def _interior(now: Situation, reason: str = "") -> Choice:
    """The case for it is made on the guessed cost first, as ordering takes time and memory too."""
    return Choice("interior", reason) if now.planned else ORDERING


def _other_first_order(now: Situation) -> str | None:
    return next((name for name in FIRST_ORDER if name != now.running and name not in now.stalled), None)
