"""A solve from top to bottom: presolve, scale, iterate, finish at a vertex, postsolve, verify on the model as read."""

import numpy as np

from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.certificates import Certificate
from agppa_cli.lp.model import Model, Point, Program
from agppa_cli.lp.residuals import project
from agppa_cli.lp.rounding import without_residue
from agppa_cli.machine import granted_processors
from agppa_cli.solver.attempts import solve_aside, solve_program
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.ending import Ending, holds_on, is_feasible, result_of, without_objective
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Result
from agppa_cli.solver.simplex.ranging import ranges_of
from agppa_cli.team import teamwork
from agppa_kernels.runtime import loading

NO_HOOKS = Hooks()


def solve_model(
    model: Model,
    options: Options,
    hooks: Hooks = NO_HOOKS,
    start: Point | None = None,
    basis: Statuses | None = None,
    context: Context | None = None,
) -> Result:
    """Solve ``model``. ``start`` has its duals in the model's own sense. Pivots from ``basis`` are tried first.

    ``context`` is that of any work that this solve has had already.
    """
    context, program = context or Context.of(model, options, hooks), model.minimization()
    start = Point(start.x, model.sense * start.y) if start else program.origin()
    # A point that overflows gets an infinite error and is dropped.
    with teamwork(_threads(options, hooks)), np.errstate(all="ignore"):
        if program.Q is not None:
            with loading.timed():
                from agppa_cli.solver.quadratic.admission import admission
            if not context.complete(admission(model, program, options, basis is not None, context.factor_bytes)):
                stop = Ending(context.limit_reached() or "interrupted", project(program, start))
                return result_of(model, program, stop, options, context)
        meant = without_residue(program, options.tol)
        ending = _conclude(meant, options, context, start, basis)
        if meant is not program and not holds_on(program, ending, options):
            hooks.note("tiny bounds that were taken for rounding residue matter; solving with them")
            ending = _conclude(without_residue(program, 0.0), options, context, start, basis)
        if meant is not program:
            ending = ending._replace(point=project(program, ending.point))
        return result_of(model, program, ending, options, context)


def _conclude(program: Program, options: Options, context: Context, start: Point, basis: Statuses | None) -> Ending:
    if program.Q is None:
        ending = solve_program(program, options, context, start, basis)
    else:
        with loading.timed():
            from agppa_cli.solver.quadratic.solve import solve_quadratic
        ending = solve_quadratic(program, options, context, start)
    if ending.certificate and ending.certificate.kind == "ray":
        ending = _settle_ray(program, options, context, ending.certificate, basis)
    if options.ranging and ending.basis:
        ending = _with_ranges(program, ending, ending.basis, context)
    return ending


def _threads(options: Options, hooks: Hooks) -> int:
    if options.threads > 1 and (granted := granted_processors()) < options.threads:
        hooks.notify(f"using {granted} of {options.threads} threads, as this job has no more processors")
        return granted
    return options.threads


def _settle_ray(
    program: Program, options: Options, context: Context, ray: Certificate, basis: Statuses | None
) -> Ending:
    """With an improving ray, the program is unbounded if it is feasible at all: solve it again with no objective."""
    context.hooks.note("found an improving ray; looking for a feasible point")
    ending = solve_aside(without_objective(program), options, context, basis)
    if ending.certificate:
        return ending
    if is_feasible(program, ending.point.x):
        return Ending("unbounded", ending.point, ray)
    return ending if ending.status == "interrupted" else Ending("infeasible_or_unbounded", ending.point, ray)


def _with_ranges(program: Program, ending: Ending, basis: Statuses, context: Context) -> Ending:
    context.usage.switch_to("ranging")
    if ranges := context.complete(ranges_of(program, basis, context.sense, context.basis_bytes, context.usage)):
        return ending._replace(ranges=ranges)
    return ending._replace(status=context.limit_reached() or "interrupted")
