"""A batch as --quiet shows it, and as timed lines for a log file."""

from collections.abc import Callable

from agppa_cli.display.streams import tell, timed_line
from agppa_cli.display.units import duration
from agppa_cli.text import printable

STATUS_WIDTH = 11


class BatchDisplay:
    """What a display is told. This one shows only warnings and failures."""

    def __init__(self, elapsed: Callable[[], float], total: int) -> None:
        self.elapsed = elapsed
        self.total = total
        self.done = 0

    def note(self, text: str) -> None:
        pass

    def warn(self, text: str) -> None:
        tell(f"warning: {printable(text)}")

    def ended(self, name: str, status: str, objective: float | None, seconds: float | None, message: str) -> None:
        self.done += 1
        details = message if objective is None else f"objective {objective + 0.0:.10g} in {duration(seconds or 0.0)}"
        self._show(status, f"{name}: {details}")

    def close(self) -> None:
        pass

    def _show(self, status: str, text: str) -> None:
        if status == "failed":
            tell(f"error: {printable(text)}")

    def _count(self) -> str:
        return f"{self.done:>{len(str(self.total))}}/{self.total}"


class PlainBatchDisplay(BatchDisplay):
    def note(self, text: str) -> None:
        tell(timed_line(self.elapsed(), text))

    def warn(self, text: str) -> None:
        self.note(f"warning: {text}")

    def _show(self, status: str, text: str) -> None:
        self.note(f"{self._count()} {status:<{STATUS_WIDTH}} {text}")
