"""A solve on a terminal."""

import math
from collections.abc import Sequence

from rich.console import Group, RenderableType
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from agppa_cli.display.plain import LABEL_WIDTH, MEANING_OF_E2, MEANING_OF_TERMS, Display, pivoting, repeats
from agppa_cli.display.terminal import Terminal, bar, status_style
from agppa_cli.display.units import bytes_read, duration
from agppa_cli.solver.result import Progress
from agppa_kernels.runtime import loading

LARGE_FILE_BYTES = 2_000_000  # a smaller one needs no bar


class LiveDisplay(Display):
    """The solve only stores what it reports; the terminal's thread draws it."""

    shows_summary = True

    def __init__(self, tol: float, is_verbose: bool) -> None:
        self.tol = tol
        self.is_verbose = is_verbose
        self.is_pivoting = False
        self.activity = ""
        self.read: tuple[int, int | None] | None = None
        self.began: float | None = None
        self.first: Progress | None = None
        self.latest: Progress | None = None
        self.compiled: tuple[int, int] | None = None
        self.spinner = Spinner("line", style="cyan")
        self.terminal = Terminal(self._draw)

    def warn(self, text: str) -> None:
        self.terminal.say(("warning: ", "bold yellow"), (text, ""))

    def note(self, text: str) -> None:
        self.terminal.say((text, ""))

    def compiling(self, compilation: loading.Compilation) -> None:
        super().compiling(compilation)
        self.compiled = compilation[:2] if compilation.done < compilation.total else None

    def reading(self, label: str) -> None:
        self.activity = f"reading {label}"

    def read_so_far(self, done: int, total: int | None) -> None:
        if (total or done) >= LARGE_FILE_BYTES:
            self.read = done, total

    def solving(self) -> None:
        self.activity = "preparing"
        self.read = None
        self.began = loading.working_clock()

    def progress(self, latest: Progress) -> None:
        self.first = self.first or latest
        self.is_pivoting = repeats(latest, self.latest)
        self.latest = latest

    def close(self) -> None:
        self.terminal.close()

    def conclude(self, status: str, rows: Sequence[tuple[str, str]]) -> None:
        for label, text in rows:
            style = status_style(status) if label == "status" else ""
            self.terminal.say((f"{label:<{LABEL_WIDTH}} ", "dim"), (text, style), indent=LABEL_WIDTH + 1)

    def _draw(self) -> RenderableType:
        if compiled := self.compiled:
            return bar(*compiled, f"{compiled[0]} of {compiled[1]} kernels")
        point = self.latest
        read = self.read
        activity = self.activity
        if point and self.is_pivoting:
            activity = pivoting(point)
            point = None
        elif point and point.inner:
            work = f", step {point.steps + 1:,}, {point.passes:,.0f} passes" * self.is_verbose
            activity = f"solving by the method '{point.inner}'{work}"
        if self.began is not None:
            activity = f"{duration(loading.working_clock() - self.began)}  {activity}"
        self.spinner.update(text=Text(activity, no_wrap=True, overflow="ellipsis"))
        if point:
            return Group(self.spinner, self._numbers(point), self._way_to_tolerance(point), self._legend())
        return Group(self.spinner, bar(*read, bytes_read(*read))) if read else self.spinner

    def _numbers(self, point: Progress) -> Table:
        table = Table(box=None, header_style="dim", padding=(0, 0, 0, 2))
        terms = {"E2": point.e2, **point.residuals._asdict()}
        others = ({"sigma": f"{point.sigma:.2e}"} if point.sigma and self.is_verbose else {}) | {
            "objective": f"{point.objective:.10g}"
        }
        for heading in (*terms, *others):
            table.add_column(heading, no_wrap=True, min_width=8)
        cells = (Text(f"{term:.2e}", "green" if term <= self.tol else "") for term in terms.values())
        table.add_row(*cells, *others.values())
        return table

    def _legend(self) -> Text:
        return Text(
            f"  {MEANING_OF_E2.format(self.tol)}\n  {MEANING_OF_TERMS}", "dim", no_wrap=True, overflow="ellipsis"
        )

    def _way_to_tolerance(self, point: Progress) -> Table:
        start = max((self.first or point).e2, 1.0)
        return bar(way_gone(start, point.e2, self.tol), 1.0, f"to {self.tol:g}, log scale")


def way_gone(start: float, now: float, goal: float) -> float:
    """The share of the way from ``start`` down to ``goal`` that ``now`` has come, in logs."""
    if now <= goal:
        return 1.0
    return 0.0 if now >= start else math.log(start / now) / (math.log(start) - math.log(goal))
