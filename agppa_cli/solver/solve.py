"""A solve from top to bottom: presolve, scale, iterate, finish exactly, postsolve, verify on the model as read."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from agppa_cli.lp.accuracy.rounding import without_residue
from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.model import Model, Program
from agppa_cli.lp.residuals import project
from agppa_cli.solver.attempts import solve_aside, solve_program
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.ending import Ending, holds_on, is_feasible, result_of, without_objective
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Result
from agppa_cli.solver.simplex.ranging import ranges_of
from agppa_cli.solver.start import COLD, Start
from agppa_cli.system.machine import granted_processors
from agppa_cli.system.team import teamwork
from agppa_kernels.runtime import loading

NO_HOOKS = Hooks()
Solve = Callable[[Program, Options, Context, Start], Ending]


def solve_model(
    model: Model, options: Options, hooks: Hooks = NO_HOOKS, start: Start = COLD, own_bytes: int | None = None
) -> Result:
    """``own_bytes`` is the memory of a solve of this model without a factor, if the caller knows it."""
    context = Context.of(model, options, hooks, own_bytes)
    program = model.minimization()
    solve = solve_program if program.Q is None else partial(_quadratic_solve(), model)
    # A point that overflows gets an infinite error and is dropped.
    with teamwork(_threads(options, hooks)), np.errstate(all="ignore"):
        meant = without_residue(program, options.tol)
        ending = _conclude(solve, meant, options, context, start)
        if meant is not program and not holds_on(program, ending, options):
            hooks.note("tiny bounds that were taken for rounding residue matter; solving with them")
            ending = _conclude(solve, without_residue(program, 0.0), options, context, start)
        if meant is not program:
            ending = ending._replace(point=project(program, ending.point), measures=None)
        return result_of(model, program, ending, options, context)


@cache
def _quadratic_solve() -> Callable[..., Ending]:
    with loading.timed():  # a linear program does not wait for this code
        from agppa_cli.solver.quadratic.solve import solve_quadratic
    return solve_quadratic


def _threads(options: Options, hooks: Hooks) -> int:
    if options.threads > 1 and (granted := granted_processors()) < options.threads:
        hooks.notify(f"using {granted} of {options.threads} threads, as this job has no more processors")
        return granted
    return options.threads or granted_processors()


def _conclude(solve: Solve, program: Program, options: Options, context: Context, start: Start) -> Ending:
    ending = solve(program, options, context, start)
    if ending.certificate and ending.certificate.kind == "ray":
        ending = _settle_ray(program, options, context, ending, COLD._replace(basis=start.basis))
    if options.ranging and ending.basis:
        ending = _with_ranges(program, ending, ending.basis, context)
    return ending


def _settle_ray(program: Program, options: Options, context: Context, found: Ending, start: Start) -> Ending:
    """With an improving ray, the program is unbounded if it is feasible at all: solve it again with no objective."""
    ray = found.certificate
    if is_feasible(program, found.point.x):  # as that of primal pivots is
        return Ending("unbounded", found.point, ray)
    context.hooks.note("found an improving ray; looking for a feasible point")
    ending = solve_aside(without_objective(program), options, context, start)
    if ending.certificate:
        return ending
    if is_feasible(program, ending.point.x):
        return Ending("unbounded", ending.point, ray)
    if ending.status == "interrupted":
        return ending
    return Ending("infeasible_or_unbounded", ending.point, ray)


def _with_ranges(program: Program, ending: Ending, basis: Statuses, context: Context) -> Ending:
    context.usage.switch_to("ranging")
    if ranges := context.complete(ranges_of(program, basis, context.sense, context.basis_bytes, context.usage)):
        return ending._replace(ranges=ranges)
    return ending._replace(status=context.limit_reached() or "interrupted")
