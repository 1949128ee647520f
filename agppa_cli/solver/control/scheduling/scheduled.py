"""A method in one attempt, with the account of its own effort. It can be set aside after any slice, and go on later."""

from agppa_cli.solver.control.attempt import Attempt
from agppa_cli.solver.control.scheduling.record import MethodRecord, Trait
from agppa_cli.solver.failures import MethodFailure
from agppa_cli.solver.method import Candidate, Method, Reply, Report, Reporting
from agppa_cli.solver.state import State, pack
from agppa_kernels.runtime.loading import working_clock


class ScheduledMethod:
    def __init__(self, record: MethodRecord, attempt: Attempt) -> None:
        self.record = record
        self.name = record.identity.value
        self.pricing = record.work(attempt)
        self.spent = self.seconds = 0.0
        self.stalled = False
        self.outcome = "it stalled"  # why it has, if it has
        self.saved: State = {}  # from a checkpoint, for the method to take up when it begins
        self.running: Method | None = None
        self.has_no_digits_left = False  # whether its latest candidate says so
        self._attempt = attempt
        self._run: Reporting[None] | None = None
        self._reply = Reply()

    def has(self, trait: Trait) -> bool:
        return trait in self.record.traits

    @property
    def can_run(self) -> bool:
        return not self.stalled and self.record.bytes(self._attempt) <= self._attempt.context.basis_bytes

    @property
    def is_prepared(self) -> bool:
        return self.record.preparation is None or self.record.preparation.is_done(self._attempt)

    @property
    def has_begun(self) -> bool:
        """Whether it is running, or has a state to go on from."""
        return bool(self.running or self.saved)

    @property
    def error(self) -> float:
        """The error of the latest candidate."""
        return self._reply.error

    def advance(self) -> Report:
        """Do one slice of work."""
        usage = self._attempt.usage
        usage.switch_to(self._label(), has_sigma=not self.has(Trait.HIDES_SIGMA))
        effort = usage.own_effort
        clock = working_clock()
        try:
            return self._next_report()
        except StopIteration:
            self._stall()
        except MethodFailure as failure:
            self._stall(f"it failed, as {failure}")
        finally:
            self.spent += usage.own_effort - effort
            self.seconds += working_clock() - clock
        return None

    def hear(self, reply: Reply) -> None:
        """Learn how the latest candidate does."""
        self._reply = reply
        self.pricing.hear(reply.error)

    def end_turn(self) -> None:
        if self.pricing.end_turn(self):
            self._stall()

    def release(self) -> None:
        """Free the method's memory. If it is advanced again, it begins afresh at the best point."""
        if self.running and self.has(Trait.RUNS_ONCE):
            self.stalled = True
        if self._run:
            self._run.close()
        self._run = self.running = None
        self._reply = Reply()
        self.has_no_digits_left = False

    def restart(self) -> None:
        """Let it begin afresh, even if it has stalled."""
        self.release()
        self.stalled = False

    def put_away(self) -> None:
        """Free the method's memory, but keep the state from which it can go on."""
        self.saved = self.method_state()
        self.release()

    def _next_report(self) -> Report:
        if self._run is None:
            self._run = self._steps()
            return next(self._run)
        if isinstance(report := self._run.send(self._reply), Candidate):
            self.has_no_digits_left = report.has_closed_gap
        return report

    def _label(self) -> str:
        if (preparation := self.record.preparation) and not self.is_prepared:
            return preparation.label
        return self.record.label or self.name

    def _steps(self) -> Reporting[None]:
        if (preparation := self.record.preparation) and not self.is_prepared:
            yield from preparation.run(self._attempt)
            yield None
        self.pricing.hear(self._attempt.incumbent.grade.error)
        method = self.record.build(self._attempt)
        if self.saved:
            method.restore_state(self.saved)
        self.running = method
        self.saved = {}
        yield from method.run()

    def _stall(self, outcome: str = "it stalled") -> None:
        self.stalled = True
        self.outcome = outcome
        self._attempt.usage.abandon_step()
        self.release()

    def method_state(self) -> State:
        return self.running.export_state() if self.running else self.saved

    def export_account(self) -> State:
        return pack(spent=self.spent, stalled=self.stalled) | self.pricing.export_state()

    def restore_account(self, state: State) -> None:
        self.spent = float(state["spent"])
        self.stalled = bool(state["stalled"])
        self.pricing.restore_state(state)
