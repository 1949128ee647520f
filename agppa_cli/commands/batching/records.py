"""What a batch knows about each of its models. A record is a small JSON file that only that model's solver writes."""

import dataclasses
import hashlib
import json
import os
from dataclasses import dataclass, field
from typing import Any

from agppa_cli.commands import exit_codes
from agppa_cli.formats.files.atomic import atomic_file

FORMAT_VERSION = 1  # of records and of the summary; new fields leave it as it is
FINISHED = ("optimal", "infeasible", "unbounded", "infeasible_or_unbounded")
BOOKKEEPING = ("key", "settings", "source")  # the fields that the summary leaves out


@dataclass(frozen=True)
class Record:
    name: str  # of the model's files in the folder
    model: str  # its path, as the user gave it
    key: str  # its path from the folder, which is the same from any working directory
    status: str = "pending"  # a solve's status, "pending" or "failed"
    objective: float | None = None
    e2: float | None = None
    form: str | None = None
    inner: dict[str, float] = field(default_factory=dict)
    steps: int | None = None
    iterations: int | None = None
    passes: float | None = None
    startup_seconds: float | None = None
    read_seconds: float | None = None
    solve_seconds: float | None = None
    solution: str | None = None  # the file's name, if this run wrote one
    message: str = ""
    warnings: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)  # all that the answer depends on, besides the file
    source: dict[str, Any] | None = None  # the fingerprint of the model's file

    @property
    def exit_code(self) -> int:
        if self.status == "failed":
            return exit_codes.FAILED
        return exit_codes.BY_STATUS.get(self.status, exit_codes.UNFINISHED)

    def ended(self, status: str, message: str) -> "Record":
        return dataclasses.replace(self, status=status, message=message)

    def encode(self) -> bytes:
        return json.dumps({"format_version": FORMAT_VERSION} | dataclasses.asdict(self)).encode() + b"\n"


def write_record(path: str, record: Record) -> None:
    with atomic_file(path) as stream:
        stream.write(record.encode())


def read_record(path: str) -> Record | None:
    """None if it is missing or unusable, so that its model is solved again."""
    try:
        with open(path, "rb") as stream:
            fields = json.load(stream)
        known = {each.name: fields[each.name] for each in dataclasses.fields(Record) if each.name in fields}
        return Record(**known) if fields["format_version"] == FORMAT_VERSION else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def fingerprint(path: str) -> dict[str, Any] | None:
    """None if ``path`` is not a readable, ordinary file."""
    try:
        if not os.path.isfile(path):
            return None
        with open(path, "rb") as stream:
            return {"stamp": _stamp(path), "sha256": hashlib.file_digest(stream, "sha256").hexdigest()}
    except OSError:
        return None


def is_unchanged(path: str, source: dict[str, Any] | None) -> bool:
    """Whether ``path`` still has the content of the fingerprint ``source``. An untouched file is not read."""
    try:
        if not source or source["stamp"] == _stamp(path):
            return bool(source)
    except OSError:
        return False
    now = fingerprint(path)
    return now is not None and now["sha256"] == source["sha256"]


def _stamp(path: str) -> list[int]:
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
