"""Which display suits where stderr goes. Each is imported only when chosen, so that a log file never waits for rich."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from agppa_cli.display.batch import BatchDisplay, PlainBatchDisplay
from agppa_cli.display.streams import stderr_can_redraw

if TYPE_CHECKING:
    from agppa_cli.display.plain import Display


def solve_display(elapsed: Callable[[], float], tol: float, quiet: bool, verbose: bool = False) -> "Display":
    if not quiet and stderr_can_redraw():
        from agppa_cli.display.live import LiveDisplay

        return LiveDisplay(tol, verbose)
    from agppa_cli.display.plain import Display, PlainDisplay

    return Display() if quiet else PlainDisplay(elapsed, tol, verbose)


def batch_display(elapsed: Callable[[], float], total: int, quiet: bool) -> BatchDisplay:
    if not quiet and stderr_can_redraw():
        from agppa_cli.display.live_batch import LiveBatchDisplay

        return LiveBatchDisplay(elapsed, total)
    return (BatchDisplay if quiet else PlainBatchDisplay)(elapsed, total)
