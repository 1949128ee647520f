"""What a quadratic program needs around its attempts: bounds that stand for infinity, and doubts about the answer."""

from dataclasses import replace

import numpy as np

from agppa_cli.errors import UnsupportedModel
from agppa_cli.lp.accuracy.relative_errors import LINE_TOLS
from agppa_cli.lp.certificates import check_certificate
from agppa_cli.lp.model import Model, Program
from agppa_cli.lp.residuals import project, receded
from agppa_cli.solver.attempts import solve_aside, solve_program
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.ending import Ending, without_objective
from agppa_cli.solver.control.measuring.optimality import Optimality
from agppa_cli.solver.options import Options
from agppa_cli.solver.quadratic.admission import admission, refuse_meaningless, rounding_flaw
from agppa_cli.solver.quadratic.compact.solver import CompactSolver
from agppa_cli.solver.quadratic.loose_bounds import without_loose_bounds
from agppa_cli.solver.quadratic.short_route import by_short_route, open_route
from agppa_cli.solver.simplex.forecast import has_cheap_pivots
from agppa_cli.solver.start import Kept, Start
from agppa_cli.system.blas_threads import one_blas_thread


def solve_quadratic(model: Model, program: Program, options: Options, context: Context, start: Start) -> Ending:
    """``program`` is the model's minimisation. Raises an UnsupportedModel if it must be refused."""
    refuse_meaningless(options, start.basis is not None)
    kept = start.kept or Kept()
    solver = open_route(program, options, context, kept)
    if not (kept.is_convex or _is_admitted(model, program, context, kept, solver)):
        return Ending(context.limit_reached() or "interrupted", project(program, start.point(program)))
    ending = solver and by_short_route(solver, program, options, context, start, kept)
    if not ending:
        del solver
        kept.solver = kept.solver if start.kept else None  # so that there is only one factor in memory
        ending = _by_long_route(program, options, context, start, kept)
    if ending.status in ("optimal", "stalled") and options.rules.tests_own_terms and not kept.is_plainly_convex:
        x = ending.point.x if ending.status == "optimal" else None
        with one_blas_thread():
            if flaw := context.complete(rounding_flaw(program, x, context.factor_bytes)):
                raise UnsupportedModel(flaw)
    return ending


def _is_admitted(model: Model, program: Program, context: Context, kept: Kept, solver: CompactSolver | None) -> bool:
    """False if a limit ends the test of convexity."""
    assert program.Q is not None
    if solver and solver.is_light and context.complete(solver.system.is_plainly_convex(program.Q, context.usage)):
        kept.is_convex = kept.is_plainly_convex = True
    else:
        with one_blas_thread():
            kept.is_convex = bool(context.complete(admission(model, program, context.factor_bytes)))
    return kept.is_convex


def _by_long_route(program: Program, options: Options, context: Context, start: Start, kept: Kept) -> Ending:
    before = context.usage.effort
    with one_blas_thread():
        ending = _by_relaxation(program, options, context, start) or _settled(program, options, context, start)
    if ending.status == "optimal":
        kept.cold_effort = max(kept.cold_effort, context.usage.effort - before)  # a good start makes one cheap
    return ending


def _by_relaxation(program: Program, options: Options, context: Context, start: Start) -> Ending | None:
    """The ending without the bounds that stand for infinity, if there are any and it holds with them too."""
    if not options.rules.transforms or (relaxed := without_loose_bounds(program)) is program:
        return None
    ending = _settled(relaxed, options, context, start)
    if _lacks_only_digits(program, ending, options):
        context.hooks.note("bounds that stand for infinity magnify every error; solving for an exact point")
        ending = _settled(relaxed, replace(options, inner="interior", vertex="auto"), context, Start.at(ending.point))
    if _holds_for(program, ending, options):
        return ending._replace(point=project(program, ending.point), measures=None)
    context.hooks.note("huge bounds that were taken for infinity matter; solving with them")
    return None


def _lacks_only_digits(program: Program, ending: Ending, options: Options) -> bool:
    """Whether an inexact point meets the loose bounds too, and fails as the gap multiplies its errors by them."""
    if ending.status != "optimal" or ending.is_exact or not options.is_free:
        return False
    graded = Optimality(program, options).of(project(program, ending.point))
    is_within = np.array_equal(graded.point.x, ending.point.x) and graded.errors.row <= LINE_TOLS * options.tol
    return graded.grade.rejected and is_within


def _holds_for(program: Program, ending: Ending, options: Options) -> bool:
    if ending.certificate:
        return check_certificate(program, ending.certificate).holds
    if ending.status == "optimal":
        return not Optimality(program, options).of(project(program, ending.point)).grade.rejected
    return ending.status != "stalled"


def _settled(program: Program, options: Options, context: Context, start: Start) -> Ending:
    """The interior method stalls where there is no optimum, so that is looked into before a slower method goes on."""
    ending = solve_program(program, options, context, start)
    if _is_in_doubt(program, ending, options) and (proof := _certified(program, options, context)):
        return proof
    if ending.status == "stalled" and options.is_free and not has_cheap_pivots(program):
        context.hooks.note("no such proof was found; going on with approx")
        return solve_program(program, replace(options, inner="approx"), context, Start.at(ending.point))
    return ending


def _is_in_doubt(program: Program, ending: Ending, options: Options) -> bool:
    """Where the exact finish has failed, the tolerance may hide a gentle ray or a slight contradiction."""
    has_failed = ending.status == "optimal" and not ending.is_exact and options.welcomes_vertex
    return ending.status == "stalled" or (
        has_failed and has_cheap_pivots(program) and has_cheap_pivots(program.stacked)
    )


def _certified(program: Program, options: Options, context: Context) -> Ending | None:
    """Whether a quadratic program is infeasible, and whether it has a ray, are questions for linear programs."""
    context.hooks.note("no exact optimum was found; looking for a proof that there is none")
    stacked = program.stacked
    row_lower, row_upper, lower, upper = map(
        receded, (stacked.row_lower, stacked.row_upper, program.lower, program.upper)
    )
    for question in (without_objective(program), Program(stacked.A, program.c, row_lower, row_upper, lower, upper)):
        ending = solve_aside(question, options, context)
        if ending.certificate and check_certificate(program, ending.certificate).holds:
            return ending._replace(point=program.origin())
    return None
