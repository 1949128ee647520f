"""Whether a point is good enough, and whether a solve is over: pure functions of measured numbers."""

import math
from typing import NamedTuple

from agppa_cli.lp.accuracy.relative_errors import LINE_TOLS
from agppa_cli.lp.certificates import Kind
from agppa_cli.lp.residuals import Measurement, Residuals
from agppa_cli.solver.control.tuning import SCHEDULING
from agppa_cli.solver.method import Side
from agppa_cli.solver.result import Status

# Within the first multiple of the tolerance, a method is told which side lags. Errors below the second count as that.
NEAR_TOLS, MET_TOLS = 1000.0, 0.3
WORTH_TOLS = 2.0  # what the terms of a side may be worth, if the other side alone is to close the gap


class Errors(NamedTuple):
    """Of one point, all relative. The paper preset has only the first."""

    residual: float  # E2, or the chosen residual if that is larger
    row: float = 0.0  # of the worst one, over its own terms
    column: float = 0.0
    worth: float = 0.0  # what the violations are worth, over |c'x|
    worth_in_total: float = 0.0  # the same over the objective with its constant
    gap: float = 0.0  # over the two objectives, without the 1 that E2 adds to them


class Grade(NamedTuple):
    """The smaller grade is the better point."""

    rejected: bool
    score: float  # an accepted point whose score is within the tolerance ends the solve
    error: float  # within the tolerance just if the point is accepted


NO_POINT = Grade(True, math.inf, math.inf)


def grade(errors: Errors, tol: float) -> Grade:
    if not all(map(math.isfinite, errors)):
        return NO_POINT
    error = max(errors.residual, errors.gap, max(errors.row, errors.column, errors.worth) / LINE_TOLS)
    if error > tol:
        return Grade(True, error, error)
    return Grade(False, max(errors.residual, errors.gap, errors.worth_in_total / SCHEDULING.worth_tols), error)


def imbalance(residuals: Residuals, dual_share: float, errors: Errors, tol: float) -> float:
    """The primal violations over the dual ones, each by its strictest test; 1 while the point is far off.

    A reduced cost that a bound absorbs shows only in the gap, so each side also answers for its share of that.
    """
    if max(errors.residual, errors.gap) > NEAR_TOLS * tol:
        return 1.0
    gap = max(residuals.gap, errors.gap)
    primal = max(residuals.primal, errors.row / LINE_TOLS, (1 - dual_share) * gap, MET_TOLS * tol)
    return primal / max(residuals.dual, errors.column / LINE_TOLS, dual_share * gap, MET_TOLS * tol)


def lagging_side(measured: Measurement, errors: Errors, tol: float) -> Side | None:
    """The side whose violations are too large, if the other's would pass, with all its terms of the gap."""
    primal = max(measured.residuals.primal, errors.row / LINE_TOLS)
    dual = max(measured.residuals.dual, errors.column / LINE_TOLS)
    if not min(primal, dual) <= tol < max(primal, dual) <= NEAR_TOLS * tol:
        return None
    allowed = WORTH_TOLS * tol * (1 + abs(measured.primal_value) + abs(measured.dual_value))
    if primal <= tol:
        return "y" if measured.row_worth <= allowed else None
    return "x" if measured.column_worth <= allowed else None


def is_final(best: Grade, tol: float, effort: float, effort_when_accepted: float) -> bool:
    """Whether the best point is accepted, and needs or deserves no more work."""
    last_effort = SCHEDULING.polish_growth * effort_when_accepted + SCHEDULING.polish_effort
    return not best.rejected and (best.score <= tol or effort > last_effort)


def final_status(certificate: Kind | None, accepted: bool, limit: Status | None) -> Status:
    """Of a loop that has ended."""
    if certificate:
        return "infeasible_or_unbounded" if certificate == "ray" else "infeasible"
    return "optimal" if accepted else limit or "stalled"
