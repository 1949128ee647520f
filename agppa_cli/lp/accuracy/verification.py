"""Judge an answer from a file, which, unlike the solver's own, may break bounds and signs or misstate itself."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.accuracy.beyond_rounding import beyond_rounding
from agppa_cli.lp.accuracy.relative_errors import LINE_TOLS, RelativeErrors
from agppa_cli.lp.accuracy.rounding import without_residue
from agppa_cli.lp.certificates import Certificate, Kind, check_certificate
from agppa_cli.lp.model import Model, Point, Program
from agppa_cli.lp.names import Names
from agppa_cli.lp.residuals import Kkt, finite, project, supported
from agppa_kernels.runtime.arrays import Vec

WORST_SHOWN = 5
UNITLESS_TOLS = {"row": LINE_TOLS, "column": LINE_TOLS, "worth": LINE_TOLS, "own_gap": 1.0}  # times the tolerance


class Violation(NamedTuple):
    name: str
    value: float  # an activity, a column's value, a dual or a reduced cost
    limit: float  # the nearest value allowed
    violation: float


class Line(NamedTuple):
    error: float  # over its own terms
    name: str | None  # of the worst row or column, if any is off


@dataclass(frozen=True)
class PointReport:
    objective: float
    e2: float | None  # None without duals
    errors: dict[str, float]  # relative, each to be held against the tolerance; only those that the file allows
    worst: dict[str, list[Violation]]  # by the error that they cause
    lines: dict[str, Line]  # the tests that have no unit, each to be held against its multiple in UNITLESS_TOLS

    def failures(self, tol: float) -> list[str]:
        """The tests of single lines are named only where they find what the others miss."""
        failed = [name for name, error in self.errors.items() if not error <= tol]  # a NaN fails
        return failed or [name for name, line in self.lines.items() if not line.error <= UNITLESS_TOLS[name] * tol]


class CertificateReport(NamedTuple):
    kind: Kind
    holds: bool
    reason: str


class Integrality(NamedTuple):
    holds: bool
    fractional: int  # the integer columns that are further than the tolerance from a whole number
    name: str  # of the furthest
    value: float


def verify_integrality(model: Model, x: Vec, tol: float) -> Integrality | None:
    """None if the model has no integer columns."""
    if model.integers is None or not model.is_relaxation:
        return None
    columns = np.flatnonzero(model.integers)
    distances = np.abs(x[columns] - np.round(x[columns]))
    worst = int(columns[distances.argmax()])
    count = int(np.count_nonzero(distances > tol))
    return Integrality(not count, count, model.column_names[worst], float(x[worst]))


@np.errstate(all="ignore")
def verify_certificate(model: Model, certificate: Certificate, stated_status: str | None) -> CertificateReport:
    """Whether the certificate holds, and is of a kind that backs the status stated with it."""
    holds, reason = check_certificate(model.minimization(), certificate)
    backed = "unbounded" if certificate.kind == "ray" else "infeasible"
    if holds and stated_status not in (None, backed, "infeasible_or_unbounded"):
        holds = False
        reason = f"it is evidence of the status {backed}, not of {stated_status}"
    return CertificateReport(certificate.kind, holds, reason)


@np.errstate(all="ignore")  # values near 1e308 overflow, and then fail
def verify_point(model: Model, x: Vec, duals: Vec | None, stated_objective: float | None) -> PointReport:
    """Measure x, and the duals in the model's sense if there are any.

    E2 is defined on the projection onto the bounds and signs, so the distance to that is measured as well. A column's
    distance is relative to its own bound: relative to ||b||, one large right-hand side would excuse it.
    """
    program = model.minimization()
    kkt = Kkt(program)
    given = Point(x, np.zeros(len(model.row_names)) if duals is None else model.sense * duals)
    residuals = kkt.measure(given).residuals
    activities = program.A.times(x)
    projected = project(program, given)
    row_limits, limits = _limits(activities, model.row_lower, model.row_upper), _limits(x, model.lower, model.upper)
    errors = {"primal": residuals.primal}
    if not np.array_equal(x, projected.x) or (model.row_lower > model.row_upper).any():
        # Through a large coefficient, a column just outside its bounds can break a row.
        errors["primal"] = float(np.maximum(residuals.primal, _norm(activities - row_limits) / (1 + kkt.b_norm)))
    bound_errors = np.abs(x - limits) / (1 + np.abs(finite(limits)))
    errors["bounds"] = float(bound_errors.max(initial=0.0))
    worst = {
        "primal": _worst(model.row_names, activities, row_limits),
        "bounds": _worst(model.column_names, x, limits, bound_errors),
    }
    if duals is not None:
        errors |= {"dual": residuals.dual, "signs": _norm(given.y - projected.y) / (1 + kkt.c_norm)}
        errors["gap"] = residuals.gap
        worst["dual"] = _worst_reduced_costs(model, program, projected)
        worst["signs"] = _worst(model.row_names, duals, model.sense * projected.y)
    objective = model.objective_at(x)
    if stated_objective is not None or not math.isfinite(objective):
        errors["objective"] = abs((stated_objective or 0.0) - objective) / (1 + abs(objective))
    e2 = None if duals is None else residuals._replace(primal=errors["primal"]).e2
    return PointReport(objective, e2, errors, worst, _lines(model, kkt, projected, duals is not None))


def _lines(model: Model, kkt: Kkt, point: Point, has_duals: bool) -> dict[str, Line]:
    """The solver's own tests beyond E2."""
    lines = RelativeErrors(without_residue(kkt.program))
    if kkt.program.Q is None:
        products, _, measured, _, _ = beyond_rounding(kkt, point)
    else:
        measured = kkt.measure(point, products := kkt.products(point))
    row, column = (
        Line(worst.error, names[worst.line] if worst.error else None)
        for worst, names in zip(lines.worst(point, products), (model.row_names, model.column_names), strict=True)
    )
    worth, gap = Line(lines.worth(measured), None), Line(lines.gap(measured), None)
    return {"row": row, "column": column, "worth": worth, "own_gap": gap} if has_duals else {"row": row}


def _limits(values: Vec, lower: Vec, upper: Vec) -> Vec:
    """The bound that each value breaks the most, or the value itself. Both are broken only if they cross."""
    below, above = lower - values, values - upper
    return np.where(np.maximum(below, above) <= 0, values, np.where(below > above, lower, upper))


def _norm(vector: Vec) -> float:
    return float(np.linalg.norm(vector))


def _worst_reduced_costs(model: Model, program: Program, point: Point) -> list[Violation]:
    reduced = program.gradient(point.x) - program.A.transposed_times(point.y)
    absorbed = supported(reduced, program.lower, program.upper)
    return _worst(model.column_names, model.sense * reduced, model.sense * absorbed)


def _worst(names: Names, values: Vec, limits: Vec, weights: Vec | None = None) -> list[Violation]:
    """The entries furthest from their limits, or those of the largest ``weights``."""
    distances = np.abs(values - limits)
    broken = np.flatnonzero(distances)
    order = np.argsort(-(distances if weights is None else weights)[broken], kind="stable")
    return [
        Violation(names[index], float(values[index]) + 0.0, float(limits[index]) + 0.0, float(distances[index]))
        for index in broken[order[:WORST_SHOWN]].tolist()
    ]
