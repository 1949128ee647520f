"""What every row of the table of methods offers: whether it applies, its price, and a slice of its work."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from agppa_cli.lp.transform import Transform
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.incumbent import Incumbent
from agppa_cli.solver.method import Method, Reply, Report, Reporting
from agppa_cli.solver.options import Options
from agppa_cli.solver.state import State, pack
from agppa_kernels.runtime.loading import working_clock


class Setting(NamedTuple):
    """What the methods of one attempt work on. Each begins at the incumbent's point."""

    transform: Transform
    options: Options
    context: Context
    incumbent: Incumbent

    @property
    def pass_work(self) -> float:
        """That of the program, and of one product with any Q."""
        program = self.transform.program
        return program.pass_work + (program.Q.nnz if program.Q else 0)


class Contender(ABC):
    """A method with the account of its own effort. It can be set aside after any slice, and go on later."""

    needs_room = False  # whether the other methods should free their memory when this one has the turn
    runs_beside = False  # whether it shares no state with the other methods, so that a second thread can run it

    def __init__(self, name: str, setting: Setting) -> None:
        self.name = self.label = name  # a checkpoint stores the name, and the user sees the label
        self.setting, self.usage = setting, setting.context.usage
        self.spent = self.seconds = 0.0
        self.stalled = False
        self.saved: State = {}  # from a checkpoint, for the method to take up when it begins
        self._method: Method | None = None
        self._run: Reporting[None] | None = None
        self._reply = Reply()

    @property
    def applies(self) -> bool:
        return not self.stalled

    @property
    def is_running(self) -> bool:
        return self._method is not None

    @property
    def error(self) -> float:
        """The error of the latest candidate."""
        return self._reply.error

    @abstractmethod
    def price(self) -> float:
        """A forecast of all the effort that the method needs to finish, including what it has spent."""

    @abstractmethod
    def _build(self) -> Method: ...

    def advance(self) -> Report:
        """Do one slice of work."""
        self.usage.switch_to(self.label)
        effort, clock = self.usage.own_effort, working_clock()
        try:
            if self._run is None:
                self._run = self._steps()
                return next(self._run)
            return self._run.send(self._reply)
        except (StopIteration, ArithmeticError):  # Python's floats raise where arrays would hold an infinity
            self._on_end()
            return None
        finally:
            self.spent += self.usage.own_effort - effort
            self.seconds += working_clock() - clock

    def hear(self, reply: Reply) -> None:
        """Learn how the latest candidate does."""
        self._reply = reply

    def end_turn(self) -> None:  # noqa: B027
        """Take stock of the progress."""

    def release(self) -> None:
        """Free the method's memory. If it is advanced again, it begins afresh at the best point."""
        if self._run:
            self._run.close()
        self._run, self._method, self._reply = None, None, Reply()

    def put_away(self) -> None:
        """Free the method's memory, but keep the state from which it can go on."""
        self.saved = self.method_state()
        self.release()

    def _steps(self) -> Reporting[None]:
        method = self._build()
        if self.saved:
            method.restore_state(self.saved)
        self._method, self.saved = method, {}
        yield from method.run()

    def _on_end(self) -> None:
        self.stalled = True
        self.usage.abandon_step()
        self.release()

    def method_state(self) -> State:
        return self._method.export_state() if self._method else self.saved

    def export_account(self) -> State:
        return pack(spent=self.spent, stalled=self.stalled)

    def restore_account(self, state: State) -> None:
        self.spent, self.stalled = float(state["spent"]), bool(state["stalled"])
