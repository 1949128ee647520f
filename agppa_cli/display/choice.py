"""Which display suits where stderr goes. rich is imported only for a terminal."""

from collections.abc import Callable

from agppa_cli.display.plain import Display, PlainDisplay
from agppa_cli.display.streams import stderr_can_redraw


def solve_display(elapsed: Callable[[], float], tol: float, quiet: bool) -> Display:
    if quiet:
        return Display()
    if stderr_can_redraw():
        from agppa_cli.display.live import LiveDisplay

        return LiveDisplay(tol)
    return PlainDisplay(elapsed)
