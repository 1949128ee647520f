"""The folder of a batch, which shards and later runs share.

NAME.json, NAME.log          a model's solution and its log
summary.csv, summary.jsonl   one row for every model that any run has put in this folder
.agppa/                      records and checkpoints
"""

import dataclasses
import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from agppa_cli.commands.batching import records
from agppa_cli.commands.batching.records import Record
from agppa_cli.commands.job import Job, Output
from agppa_cli.formats.files.atomic import ensure_writable, write_errors
from agppa_cli.formats.format_names import SUFFIXES
from agppa_cli.solver.options import Options

SUMMARY = "summary"
MODEL_SUFFIX = re.compile(r"(\.(mps|lp|nl))?(\.(gz|bz2|xz))?$", re.IGNORECASE)
AWKWARD = re.compile(r"^[.-]|[^\w.+-]")  # in a file name that scripts will handle
NAME_BYTES = 180  # which leaves room for the longest suffix within the usual 255
LIMITS = ("time_limit", "max_iter", "memory_limit", "threads")  # a finished model stays finished when these change
GOALS = {"tol", "residual", "vertex", "ranging", "format"}  # a checkpoint is still taken up when these change


@dataclass(frozen=True)
class Task:
    """One model of a batch. Its paths are absolute, so that it can run anywhere."""

    job: Job
    pending: Record
    record_path: str
    log_path: str

    @property
    def solution_path(self) -> str:
        return str(self.job.outputs[0].path)

    def with_threads(self, threads: int) -> "Task":
        options = dataclasses.replace(self.job.options, threads=threads)
        return dataclasses.replace(self, job=dataclasses.replace(self.job, options=options))

    def finished_record(self) -> Record | None:
        """The record of an earlier run that leaves nothing to do."""
        record = records.read_record(self.record_path)
        if record is None or record.status not in records.FINISHED or self._changes_since(record):
            return None
        intact = record.solution is None or os.path.isfile(self.solution_path)
        return record if intact and records.is_unchanged(self.job.model, record.source) else None

    def begin(self) -> None:
        """Mark the model as pending, as its files are about to change. Another method starts from the beginning."""
        earlier = records.read_record(self.record_path)
        if earlier and self._changes_since(earlier) - GOALS:
            with suppress(OSError):
                os.unlink(str(self.job.checkpoint))
        records.write_record(self.record_path, self.pending)

    def _changes_since(self, record: Record) -> set[str]:
        """The settings that differ. An option newer than the record had its default then."""
        then = dataclasses.asdict(Options()) | record.settings
        return {name for name, value in self.pending.settings.items() if then.get(name) != value}


class Folder:
    def __init__(self, path: str) -> None:
        self.path = os.path.realpath(path)
        self.state = os.path.join(self.path, ".agppa")
        self.summary_paths = [os.path.join(self.path, SUMMARY + extension) for extension in (".csv", ".jsonl")]
        with write_errors(path):
            os.makedirs(self.state, exist_ok=True)
        for summary in self.summary_paths:
            ensure_writable(summary)

    def tasks(self, models: Iterable[str], template: Job, shard: tuple[int, int]) -> list[Task]:
        """Every ``count``-th model from the ``index``-th, in an order on which all shards agree."""
        by_key = {self._key(model): model for model in models}
        wishes = {key: _names_for(os.path.normpath(os.path.join(self.path, key))) for key in by_key}
        rivals = Counter(name.casefold() for names in wishes.values() for name in names)
        known = {record.key: record.name for record in self.all_records()}
        index, count = shard
        tasks = []
        for key in sorted(by_key)[index - 1 :: count]:
            own = [name for name in wishes[key] if rivals[name.casefold()] == 1]
            name = known.get(key) or self._claim(by_key[key], key, own)
            tasks.append(self._task(Record(name, by_key[key], key), template))
        return tasks

    def all_records(self) -> list[Record]:
        names = (name for name in os.listdir(self.state) if name.endswith(".record"))
        found = (records.read_record(os.path.join(self.state, name)) for name in names)
        return sorted(filter(None, found), key=lambda record: record.key)

    def _key(self, model: str) -> str:
        folder, name = os.path.split(model)
        return os.path.relpath(os.path.join(os.path.realpath(folder), name), self.path)

    def _record_path(self, name: str) -> str:
        return os.path.join(self.state, f"{name}.record")

    def _claim(self, model: str, key: str, wishes: list[str]) -> str:
        """The first of the names that no other model has, or else the file's stem with a hash of its path."""
        marked = f"{_stem(key)}-{_digest(key)}"
        if os.path.exists(self._record_path(marked)):
            return marked
        for name in wishes:
            self._create(Record(name, model, key))
            holder = records.read_record(self._record_path(name))
            if holder and holder.key == key:
                return name
        self._create(Record(marked, model, key))
        return marked

    def _create(self, record: Record) -> None:
        """Of several runs that try at once, the file system lets one succeed."""
        path = self._record_path(record.name)
        with write_errors(path), suppress(FileExistsError), open(path, "xb") as stream:
            stream.write(record.encode())

    def _task(self, record: Record, template: Job) -> Task:
        format = template.outputs[0].format
        job = dataclasses.replace(
            template,
            model=os.path.normpath(os.path.join(self.path, record.key)),
            outputs=(Output(os.path.join(self.path, record.name + SUFFIXES[format]), format),),
            checkpoint=os.path.join(self.state, f"{record.name}.checkpoint"),
            replace_checkpoint=True,
        )
        log_path = os.path.join(self.path, f"{record.name}.log")
        pending = dataclasses.replace(record, settings=_settings(template))
        return Task(job, pending, self._record_path(record.name), log_path)


def _settings(job: Job) -> dict[str, Any]:
    options = {name: value for name, value in dataclasses.asdict(job.options).items() if name not in LIMITS}
    return options | {"maximize": job.maximize, "reader": job.reader, "format": job.outputs[0].format}


def _names_for(path: str) -> list[str]:
    """The file's stem, and then that after more and more of its folders: model, s1-model, runs-s1-model."""
    names = [_stem(path)]
    if names[0].casefold() == SUMMARY:
        return []
    for folder in reversed(os.path.dirname(path).strip(os.sep).split(os.sep)):
        names.append(AWKWARD.sub("_", f"{folder}-{names[-1]}"))
    return [name for name in names if len(name.encode()) <= NAME_BYTES]


def _stem(path: str) -> str:
    stem = AWKWARD.sub("_", MODEL_SUFFIX.sub("", os.path.basename(path)))
    return stem.encode()[:NAME_BYTES].decode(errors="ignore") or "model"


def _digest(key: str) -> str:
    return hashlib.sha256(os.fsencode(key)).hexdigest()[:10]
