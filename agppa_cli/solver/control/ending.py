"""How an attempt ended, and the result that the caller gets from it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.accuracy.relative_errors import LINE_TOLS, RelativeErrors
from agppa_cli.lp.accuracy.rounding import without_residue
from agppa_cli.lp.basis import Ranges, Statuses
from agppa_cli.lp.certificates import Certificate, check_certificate, describe
from agppa_cli.lp.model import Model, Point, Program
from agppa_cli.lp.residuals import Kkt, Measurement, Products
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import ROUGH_PRICES, Result, Solution, Status
from agppa_cli.text import exact, told_apart
from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.simplex.report import make_exact

FEASIBILITY_TOL = 1e-8  # a ray proves a model unbounded only beside a point that is feasible to this tolerance
ACCURATE = 1e-8  # at this error the duals are right as prices, even if the point is not exact
MESSAGES = {
    "optimal": "The point meets the tolerance on the model as read.",
    "time_limit": "The time limit was reached.",
    "iteration_limit": "The iteration limit was reached.",
    "interrupted": "The solve was interrupted.",
    "stalled": "No method could get closer to the tolerance.",
}


class Ending(NamedTuple):
    status: Status
    point: Point  # the best, on the program as given
    certificate: Certificate | None = None
    reduction_failed: bool = False  # the reduced program gave no answer that holds on the program as given
    basis: Statuses | None = None
    ranges: Ranges | None = None
    is_exact: bool = False
    error: float = 0.0  # the least tolerance that an optimal point meets
    measures: tuple[Products, Measurement] | None = None  # of the point on the program as read, if they are known


def holds_on(program: Program, ending: Ending, options: Options) -> bool:
    """Whether an ending on the program without its rounding residue is also true of the program as read."""
    if ending.certificate:
        return check_certificate(program, ending.certificate).holds
    if ending.status != "optimal":
        return True
    measured = Kkt(program).measure(ending.point)
    return max(measured.error("e2"), measured.error(options.residual)) <= options.tol


def is_feasible(program: Program, x: Vec) -> bool:
    """Whether x, which is within its bounds, meets the rows well enough for a ray to prove the program unbounded."""
    rows_alone = without_objective(program)
    point = Point(x, program.origin().y)
    products, measured = _measures(rows_alone, point)
    row, _ = RelativeErrors(rows_alone).worst(point, products)
    return max(measured.residuals.primal, row.error / LINE_TOLS) <= FEASIBILITY_TOL


def without_objective(program: Program) -> Program:
    return replace(program, c=np.zeros_like(program.c), offset=0.0, Q=None)


def result_of(model: Model, program: Program, ending: Ending, options: Options, context: Context) -> Result:
    usage = context.usage
    certificate = ending.certificate
    if certificate:
        solution = None
        message = describe(model, certificate)
    else:
        message = MESSAGES[ending.status]
        products, measured = ending.measures or _measures(program, ending.point)
        solution = _solution(model, program, ending, products, measured)
        if solution.rough:
            message += f" {ROUGH_PRICES.format('the tolerance 1e-8')}"
        elif ending.status != "optimal" and ending.basis:
            message += " The vertex is optimal, but its ranges are unfinished."
        elif ending.status != "optimal":
            message += f" {_failed_test(model, ending.point, products, measured, options)}"
    counts = (usage.steps, usage.iterations, usage.passes, usage.seconds, usage.pivots)
    outcome = (ending.status, solution, certificate, message, context.form, usage.method_seconds())
    return Result(*outcome, *counts, model.warnings, usage.unused_seconds)


def _measures(program: Program, point: Point) -> tuple[Products, Measurement]:
    products = (kkt := Kkt(program)).products(point)
    return products, kkt.measure(point, products)


def _solution(model: Model, program: Program, ending: Ending, products: Products, measured: Measurement) -> Solution:
    # Adding 0.0 turns -0.0 into 0.0.
    x, y = ending.point
    reduced = program.c - products.priced
    activities = products.activity
    if basis := ending.basis:  # what the basis makes exact is given without the rounding errors of the products
        letters = basis.columns.view(np.uint32), basis.rows.view(np.uint32)
        activities = activities.copy()
        make_exact(*letters, program.row_lower, program.row_upper, reduced, activities)
    objective = model.sense * measured.primal_value + model.offset + 0.0
    return Solution(
        x + 0.0,
        model.sense * y + 0.0,
        model.sense * reduced + 0.0,
        activities,
        objective,
        measured.residuals,
        basis,
        ending.ranges,
        model.row_names,
        model.column_names,
        ending.is_exact,
        ending.status == "optimal" and not ending.is_exact and ending.error > ACCURATE,
    )


def _failed_test(model: Model, point: Point, products: Products, measured: Measurement, options: Options) -> str:
    """Why the best point is not called optimal."""
    for name in ("e2", options.residual):
        if not (error := measured.error(name)) <= options.tol:
            return f"{name.upper()} is {told_apart(error, options.tol, 2)[0]}, above {exact(options.tol)}."
    if options.rules.tests_own_terms:
        lines = RelativeErrors(without_residue(model.minimization()))
        allowed = LINE_TOLS * options.tol
        row, column = lines.worst(point, products)
        for worst, noun, names in ((row, "row", model.row_names), (column, "the reduced cost of", model.column_names)):
            if worst.error > allowed:
                return f"E2 is met, but {noun} {names[worst.line]} is off by {worst.error:.2g} of its own terms."
        if (gap := lines.gap(measured)) > options.tol:
            return f"E2 is met, but the gap is {gap:.2g} of the objective."
        if (worth := lines.worth(measured)) > allowed:
            return f"E2 is met, but the violations are worth {worth:.2g} of the objective."
    return "The point meets the tolerance, but is not a vertex." if options.needs_vertex else "It was not yet measured."
