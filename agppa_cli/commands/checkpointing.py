"""A job's checkpoint: when it is taken up, and what a failure to save it costs."""

import os
from collections.abc import Callable

from agppa_cli.commands import exit_codes
from agppa_cli.commands.job import Job
from agppa_cli.errors import FileError
from agppa_cli.formats.checkpoint import model_digest, read_checkpoint, write_checkpoint
from agppa_cli.lp.model import Model
from agppa_cli.solver.result import Result
from agppa_cli.solver.state import State


class Checkpointer:
    def __init__(self, job: Job, model: Model, warn: Callable[[str], None]) -> None:
        self.path = job.checkpoint or ""
        self.replace = job.replace_checkpoint
        self.warn = warn
        self.digest = model_digest(model)  # now, as there is no time for it after a signal
        self.failure: FileError | None = None

    def load(self) -> State | None:
        """The state to resume from, if there is one."""
        if not os.path.exists(self.path):
            return None
        try:
            return read_checkpoint(self.path, self.digest)
        except FileError as error:
            if not self.replace:
                raise FileError(f"{error}; name another file to start afresh") from error
            self.warn(f"{error}; starting afresh")
            return None

    def save(self, state: State) -> None:
        """A failure leaves the earlier checkpoint in place and the solve running."""
        try:
            write_checkpoint(self.path, self.digest, state)
        except FileError as error:
            if self.failure is None:
                self.warn(f"{error}; any earlier checkpoint is intact")
            self.failure = error
        else:
            self.failure = None

    def require_saved(self, result: Result) -> None:
        """A script that runs the command again after every limit would loop for ever if its work were not kept."""
        if self.failure and exit_codes.BY_STATUS.get(result.status) == exit_codes.UNFINISHED:
            raise self.failure
