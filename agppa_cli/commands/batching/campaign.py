"""One run of a batch: hand out the unfinished models, collect their records and keep the summary current."""

import queue
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import closing, suppress

from agppa_cli.commands import exit_codes, signals
from agppa_cli.commands.batching.folder import Folder, Task
from agppa_cli.commands.batching.records import Record, read_record, write_record
from agppa_cli.commands.batching.runners import Future, Runner
from agppa_cli.commands.batching.summary import write_summary
from agppa_cli.display.batch import BatchDisplay
from agppa_cli.errors import FileError

POLL_SECONDS = 0.1
# The summary is rewritten at most this often, and for at most this share of the time, as it reads every record.
SUMMARY_SECONDS = 5.0
SUMMARY_SHARE = 0.02


def solve_all(tasks: list[Task], runner: Runner, folder: Folder, display: BatchDisplay) -> list[Record]:
    """The record of each task, once all have ended or a signal has come."""
    ended: dict[str, Record] = {}
    summary_due = 0.0
    summarized = 0
    signals.defer(lambda: True)
    with closing(runner):
        for record in _records_as_they_end(tasks, runner):
            for loss in runner.losses():
                display.warn(loss)
            if record:
                ended[record.name] = record
                for warning in record.warnings:
                    display.warn(warning)
                display.ended(record.name, record.status, record.objective, record.solve_seconds, record.message)
            if len(ended) > summarized and (start := time.monotonic()) >= summary_due:
                with suppress(FileError):  # the final one will say what is wrong
                    write_summary(folder)
                summarized = len(ended)
                summary_due = start + max(SUMMARY_SECONDS, (time.monotonic() - start) / SUMMARY_SHARE)
    return [ended.get(task.pending.name) or _unfinished_record(task) for task in tasks]


def _records_as_they_end(tasks: list[Task], runner: Runner) -> Iterator[Record | None]:
    """Yields None while nothing happens."""
    done: queue.SimpleQueue[Future] = queue.SimpleQueue()
    waiting: dict[Future, Task] = {}
    for task in tasks:
        if signals.received():
            return
        future = runner.submit(task)
        waiting[future] = task
        future.add_done_callback(done.put)
    while waiting and not signals.received():
        try:
            future = done.get(timeout=POLL_SECONDS)
        except queue.Empty:
            yield None
        else:
            yield _record_of(future, waiting.pop(future))


def _record_of(future: Future, task: Task) -> Record:
    try:
        return future.result() or task.pending
    except CancelledError:
        raise FileError("the Dask scheduler has gone, or cancelled the batch; the same command resumes it") from None
    except Exception as error:  # from Dask: the task has outlived several workers, or one cannot import agppa
        record = task.pending.ended("failed", _describe(error))
        write_record(task.record_path, record)
        return record


def _describe(error: Exception) -> str:
    if type(error).__name__ == "KilledWorker":
        return "Dask gave up on it, as too many workers were lost while they held it; the same command resumes it"
    return exit_codes.describe_failure(error)


def _unfinished_record(task: Task) -> Record:
    """What a task that was running at the signal has stored. A record of other settings is from an earlier run."""
    record = read_record(task.record_path)
    return record if record and record.settings == task.pending.settings else task.pending
