"""An iterate on its way along the central path of one program."""

import math
from dataclasses import asdict, replace

from agppa_cli.lp.model import Point, Program
from agppa_cli.solver.interior.damping import Course
from agppa_cli.solver.interior.newton import Linearisation, Variables, largest
from agppa_cli.solver.interior.predictor_corrector import Move, next_move
from agppa_cli.solver.interior.start import Start, cold_start, warm_start, widened
from agppa_cli.solver.interior.tuning import INTERIOR
from agppa_cli.solver.linalg.system import QuasiDefiniteSystem
from agppa_cli.solver.proximal.step import Step
from agppa_cli.solver.state import State, pack, part
from agppa_cli.system.tasks import Task
from agppa_kernels.barrier import Iterate


class Path:
    """Its state is whole at every pause."""

    def __init__(self, program: Program, system: QuasiDefiniteSystem, correctors: int) -> None:
        self._variables = Variables(program)
        self._system = system
        self._correctors = correctors
        self._at: Iterate | None = None
        self._course = Course(1.0, 1.0, INTERIOR.firmness)
        self._iterations = self._restarts = 0

    def locate(self, step: Step) -> Task[Linearisation | None]:
        """The residuals for ``step``, after a start or a restart if one is due. None if the path has stalled."""
        if self._at is None:
            warm = warm_start(self._variables, step.center)
            self._begin(warm or (yield from cold_start(self._variables, self._system)), warm is not None)
        while self._at is not None and self._iterations < INTERIOR.most_iterations:
            here = Linearisation(self._variables, self._system, step, self._at)
            if math.isfinite(here.distance()) and not (self._course.jammed or self._course.exhausted(here)):
                return here
            if not (yield from self._restart(here)):
                break
        return None

    def advance(self, here: Linearisation, error: float) -> Task[Point | None]:
        """Move on from a point with this error. If that went badly, return the direction: it may be a certificate."""
        course = replace(self._course)
        move = yield from self._accurate_move(here, course)
        course.record(here, error, move)
        if self._system.is_wasteful:
            course.take_more_care()
        self._at = move.applied_to(here.at)
        self._course = course
        self._iterations += 1
        return None if course.healthy else self._variables.point(move.direction.change)

    def carry_over(self) -> None:
        """Let the next step go on from this iterate: its residuals differ by about as much as this step's accuracy."""
        self._course = Course(self._course.x_size, self._course.y_size, INTERIOR.firmness, warm=True)
        self._iterations = self._restarts = 0

    @property
    def may_try_again(self) -> bool:
        return self._course.firmness != INTERIOR.second_firmness

    def try_again(self, x_size: float, y_size: float) -> Task[None]:
        """After a stall, start afresh with firmer damping; if it was far from optimal, with room for these sizes."""
        start = yield from cold_start(self._variables, self._system)
        if self._course.least_error > INTERIOR.far_from_optimal:
            start = widened(start.at, max(x_size, start.x_size), max(y_size, start.y_size))
        self._at = start.at
        self._course = Course(start.x_size, start.y_size, INTERIOR.second_firmness)
        self._iterations = self._restarts = 0

    def _begin(self, start: Start, warm: bool = False) -> None:
        firmness, record = self._course.firmness, self._course.least_error
        self._at = start.at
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
        at = here.at
        if course.warm:
            self._begin((yield from cold_start(self._variables, self._system)))
        elif course.jammed and self._restarts < INTERIOR.most_restarts and math.isfinite(here.distance()):
            x_size, y_size = max(course.x_size, largest(at.v)), max(course.y_size, largest(at.y))
            self._begin(widened(at, INTERIOR.widening * x_size, INTERIOR.widening * y_size))
        else:
            return False
        self._restarts += 1
        return True

    def export_state(self) -> State:
        course = pack(**asdict(self._course))
        return pack(at=self._at, course=course, iterations=self._iterations, restarts=self._restarts)

    def restore_state(self, state: State) -> None:
        if saved := part(state, "at"):
            self._at = Iterate(**saved)
            self._course = Course(**{name: value.item() for name, value in part(state, "course").items()})
            self._iterations, self._restarts = int(state["iterations"]), int(state["restarts"])
