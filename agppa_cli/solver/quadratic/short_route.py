"""The short route of a quadratic program: the compact solver, and the tests of its point on the program as read."""

from agppa_cli.lp.model import Point, Program
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.ending import Ending
from agppa_cli.solver.control.measuring.optimality import Optimality
from agppa_cli.solver.options import Options
from agppa_cli.solver.quadratic.compact.solver import CompactSolver, compact_solver, is_small
from agppa_cli.solver.start import Kept, Start

MOST_MISSES = 4  # so that the last active set is tried at least once in 16 solves


def open_route(program: Program, options: Options, context: Context, kept: Kept) -> CompactSolver | None:
    """The compact solver for this A and Q, if the route may be taken. It can be neither saved nor cut short."""
    hooks = context.hooks
    if not (options.is_free and options.welcomes_vertex) or options.max_iter is not None or hooks.save or hooks.resume:
        return None
    if not kept.is_ordered and (kept.cold_effort or is_small(program)) and not context.limit_reached():
        kept.solver = context.complete(compact_solver(program, context.memory, kept.cold_effort))
        kept.is_ordered = bool(kept.solver or (kept.cold_effort and not context.limit_reached()))
    return kept.solver


def by_short_route(
    solver: CompactSolver, program: Program, options: Options, context: Context, start: Start, kept: Kept
) -> Ending | None:
    """An exact optimum, or None if the route does not lead to one."""
    usage = context.usage
    if context.limit_reached() or not solver.system.load(program):
        return None
    if kept.pause:
        kept.pause -= 1
        solver.forget()
    else:
        point = context.complete(solver.solve_warm(start, kept.cold_effort, usage))
        if ending := point and _tested(point, program, options, context):
            kept.misses = 0
            return ending
        if kept.cold_effort:  # the second miss in a row earns a pause of one solve, the third of three, and so on
            kept.pause, kept.misses = 2**kept.misses - 1, min(kept.misses + 1, MOST_MISSES)
    if solver.is_light and not context.limit_reached():
        before = usage.effort
        point = context.complete(solver.solve_cold(usage))
        if ending := point and _tested(point, program, options, context):
            kept.cold_effort = usage.effort - before
            return ending
    solver.forget()
    return None


def _tested(point: Point, program: Program, options: Options, context: Context) -> Ending | None:
    graded = Optimality(program, options).of(point)
    if graded.grade.rejected or graded.products is None:
        return None
    if context.hooks.is_watched:
        if tell_point := context.hooks.point:
            tell_point(point.x)
        context.show(graded.measured.primal_value + program.offset, graded.measured.residuals)
    return Ending("optimal", point, is_exact=True, measures=(graded.products, graded.measured))
