"""An iterate on its way along the central path of one program."""

import math
from dataclasses import asdict, replace

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.products.passes import LARGE
from agppa_cli.solver.interior.damping import Course
from agppa_cli.solver.interior.newton import Linearisation
from agppa_cli.solver.interior.predictor_corrector import Move, next_move
from agppa_cli.solver.interior.start import Start, cold_start, warm_start, widened
from agppa_cli.solver.interior.tuning import INTERIOR
from agppa_cli.solver.interior.variables import Position, Variables, largest
from agppa_cli.solver.interior.workspace import Workspace
from agppa_cli.solver.linalg.system import OrderedSystem, QuasiDefiniteSystem
from agppa_cli.solver.proximal.step import Step
from agppa_cli.solver.state import State, pack, part
from agppa_cli.system.allocator import return_freed_memory
from agppa_cli.system.tasks import Task
from agppa_kernels.barrier import iterates
from agppa_kernels.runtime.arrays import Vec


class Path:
    """Its state is whole at every pause."""

    def __init__(self, program: Program, system: OrderedSystem, correctors: int) -> None:
        self._program = program
        self._system = system
        self._correctors = correctors
        self._workspace: Workspace | None = None  # once there is an iterate
        self._center: tuple[Point, Vec] | None = None  # of the latest step, also in the order of the workspace
        self._course = Course(1.0, 1.0, INTERIOR.firmness)
        self._iterations = self._restarts = 0

    def locate(self, step: Step) -> Task[Linearisation | None]:
        """The residuals for ``step``, after a start or a restart if one is due. None if the path has stalled."""
        is_new = self._workspace is None
        workspace = self._workspace or (yield from self._start(step.center))
        if not self._center or self._center[0] is not step.center:
            self._center = step.center, workspace.head_of(step.center)
        while self._iterations < INTERIOR.most_iterations:
            here = Linearisation(workspace, self._system, step, self._center[1])
            if is_new and self._course.warm:
                self._course.warm_goal = INTERIOR.warm_gain * here.merit()
            if math.isfinite(here.distance()) and not self._is_stuck(here):
                return here
            if not (yield from self._restart(here)):
                break
        return None

    def _is_stuck(self, here: Linearisation) -> bool:
        course = self._course
        is_late = self._iterations >= INTERIOR.warm_iterations and here.merit() > course.warm_goal
        return is_late or course.jammed or course.exhausted(here)

    def advance(self, here: Linearisation, error: float) -> Task[bool]:
        """Move on from a point with this error. Returns whether that went well; if not, the move may be a proof."""
        w = here.workspace
        course = replace(self._course)
        move = yield from self._accurate_move(here, course)
        course.record(here, error, move)
        if self._system.is_wasteful:
            course.take_more_care()
        w.run(iterates.move, w.at, w.change, move.primal, move.dual)
        self._course = course
        self._iterations += 1
        return course.healthy

    def carry_over(self) -> None:
        """Let the next step go on from this iterate: its residuals differ by about as much as this step's accuracy."""
        self._course = Course(self._course.x_size, self._course.y_size, INTERIOR.firmness, warm=True)
        self._iterations = self._restarts = 0

    @property
    def may_try_again(self) -> bool:
        return self._course.firmness != INTERIOR.second_firmness

    def try_again(self, x_size: float, y_size: float) -> Task[None]:
        """After a stall, start afresh with firmer damping; if it was far from optimal, with room for these sizes."""
        start = yield from self._cold_start(Variables(self._program))
        if self._course.least_error > INTERIOR.far_from_optimal:
            start = widened(start.at, max(x_size, start.x_size), max(y_size, start.y_size))
        self._take(start.at)
        self._course = Course(start.x_size, start.y_size, INTERIOR.second_firmness)
        self._iterations = self._restarts = 0

    def _start(self, center: Point) -> Task[Workspace]:
        variables = Variables(self._program)
        warm = warm_start(variables, center)
        start = warm or (yield from self._cold_start(variables))
        self._workspace = Workspace(variables, self._system.order)
        if self._program.pattern.nnz > LARGE:
            return_freed_memory()
        self._begin(start, warm is not None)
        return self._workspace

    def _cold_start(self, variables: Variables) -> Task[Start]:
        return cold_start(variables, QuasiDefiniteSystem(self._system))

    def _take(self, position: Position) -> None:
        self._workspace = self._workspace or Workspace(Variables(self._program), self._system.order)
        self._workspace.take(position)

    def _begin(self, start: Start, warm: bool = False) -> None:
        firmness, record = self._course.firmness, self._course.least_error
        self._take(start.at)
        self._course = Course(start.x_size, start.y_size, firmness, warm, least_error=record)

    def _accurate_move(self, here: Linearisation, course: Course) -> Task[Move]:
        while True:
            yield from here.factorise(*course.damping(here))
            move = yield from next_move(here, self._correctors)
            if move.direction.inaccuracy <= INTERIOR.inaccurate or not course.take_more_care():
                return move

    def _restart(self, here: Linearisation) -> Task[bool]:
        """Give up a warm start for a cold one, and a jammed iterate for a wider one. False if neither applies."""
        course = self._course
        if course.warm:
            self._begin((yield from self._cold_start(Variables(self._program))))
        elif course.jammed and self._restarts < INTERIOR.most_restarts and math.isfinite(here.distance()):
            at = here.workspace.position()
            x_size, y_size = max(course.x_size, largest(at.v)), max(course.y_size, largest(at.y))
            self._begin(widened(at, INTERIOR.widening * x_size, INTERIOR.widening * y_size))
        else:
            return False
        self._restarts += 1
        return True

    def export_state(self) -> State:
        at = self._workspace and self._workspace.position()
        return pack(at=at, course=pack(**asdict(self._course)), iterations=self._iterations, restarts=self._restarts)

    def restore_state(self, state: State) -> None:
        if saved := part(state, "at"):
            self._take(Position(**saved))
            self._course = Course(**{name: value.item() for name, value in part(state, "course").items()})
            self._iterations, self._restarts = int(state["iterations"]), int(state["restarts"])
