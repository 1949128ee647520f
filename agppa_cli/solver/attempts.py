"""The attempts at one program. Each presolves, scales, and runs the loop; another follows if it loses the answer."""

from contextlib import closing
from dataclasses import replace

from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.certificates import plain_contradiction
from agppa_cli.lp.lifting import Lifted
from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.presolve import presolve
from agppa_cli.lp.residuals import project
from agppa_cli.lp.scaling import equilibrate, unscaled
from agppa_cli.lp.transform import Reduction, Transform
from agppa_cli.solver.control.checkpoints import Checkpoints
from agppa_cli.solver.control.contender import Setting
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.ending import FEASIBILITY_TOL, Ending
from agppa_cli.solver.control.incumbent import Incumbent
from agppa_cli.solver.control.referee import Referee
from agppa_cli.solver.control.schedule import Schedule
from agppa_cli.solver.control.termination import final_status
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Status
from agppa_cli.tasks import Task


def solve_program(
    program: Program, options: Options, context: Context, start: Point, basis: Statuses | None = None
) -> Ending:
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
    status = final_status(None, done, limit)
    return Ending(status, best, None, lost, incumbent.basis, is_exact=incumbent.is_exact, error=incumbent.grade.error)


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
    return Transform(program, reduction, scaled)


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


def solve_aside(program: Program, options: Options, context: Context, basis: Statuses | None = None) -> Ending:
    """Solve a linear program that answers a question about the model. Its points are neither shown nor saved."""
    options = replace(options, tol=FEASIBILITY_TOL, residual="e2", vertex="off", ranging=False)
    hooks = Hooks(note=context.hooks.note, notice=context.hooks.notice, should_stop=context.hooks.should_stop)
    return solve_program(program, options, context._replace(hooks=hooks), program.origin(), basis)
