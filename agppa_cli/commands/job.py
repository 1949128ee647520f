"""What one solve is asked to do. This module imports nothing heavy."""

import itertools
import os
import stat
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from agppa_cli.solver.options import Options
from agppa_cli.text import input_label, printable

STANDARD_OUTPUT = "/dev/stdout"


class Output(NamedTuple):
    path: str | None  # None shows a short table on the terminal
    format: str


@dataclass(frozen=True)
class Job:
    model: str  # "-" is standard input
    outputs: tuple[Output, ...]  # at least one
    options: Options
    maximize: bool | None
    reader: Literal["builtin", "pysmps"]
    checkpoint_every: float
    checkpoint: str | None = None
    replace_checkpoint: bool = False  # start afresh, rather than refuse, if it is damaged or another model's
    warm_start: str | None = None
    log: str | None = None
    plot: str | None = None
    conflict: str | None = None
    repair: str | None = None

    def __post_init__(self) -> None:
        if "bas" in self.formats:  # there is no basis without a vertex
            object.__setattr__(self, "options", replace(self.options, vertex="on"))

    @property
    def label(self) -> str:
        return input_label(self.model)

    @property
    def formats(self) -> set[str]:
        return {output.format for output in self.outputs}

    def written_files(self) -> list[tuple[str, str]]:
        """The role and the path of each."""
        files = [("the output", output.path) for output in self.outputs]
        files += [("the checkpoint", self.checkpoint), ("the log", self.log), ("the plot", self.plot)]
        files += [("the conflict", self.conflict), ("the mended model", self.repair)]
        return [(role, path) for role, path in files if path]

    def clash(self) -> str | None:
        """Says so if a file to be written is also another of the job's files. A solution may replace its warm start."""
        model = "/dev/stdin" if self.model == "-" else self.model
        named = [("the model", model), ("the warm start", self.warm_start), *self.written_files()]
        files = [(role, path, identity) for role, path in named if path and (identity := file_identity(path))]
        for (first, path, one), (second, _, other) in itertools.combinations(files, 2):
            if one == other and (first, second) != ("the warm start", "the output"):
                return f"{printable(path)} cannot be both {first} and {second}"
        return None


def file_identity(path: str) -> object:
    """Equal for two names of one file. None for a terminal or /dev/null, which several outputs can share."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    if stat.S_ISREG(status.st_mode):
        return status.st_dev, status.st_ino
    return None if stat.S_ISCHR(status.st_mode) else os.path.abspath(path)
