"""A solve from top to bottom: presolve, scale, iterate, finish at a vertex, postsolve, verify on the model as read."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.certificates import Certificate, check_certificate, plain_contradiction
from agppa_cli.lp.lifting import Lifted
from agppa_cli.lp.model import Model, Point, Program
from agppa_cli.lp.presolve import presolve
from agppa_cli.lp.residuals import project, receded
from agppa_cli.lp.rounding import without_residue
from agppa_cli.lp.scaling import equilibrate, unscaled
from agppa_cli.lp.transform import Reduction, Transform
from agppa_cli.machine import granted_processors
from agppa_cli.solver.control.checkpoints import Checkpoints
from agppa_cli.solver.control.contender import Setting
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.ending import FEASIBILITY_TOL, Ending, holds_on, is_feasible, result_of, without_objective
from agppa_cli.solver.control.incumbent import Incumbent
from agppa_cli.solver.control.referee import Referee
from agppa_cli.solver.control.schedule import Schedule
from agppa_cli.solver.control.termination import final_status
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Result, Status
from agppa_cli.solver.simplex.forecast import has_cheap_pivots
from agppa_cli.solver.simplex.ranging import ranges_of
from agppa_cli.tasks import Task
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
            if not context.complete(admission(model, options, basis is not None, context.factor_bytes)):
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
    ending = _solve(program, options, context, start, basis)
    if program.Q is not None and _is_in_doubt(program, ending, options):
        ending = _seek_certificate(program, options, context) or ending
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


def _solve(program: Program, options: Options, context: Context, start: Point, basis: Statuses | None) -> Ending:
    if contradiction := plain_contradiction(program):
        return Ending("infeasible", start, contradiction)
    if basis and not context.hooks.resume:
        if (ending := _attempt(program, options, context, start, basis)).status != "stalled":
            return ending
        context.hooks.note("pivots from the given basis take too long; solving from its point")
    ending = _attempt(program, options, context, start)
    if ending.reduction_failed:
        context.hooks.note("the presolved model gave no answer that holds; solving the model as read")
        return _attempt(program, replace(options, presolve=False, agppai=False), context, ending.point)
    return ending


def _attempt(
    program: Program, options: Options, context: Context, start: Point, basis: Statuses | None = None
) -> Ending:
    checkpoints = Checkpoints(options, context)
    start = project(program, checkpoints.best_point() or start)
    as_read = Transform(program, None, unscaled(program)) if basis else None
    transform = as_read or context.complete(_presolve_and_scale(program, options, context))
    if transform is None:
        checkpoints.save_start(start)
        return Ending(context.limit_reached() or "interrupted", start)
    referee = Referee(transform, options, context)
    incumbent, proofs = referee.incumbent, referee.proofs
    with closing(Schedule(Setting(transform, options, context, incumbent), referee)) as schedule:
        if saved := checkpoints.schedule_state(transform.program):
            schedule.restore_state(saved)
        cold = not (start.x.any() or start.y.any())
        referee.begin_at(project(transform.program, transform.program.origin()) if cold else transform.reduce(start))
        limit = _iterate(schedule, basis, incumbent, checkpoints, context)
        best = start if proofs.certificate else referee.final_point(start)
        is_stuck = not (limit or referee.settled or incumbent.accepted)
        lost = proofs.lost or (is_stuck and _may_drop(transform.reduction, referee.estimates.lost_accuracy))
        if context.hooks.save and not (proofs.certificate or lost):
            checkpoints.save(best, transform.program, schedule.export_state())
    if (certificate := proofs.certificate) or proofs.lost:
        return Ending(final_status(certificate.kind if certificate else None, False, limit), best, certificate, lost)
    done = incumbent.accepted and (incumbent.basis is not None or not options.needs_vertex)
    return Ending(final_status(None, done, limit), best, None, lost, incumbent.basis, is_exact=incumbent.is_exact)


def _may_drop(reduction: Reduction | None, lost_accuracy: bool) -> bool:
    """AGPPAi is for comparison, so a stall of its own is its result."""
    return reduction is not None and (lost_accuracy or not isinstance(reduction, Lifted))


def _presolve_and_scale(program: Program, options: Options, context: Context) -> Task[Transform]:
    reduction: Reduction | None = None
    if options.agppai:
        reduction = Lifted(program, context.form)
    elif options.presolve and options.preset == "tuned" and (reduction := (yield from presolve(program))):
        A = reduction.program.A
        context.hooks.note(f"presolve leaves {A.shape[0]:,} rows, {A.shape[1]:,} columns, {A.nnz:,} nonzeros")
    reduced = reduction.program if reduction else program
    scaled = (yield from equilibrate(reduced)) if options.preset == "tuned" else unscaled(reduced)
    return Transform(program, reduction, scaled._replace(ruiz=None) if reduction else scaled)


def _iterate(
    schedule: Schedule, basis: Statuses | None, incumbent: Incumbent, checkpoints: Checkpoints, context: Context
) -> Status | None:
    """The one loop: a slice of work and its measurement, then limits and checkpoints. Returns any limit reached."""
    with closing(schedule.slices(basis)) as slices:
        for _ in slices:
            if limit := context.limit_reached():
                return limit
            if checkpoints.due:
                checkpoints.save(incumbent.restored(), schedule.program, schedule.export_state())
    context.usage.count_open_step()
    return None


def _solve_aside(program: Program, options: Options, context: Context, basis: Statuses | None = None) -> Ending:
    """Solve a linear program that answers a question about the model. No checkpoint holds it."""
    options = replace(options, tol=FEASIBILITY_TOL, residual="e2", vertex="off", ranging=False)
    context = context._replace(hooks=replace(context.hooks, save=None, resume=None))
    return _solve(program, options, context, program.origin(), basis)


def _is_in_doubt(program: Program, ending: Ending, options: Options) -> bool:
    """Where the exact finish has failed, the tolerance may hide a gentle ray or a slight contradiction."""
    has_failed = ending.status == "optimal" and not ending.is_exact and options.welcomes_vertex
    return ending.status == "stalled" or (
        has_failed and has_cheap_pivots(program) and has_cheap_pivots(program.stacked)
    )


def _seek_certificate(program: Program, options: Options, context: Context) -> Ending | None:
    """Whether a quadratic program is infeasible, and whether it has a ray, are questions for linear programs."""
    context.hooks.note("no exact optimum was found; looking for a proof that there is none")
    stacked = program.stacked
    row_lower, row_upper, lower, upper = map(
        receded, (stacked.row_lower, stacked.row_upper, program.lower, program.upper)
    )
    for question in (without_objective(program), Program(stacked.A, program.c, row_lower, row_upper, lower, upper)):
        ending = _solve_aside(question, options, context)
        if ending.certificate and check_certificate(program, ending.certificate).holds:
            return ending._replace(point=program.origin())
    return None


def _settle_ray(
    program: Program, options: Options, context: Context, ray: Certificate, basis: Statuses | None
) -> Ending:
    """With an improving ray, the program is unbounded if it is feasible at all: solve it again with no objective."""
    context.hooks.note("found an improving ray; looking for a feasible point")
    ending = _solve_aside(without_objective(program), options, context, basis)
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
