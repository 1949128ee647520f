"""How the commands compile kernels that have no machine code: on all of the job's processors, and in plain sight."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from agppa_cli.system.machine import compiling_workers
from agppa_kernels.runtime import loading

if TYPE_CHECKING:
    from agppa_cli.display.plain import Display


@contextmanager
def in_plain_sight() -> Iterator[None]:
    """For a whole command. One that has a display of its own shows the compiling there instead."""
    loading.allow_workers(compiling_workers)
    displays: list[Display] = []

    def show(compilation: loading.Compilation) -> None:
        if not compilation.done:
            displays.append(_new_display())
        displays[-1].compiling(compilation)
        if compilation.done == compilation.total:
            displays.pop().close()

    with loading.watched_by(show):
        yield


def _new_display() -> "Display":
    from agppa_cli.commands.startup import RunClock, process_age
    from agppa_cli.display.choice import solve_display

    context = click.get_current_context(silent=True)
    return solve_display(RunClock(process_age()).elapsed, 0.0, bool(context and context.params.get("quiet")))
