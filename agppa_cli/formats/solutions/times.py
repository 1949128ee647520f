"""Where the time of a run went, as solution files and logs state it."""

from typing import NamedTuple


class RunTimes(NamedTuple):
    """The three parts of a run's time."""

    startup_seconds: float
    read_seconds: float
    solve_seconds: float
