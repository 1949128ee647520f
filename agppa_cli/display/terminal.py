"""A few lines at the foot of a terminal that are redrawn while messages scroll above them."""

import threading
from collections.abc import Callable
from typing import IO, cast

from rich.console import Console, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from agppa_cli.display.streams import Stderr, fitted
from agppa_cli.text import printable

FRAME_SECONDS = 0.15
BAR_WIDTH = 48


class Terminal:
    """Draws from a thread of its own, starting after one frame's time, so that a short run pays nothing for it."""

    def __init__(self, draw: Callable[[], RenderableType]) -> None:
        self.console = Console(file=cast(IO[str], Stderr()), markup=False, emoji=False, highlight=False)
        self.draw = draw
        self.live = Live(
            console=self.console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
        )
        self.lock = threading.Lock()
        self.closed = threading.Event()
        threading.Thread(target=self._redraw, daemon=True).start()

    def say(self, *parts: tuple[str, str], indent: int = 2) -> None:
        """One lasting message of (text, style) parts."""
        whole = Text.assemble(*((printable(text), style) for text, style in parts))
        line = Text(fitted(whole.plain, indent), spans=whole.spans)  # the styled parts come before the first break
        with self.lock:
            self.console.print(line, soft_wrap=True)

    def close(self) -> None:
        with self.lock:
            self.closed.set()
            self.live.stop()

    def _redraw(self) -> None:
        while not self.closed.wait(FRAME_SECONDS):
            with self.lock:
                if not self.closed.is_set():
                    self.live.start()
                    self.console.show_cursor()  # a job that is killed or suspended could not bring it back
                    self.live.update(self.draw(), refresh=True)


def status_style(status: str) -> str:
    return {"optimal": "bold green", "failed": "bold red"}.get(status, "bold yellow")


def bar(done: float, total: float | None, caption: str) -> Table:
    row = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    row.add_column(width=BAR_WIDTH)
    row.add_column(no_wrap=True)
    row.add_row(ProgressBar(total, done, complete_style="cyan", finished_style="green"), caption)
    return row
