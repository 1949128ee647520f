"""The file of --log: one JSON object a line, each written at once so that a running solve can be followed."""

import json
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from typing import Any, BinaryIO

from agppa_cli.errors import FileError
from agppa_cli.formats.files.atomic import open_directly, write_errors
from agppa_cli.formats.solutions import RunTimes
from agppa_cli.formats.solutions.documents import strict
from agppa_cli.lp.model import Model
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Progress, Result
from agppa_cli.version import __version__

FORMAT_VERSION = 1  # new fields and events leave it as it is


class ProgressLog:
    """The file is untouched until ``start``; a later failure costs only the log."""

    def __init__(self, path: str, warn: Callable[[str], None]) -> None:
        self.path: str | None = path
        self.warn = warn
        self.stream: BinaryIO | None = None
        self.early: list[tuple[str, str]] = []

    def start(self, source: str, model: Model, options: Options, resumed: bool) -> None:
        """Open the file, or raise a FileError. A resumed solve adds to the log of the runs before it."""
        assert self.path
        rows, columns = model.matrix.shape
        fields = {"format_version": FORMAT_VERSION, "agppa": __version__, "model": source, "resumed": resumed}
        fields |= {"rows": rows, "columns": columns, "nonzeros": model.matrix.nnz, "options": asdict(options)}
        fields |= {"relaxation": model.is_relaxation}
        with write_errors(self.path):
            self.stream = open_directly(self.path, append=resumed)
            self.stream.write(_line("start", fields))
            self.stream.flush()
        for event, text in self.early:
            self.message(event, text)

    def message(self, event: str, text: str) -> None:
        if self.stream:
            self._write(event, {"text": text})
        elif self.path:
            self.early.append((event, text))

    def progress(self, point: Progress) -> None:
        if self.stream:
            fields = {"seconds": point.seconds, "e2": point.e2, **point.residuals._asdict()}
            names = ("objective", "sigma", "inner", "steps", "iterations", "passes", "pivots")
            self._write("progress", fields | {name: getattr(point, name) for name in names})

    def finish(self, result: Result, times: RunTimes) -> None:
        if self.stream:
            self._write("result", result_fields(result, times) | {"vertex": result.vertex, "pivots": result.pivots})

    def close(self) -> None:
        if self.stream:
            with suppress(OSError):
                self.stream.close()
        self.stream = self.path = None

    def _write(self, event: str, fields: dict[str, Any]) -> None:
        assert self.stream and self.path
        try:
            with write_errors(self.path):
                self.stream.write(_line(event, fields))
                self.stream.flush()
        except FileError as error:
            self.close()
            if not isinstance(error.__cause__, BrokenPipeError):
                self.warn(f"{error}; the log ends here")


def result_fields(result: Result, times: RunTimes) -> dict[str, Any]:
    """A result without its vectors, as strict JSON can hold it."""
    solution = result.solution
    fields = {"status": result.status, "objective": solution.objective if solution else None}
    fields |= {"e2": solution.e2 if solution else math.nan}
    fields |= {name: getattr(result, name) for name in ("form", "inner", "steps", "iterations", "passes", "message")}
    return strict(fields | times._asdict() | {"warnings": list(result.warnings)})


def _line(event: str, fields: dict[str, Any]) -> bytes:
    return json.dumps(strict({"event": event} | fields)).encode() + b"\n"
