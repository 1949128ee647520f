"""The ways to price a method: by the model's structure, by its own progress, or by how the others fare."""

import math
from collections.abc import Sequence

from agppa_cli.solver.control.attempt import Attempt
from agppa_cli.solver.control.scheduling.record import Account, Pricing, Trait
from agppa_cli.solver.control.scheduling.trend import Trend
from agppa_cli.solver.control.tuning import SCHEDULING, Trust
from agppa_cli.solver.simplex.forecast import basis_bytes, has_cheap_pivots
from agppa_cli.solver.simplex.method import Pivoting
from agppa_cli.solver.state import State, pack, part
from agppa_cli.solver.usage import CALL_EFFORT


class ByFactor(Pricing):
    """For a method whose cost follows from its factor: a guess at first, and a forecast once that is ordered.

    Such a method is sure to finish, so its price is the work that is left. Past its forecast, that is taken to be a
    share of the work that it has done.
    """

    def __init__(self, attempt: Attempt) -> None:
        self._ordering = attempt.ordering

    def price(self, own: Account, peers: Sequence[Account]) -> float:
        ordering = self._ordering
        if ordering.forecast == math.inf:
            return max(ordering.guess, SCHEDULING.ordering_multiple * own.spent)
        return max(ordering.forecast - own.spent, SCHEDULING.overrun_share * own.spent)

    def export_state(self) -> State:
        return pack(forecast=self._ordering.forecast)

    def restore_state(self, state: State) -> None:
        self._ordering.forecast = float(state.get("forecast", math.inf))


class ByProgress(Pricing):
    """For a method that is very fast on some models, when nothing but its own progress tells on which.

    Such forecasts are hopeful, so the effort so far is added to them.
    So that a bad forecast is never final, the price has a ceiling that rises with the effort that the method has had.
    ``trial_passes`` are the fewest that show any progress.
    Nothing says that the method will finish, so the ``bytes`` that it adds to the solve's raise its price.
    """

    def __init__(self, attempt: Attempt, trend: Trend, trial_passes: float, trust: Trust, bytes: float = 0.0) -> None:
        self._trial = SCHEDULING.least_trial + trial_passes * attempt.pass_work
        self._trust = trust
        growth = max(bytes - SCHEDULING.free_bytes, 0) / attempt.context.own_bytes
        self._memory_factor = (1 + growth) ** 2 if growth <= SCHEDULING.most_growth else math.inf
        self._trend = trend

    def price(self, own: Account, peers: Sequence[Account]) -> float:
        forecast = self._trust.doubt * (own.spent + self._trend.remaining_effort())
        ceiling = self._trust.ceiling * (self._weighted(own.spent) + self._trial)
        price = min(forecast, ceiling)
        return self._memory_factor * price if price else 0.0

    def _weighted(self, spent: float) -> float:
        return spent

    def export_state(self) -> State:
        return pack(trend=self._trend.export_state())

    def restore_state(self, state: State) -> None:
        if trend := part(state, "trend"):
            self._trend.restore_state(trend)


class ByError(ByProgress):
    """The distance from the goal is log(the method's least error / the tolerance)."""

    def __init__(self, attempt: Attempt, goes_first: bool = True, trust: Trust = SCHEDULING.in_approx) -> None:
        super().__init__(attempt, Trend(SCHEDULING.error_power), 0.0 if goes_first else SCHEDULING.second_trial, trust)
        self._tol = attempt.options.tol
        self._error = math.inf
        self._incumbent = attempt.incumbent
        self._patience = SCHEDULING.stall_passes * (attempt.pass_work + CALL_EFFORT)
        if attempt.options.rules.mixes_methods and has_cheap_pivots(attempt.program):
            self._patience = SCHEDULING.small_stall_effort

    def hear(self, error: float) -> None:
        self._error = min(self._error, error)

    def end_turn(self, own: Account) -> bool:
        self._error = max(self._error, self._incumbent.grade.error)  # a smaller one was an estimate that proved wrong
        if self._error < math.inf:
            self._trend.record(own.spent, math.log(max(self._error / self._tol, 1.0)))
        return own.spent > self._patience and self._trend.fall(SCHEDULING.stall_window) < math.log(2)


class ByViolations(ByProgress):
    """For pivots: the distance from the goal is the number of variables that violate a bound."""

    def __init__(self, attempt: Attempt) -> None:
        A = attempt.program.pattern
        set_up = SCHEDULING.basis_line_effort * sum(A.shape) / max(attempt.pass_work, 1)
        super().__init__(attempt, Trend(1.0), max(SCHEDULING.pivot_trial, set_up), SCHEDULING.in_pivots, basis_bytes(A))

    def _weighted(self, spent: float) -> float:
        return spent * min(max(spent / SCHEDULING.cheap_pivot_effort, 1.0), self._trust.doubt)

    def end_turn(self, own: Account) -> bool:
        if isinstance(own.running, Pivoting) and (violations := own.running.violations):
            self._trend.record(own.spent, violations)
        return False


class AsRescue(Pricing):
    """For an exact finish, which gets a turn once a method with the ``rescued`` trait has stalled.

    With ``when_overdue``, a small model also gives it one when the method with a factor is far beyond its forecast.
    """

    def __init__(self, attempt: Attempt, rescued: Trait, when_overdue: bool) -> None:
        self._attempt = attempt
        self._rescued = rescued
        self._when_overdue = when_overdue

    def price(self, own: Account, peers: Sequence[Account]) -> float:
        if own.has_begun or any(self._needs_rescue(peer) for peer in peers):
            return SCHEDULING.overrun_share * own.spent  # as a late interior method's is, so the two get equal shares
        return math.inf

    def _needs_rescue(self, peer: Account) -> bool:
        attempt = self._attempt
        if peer.stalled:
            return peer.has(self._rescued)
        is_watched = self._when_overdue and peer.has(Trait.SHARPENS) and has_cheap_pivots(attempt.program)
        return is_watched and peer.spent > SCHEDULING.overdue * attempt.ordering.forecast
