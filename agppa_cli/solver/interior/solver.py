"""The interior method as an inner solver."""

import math

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.residuals import project, receded
from agppa_cli.solver.interior.central_path import Path
from agppa_cli.solver.interior.plan import Plan, vector_work
from agppa_cli.solver.interior.tuning import INTERIOR
from agppa_cli.solver.interior.variables import largest
from agppa_cli.solver.linalg.system import OrderedSystem
from agppa_cli.solver.method import Candidate, Direction, Reply, Reporting
from agppa_cli.solver.proximal.step import Step
from agppa_cli.solver.state import State
from agppa_cli.solver.usage import Usage

FIRST_SIGMA = 1e30  # so large that the first step's solution is optimal to working precision, if any point is


class InteriorSolver:
    """An infeasible primal-dual path-following method. ``program`` should be scaled, and its bounds must not cross."""

    step_was_cheap = False

    def __init__(self, program: Program, plan: Plan, usage: Usage) -> None:
        self._program = program
        self._usage = usage
        self._correctors = plan.correctors
        self._system = OrderedSystem(program.coupling, plan.analysis, usage, program.Q)
        self._most_unreported = INTERIOR.unreported if sum(program.pattern.shape) >= INTERIOR.many_lines else 0
        self._path = Path(program, self._system, plan.correctors)

    def first_sigma(self) -> float:
        return FIRST_SIGMA

    def proximal_step(self, step: Step) -> Reporting[Point | None]:
        point = yield from self._follow_path(step)
        if point or not self._path.may_try_again:
            return point
        x_size = y_size = 0.0
        if self._program.Q is None:  # the limits have no Q, so they cannot use a system that holds one
            x_size = largest((yield from self._follow_to_limit(*_least_violation(self._program))).x)
            y_size = largest((yield from self._follow_to_limit(*_steepest_ray(self._program))).y)
        yield from self._path.try_again(x_size, y_size)
        return (yield from self._follow_path(step))

    def _follow_path(self, step: Step) -> Reporting[Point | None]:
        path = self._path
        reply = Reply()
        unreported = self._most_unreported
        while here := (yield from path.locate(step)):
            if reply.error > INTERIOR.far_from_optimal and unreported < self._most_unreported:
                unreported += 1
            else:
                reply = yield Candidate(here.point(), has_closed_gap=here.has_closed_gap)
                unreported = 0
            if here.distance() <= step.allowed_error(here.length):
                path.carry_over()
                return project(self._program, here.point())
            if not (yield from path.advance(here, reply.error)):
                yield Direction(here.change())
                yield Direction(Point(*(now - center for now, center in zip(here.point(), step.center, strict=True))))
            self._usage.add(vector_work(self._program), 1)
            yield None
        return None

    def _follow_to_limit(self, program: Program, step: Step) -> Reporting[Point]:
        """Without an optimum, iterates can outgrow the arithmetic before their direction is a proof.

        The limits of (step / sigma) cannot: they are themselves proximal steps, with solutions of moderate size.
        """
        path = Path(program, self._system, self._correctors)
        point = step.center
        for _ in range(INTERIOR.limit_iterations):
            if not (here := (yield from path.locate(step))):
                break
            yield Direction(point := here.point())
            yield from path.advance(here, math.inf)
            self._usage.add(vector_work(program), 1)
        return point

    def export_state(self) -> State:
        return self._path.export_state()

    def restore_state(self, state: State) -> None:
        self._path.restore_state(state)


def _least_violation(program: Program) -> tuple[Program, Step]:
    """With c = 0 and sigma_y = 1, y is the least violation of the rows: a Farkas vector, or zero with x feasible."""
    origin = program.origin()
    root = math.sqrt(FIRST_SIGMA)
    costless = Program(program.A, origin.x, program.row_lower, program.row_upper, program.lower, program.upper)
    return costless, Step(origin, root, 1 / root, eta=0.0, delta=0.0)


def _steepest_ray(program: Program) -> tuple[Program, Step]:
    """With finite bounds at 0 and sigma_x = 1, x projects -c on the recession cone: a ray, or zero with y feasible."""
    bounds = (program.row_lower, program.row_upper, program.lower, program.upper)
    root = math.sqrt(FIRST_SIGMA)
    row_lower, row_upper, lower, upper = map(receded, bounds)
    cone = Program(program.A, program.c, row_lower, row_upper, lower, upper)
    return cone, Step(program.origin(), root, root, eta=0.0, delta=0.0)
