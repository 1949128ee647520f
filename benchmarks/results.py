"""Finished runs, kept as JSON Lines so that a benchmark can be stopped, continued and tabulated again."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from agppa_cli.errors import FileError

FORMAT_VERSION = 1
OPENING = b'{"format_version"'  # of every line
ROUNDING = 1.001  # the judge's sums are in another order than a solver's


@dataclass(frozen=True)
class Run:
    instance: str
    solver: str
    tol: float | None  # None for a solver that takes no tolerance
    time_limit: float
    machine: str
    version: str
    nonzeros: int
    ending: str  # "finished", "time_limit", "outrun" by another peer, "failed", or another status of agppa
    seconds: float | None = None  # of the solve alone
    e2: float | None = None  # by the judge
    read_seconds: float | None = None
    peak_bytes: int | None = None
    curve: list[list[float]] | None = None  # seconds and E2
    unused_seconds: float | None = None  # of agppa's methods that did not finish
    command_seconds: float | None = None  # of agppa's whole command: starting, reading, solving and writing

    def verdict(self, tol: float, time_limit: float) -> str:
        if self.ending != "finished":
            return self.ending
        if self.seconds > time_limit:
            return "time_limit"
        return "solved" if self.e2 is not None and self.e2 <= ROUNDING * tol else "inexact"


class Results:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._runs = {(run.instance, run.solver, run.tol): run for run in self._read()}

    def __iter__(self) -> Iterator[Run]:
        return iter(self._runs.values())

    def find(self, instance: str, solver: str, tol: float | None, time_limit: float) -> Run | None:
        """The latest such run, unless a shorter time limit ended it."""
        run = self._runs.get((instance, solver, tol))
        return None if run and run.ending == "time_limit" and run.time_limit < time_limit else run

    def add(self, run: Run) -> None:
        self._runs[run.instance, run.solver, run.tol] = run
        self.path.parent.mkdir(parents=True, exist_ok=True)
        cut_off = self.path.exists() and self.path.read_bytes()[-1:] not in b"\n"
        with self.path.open("a") as file:
            file.write("\n" * cut_off + json.dumps({"format_version": FORMAT_VERSION, **asdict(run)}) + "\n")

    def _read(self) -> Iterator[Run]:
        for number, line in enumerate(self.path.read_bytes().splitlines() if self.path.exists() else [], 1):
            try:
                fields = json.loads(line)
                if fields.pop("format_version") != FORMAT_VERSION:
                    raise KeyError
                yield Run(**fields)
            except (ValueError, TypeError, KeyError, AttributeError):
                if line.endswith(b"}") or not OPENING.startswith(line[: len(OPENING)]):  # else a kill cut it off
                    raise FileError(f"{self.path}: line {number}: not a result of this benchmark") from None
