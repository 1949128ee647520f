"""A solve as --quiet shows it, and as timed lines for a log file."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from agppa_cli.display.streams import TIME_WIDTH, tell, timed_line
from agppa_cli.display.units import bytes_read, counted
from agppa_cli.text import printable
from agppa_kernels.runtime.loading import Compilation

if TYPE_CHECKING:
    from agppa_cli.solver.result import Progress

# Progress lines lie a tenth of the time so far apart, within these bounds in seconds.
RELATIVE_GAP, SHORTEST_GAP, LONGEST_GAP = 0.1, 0.5, 300.0
HEADING = f"{'time':>10}  {'E2':>7} {'primal':>7} {'dual':>7} {'gap':>7} {'objective':>15}"
MEANING_OF_E2 = "E2 is the largest of three relative errors, and has to fall to {:g}"
MEANING_OF_TERMS = "primal is in the rows, dual in the prices, and gap in the objective"
LABEL_WIDTH = 10
BAR_STEPS = 5  # a log file gets a line for each of these parts of the compiling


class Display:
    """What a display is told. This one shows only warnings. Any text may hold names from a file."""

    shows_summary = is_verbose = False

    def warn(self, text: str) -> None:
        tell(f"warning: {printable(text)}")

    def note(self, text: str) -> None:
        pass

    def detail(self, text: str) -> None:
        """A note on how the solver works, and not on the user's model."""
        if self.is_verbose:
            self.note(text)

    def compiling(self, compilation: Compilation) -> None:
        if not compilation.done:
            if compilation.misfit:
                self.warn(compilation.misfit)
            self.note("compiling kernels, the solver's machine code; later runs skip this")

    def reading(self, label: str) -> None:
        pass

    def read_so_far(self, done: int, total: int | None) -> None:
        pass

    def solving(self) -> None:
        pass

    def progress(self, latest: "Progress") -> None:
        """Called for every measured point, so it must be cheap."""

    def close(self) -> None:
        """End the display of progress. Messages and the summary can still follow."""

    def conclude(self, status: str, rows: Sequence[tuple[str, str]]) -> None:
        pass


class PlainDisplay(Display):
    """Lines without escape codes, each led by the seconds since the command started."""

    shows_summary = True

    def __init__(self, elapsed: Callable[[], float], tol: float, is_verbose: bool) -> None:
        self.elapsed = elapsed
        self.tol = tol
        self.is_verbose = is_verbose
        self.label = ""
        self.due = 0.0
        self.filled = 0
        self.unshown: Progress | None = None
        self.shown: Progress | None = None

    def warn(self, text: str) -> None:
        self.note(f"warning: {text}")

    def tell(self, text: str, indent: int = 2) -> None:
        tell(text, indent)

    def note(self, text: str) -> None:
        self.tell(timed_line(self.elapsed(), text), TIME_WIDTH)

    def compiling(self, compilation: Compilation) -> None:
        super().compiling(compilation)
        done, total, _ = compilation
        if (filled := BAR_STEPS * done // total) > self.filled and done:
            self.note(f"[{'#' * filled:.<{BAR_STEPS}}] {done} of {total} kernels")
        self.filled = filled

    def reading(self, label: str) -> None:
        self.label = label
        self.due = self.elapsed() + 2 * SHORTEST_GAP

    def read_so_far(self, done: int, total: int | None) -> None:
        if self._is_due() and done != total:
            self.note(f"reading {self.label}: {bytes_read(done, total)}")

    def solving(self) -> None:
        self.due = 0.0

    def progress(self, latest: "Progress") -> None:
        if self.unshown and self.unshown.inner != latest.inner and repeats(latest, self.unshown):
            self._show_point()  # the last point before the pivots, under the name of its own method
        self.unshown = latest
        if self._is_due():
            self._show_point()

    def close(self) -> None:
        self._show_point()

    def conclude(self, status: str, rows: Sequence[tuple[str, str]]) -> None:
        self.tell("\n".join(f"{label:<{LABEL_WIDTH}} {printable(text)}" for label, text in rows), LABEL_WIDTH + 1)

    def _is_due(self) -> bool:
        now = self.elapsed()
        if now < self.due:
            return False
        self.due = now + min(max(RELATIVE_GAP * now, SHORTEST_GAP), LONGEST_GAP)
        return True

    def _show_point(self) -> None:
        point = self.unshown
        self.unshown = None
        if point is None:
            return
        before = self.shown
        self.shown = point
        if before is None:
            for line in (MEANING_OF_E2.format(self.tol), MEANING_OF_TERMS):
                self.note(line)
            self.tell(HEADING + f" {'sigma':>7}" * self.is_verbose + "  method")
        if repeats(point, before):
            self.note(pivoting(point))
            return
        terms = " ".join(f"{term:7.1e}" for term in (point.e2, *point.residuals))
        sigma = f" {point.sigma:7.1e}" * self.is_verbose
        self.note(f"{terms} {point.objective:15.8e}{sigma}  {point.inner or 'start'}")


def repeats(point: "Progress", before: "Progress | None") -> bool:
    """Whether it has the numbers of the point before. Pivots give no new ones until they end."""
    return before is not None and point.residuals is before.residuals


def pivoting(point: "Progress") -> str:
    return f"simplex method: {counted(point.pivots, 'pivot')} so far"
