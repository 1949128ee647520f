"""The attempts at one program. Each presolves, scales, and runs the loop; another follows if it loses the answer."""

from contextlib import closing
from dataclasses import replace

from agppa_cli.lp.accuracy.rounding import has_plain_bounds
from agppa_cli.lp.certificates import plain_contradiction
from agppa_cli.lp.model import Point, Program, StowedPoint
from agppa_cli.lp.presolve import presolve
from agppa_cli.lp.residuals import project
from agppa_cli.lp.transforms.lifting import Lifted
from agppa_cli.lp.transforms.scaling import equilibrate, unscaled
from agppa_cli.lp.transforms.transform import Reduction, Transform
from agppa_cli.solver.control.attempt import Attempt
from agppa_cli.solver.control.checkpoints import Checkpoints
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.ending import FEASIBILITY_TOL, Ending
from agppa_cli.solver.control.finishing.kept_basis import pivot_from_kept
from agppa_cli.solver.control.measuring.referee import Referee
from agppa_cli.solver.control.measuring.termination import final_status
from agppa_cli.solver.control.phases import Phases
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Status
from agppa_cli.solver.start import COLD, Start
from agppa_cli.system.blas_threads import one_blas_thread
from agppa_cli.system.tasks import Task


def solve_program(program: Program, options: Options, context: Context, start: Start) -> Ending:
    if not program.A.can_be_factorised and (start.basis or options.needs_vertex or options.inner == "interior"):
        context.hooks.notify("the matrix has too many nonzeros for the interior method and for pivots to a vertex")
    if start.basis and (start.basis.is_given_up or not program.A.can_be_factorised):
        start = start._replace(basis=None)
    # Pivots find an empty row that cannot hold by themselves, and sooner than a search for one would.
    if not (start.basis and has_plain_bounds(program)) and (contradiction := plain_contradiction(program)):
        return Ending("infeasible", program.origin(), contradiction)
    if start.basis and not context.hooks.resume:
        if (ending := _attempt(program, options, context, start)).status != "stalled":
            return ending
        start.basis.give_up()
        context.hooks.note("pivots from the given basis take too long; solving from its point")
    with one_blas_thread():
        ending = _attempt(program, options, context, start._replace(basis=None))
        if ending.reduction_failed:
            context.hooks.note("the presolved model gave no answer that holds; solving the model as read")
            return _attempt(program, replace(options, presolve=False, agppai=False), context, Start.at(ending.point))
        return ending


def solve_aside(program: Program, options: Options, context: Context, start: Start = COLD) -> Ending:
    """Solve a linear program that answers a question about the model. Its points are neither shown nor saved."""
    options = replace(options, tol=FEASIBILITY_TOL, residual="e2", vertex="off", ranging=False)
    hooks = Hooks(note=context.hooks.note, notice=context.hooks.notice, should_stop=context.hooks.should_stop)
    return solve_program(program, options, context._replace(hooks=hooks), start)


def _attempt(program: Program, options: Options, context: Context, start: Start) -> Ending:
    if start.basis and start.basis.is_kept and not context.hooks.is_watched:
        return pivot_from_kept(program, options, context, start.basis)
    checkpoints = Checkpoints(options, context)
    if start.basis:
        transform: Transform | None = Transform(program, None, unscaled(program))
    else:
        transform = context.complete(_presolve_and_scale(program, options, context))
    first = StowedPoint.of(project(program, checkpoints.best_point() or start.point(program)))
    if transform is None:
        checkpoints.save_start(first.whole())
        return Ending(context.limit_reached() or "interrupted", first.whole())
    referee = Referee(transform, options, context)
    attempt = Attempt(transform, options, context, referee.incumbent, start.basis)
    with closing(Phases(attempt, referee)) as phases:
        if saved := checkpoints.schedule_state(transform.program):
            phases.restore_state(saved)
        referee.begin_at(_reduced(transform, first.whole()))
        limit = _iterate(phases, attempt, checkpoints)
        ending = _ending(attempt, referee, limit, first.whole())
        if context.hooks.save and not (ending.certificate or ending.reduction_failed):
            checkpoints.save(ending.point, transform.program, phases.export_state())
    return ending


def _presolve_and_scale(program: Program, options: Options, context: Context) -> Task[Transform]:
    reduction: Reduction | None = None
    if options.agppai:
        reduction = Lifted(program, context.form)
    elif options.presolve and options.rules.transforms and (reduction := (yield from presolve(program))):
        A = reduction.program.A
        context.hooks.note(f"presolve leaves {A.shape[0]:,} rows, {A.shape[1]:,} columns, {A.nnz:,} nonzeros")
    reduced = reduction.program if reduction else program
    scaled = (yield from equilibrate(reduced)) if options.rules.transforms else unscaled(reduced)
    return Transform(program, reduction, scaled)


def _reduced(transform: Transform, start: Point) -> Point:
    is_cold = not (start.x.any() or start.y.any())
    return project(transform.program, transform.program.origin()) if is_cold else transform.reduce(start)


def _iterate(phases: Phases, attempt: Attempt, checkpoints: Checkpoints) -> Status | None:
    """The one loop: a slice of work and its measurement, then limits and checkpoints. Returns any limit reached."""
    with closing(phases.slices()) as slices:
        for _ in slices:
            if limit := attempt.context.limit_reached():
                return limit
            if checkpoints.due:
                checkpoints.save(attempt.incumbent.restored(), attempt.program, phases.export_state())
    attempt.usage.count_open_step()
    return None


def _ending(attempt: Attempt, referee: Referee, limit: Status | None, first: Point) -> Ending:
    """``first`` is the point that the attempt began at."""
    best, proofs = referee.incumbent, referee.proofs
    if best.is_exact and not proofs.certificate:
        return Ending("optimal", best.restored(), basis=best.basis, is_exact=True, measures=best.measures)
    if certificate := proofs.certificate:
        return Ending(final_status(certificate.kind, False, limit), first, certificate)
    point = referee.final_point(first)
    is_stuck = not (limit or referee.settled or best.accepted)
    is_lost = proofs.lost or (is_stuck and _may_drop(attempt.transform.reduction, referee.estimates.lost_accuracy))
    is_done = best.accepted and not attempt.options.needs_vertex and not proofs.lost
    return Ending(final_status(None, is_done, limit), point, reduction_failed=is_lost, error=best.grade.error)


def _may_drop(reduction: Reduction | None, lost_accuracy: bool) -> bool:
    """AGPPAi is for comparison, so a stall of its own is its result."""
    return reduction is not None and (lost_accuracy or not isinstance(reduction, Lifted))
