"""A method that runs beside the current one, on a thread of its own. This is the paper's parallel hybrid."""

from collections.abc import Generator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from agppa_cli.solver.failures import MethodFailure
from agppa_cli.solver.method import Report
from agppa_cli.system.team import team

if TYPE_CHECKING:
    from concurrent.futures import Future

T = TypeVar("T")


class ConcurrentRun(Generic[T]):
    """It goes from pause to pause by itself, and waits at each report. Once recalled, anyone can advance it again."""

    def __init__(self, run: Generator[Report, Any, T]) -> None:
        self._run = run
        self._recalled = False
        self._loan = ExitStack()
        self._submit = self._loan.enter_context(team().lending())
        self._pending: Future[Report] | None = None
        self.has_ended = False
        self.result: T | None = None

    def poll(self) -> Report:
        """Its report, if it has one. If that was taken at the last call, it goes on."""
        if self._pending is None and not self.has_ended:
            self._pending = self._submit(self._advance)
        return self._collect() if self._pending and self._pending.done() else None

    def recall(self) -> Report:
        """Wait for its next pause and give the thread back. Returns any report that has not been taken."""
        self._recalled = True
        with self._loan:
            return self._collect()

    def _collect(self) -> Report:
        pending = self._pending
        self._pending = None
        return pending.result() if pending else None

    def _advance(self) -> Report:
        try:
            while (report := next(self._run)) is None and not self._recalled:
                pass
        except StopIteration as end:
            self.has_ended = True
            self.result = end.value
        except MethodFailure:
            self.has_ended = True
        else:
            return report
        return None
