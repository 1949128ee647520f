"""A process that solves the tasks sent to its stdin, one at a time, and answers each with a record on its stdout.

Solving apart from the batch's own process, or from a Dask worker, means that a crash or a lack of memory costs one
model, that BLAS has one thread, and that a signal stops it just as it stops agppa solve.
"""

import dataclasses
import faulthandler
import gc
import os
import pickle
import queue
import threading
from typing import BinaryIO

from agppa_cli.commands import exit_codes, signals, startup
from agppa_cli.commands.batching.folder import Task
from agppa_cli.commands.batching.records import Record, fingerprint
from agppa_cli.display import streams
from agppa_cli.formats.files.atomic import write_errors
from agppa_cli.system.machine import compiling_workers
from agppa_kernels.runtime import loading


def main() -> None:
    startup.prepare_process()
    signals.watch()
    faulthandler.enable()
    loading.allow_workers(compiling_workers)
    answers = os.fdopen(os.dup(streams.STDOUT), "wb")
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(os.fdopen(os.dup(0), "rb"), tasks), daemon=True).start()
    while signals.received() is None:
        record = _outcome(tasks.get())
        signals.defer(None)
        pickle.dump((record, signals.received() is None), answers)
        answers.flush()
        gc.collect()
    os._exit(exit_codes.AFTER_SIGNAL + (signals.received() or 0))


def _receive(requests: BinaryIO, tasks: "queue.SimpleQueue[Task]") -> None:
    """The end of stdin means that the parent is done or dead. Solving on would race whoever takes the model next."""
    try:
        while True:
            tasks.put(pickle.load(requests))
    finally:
        os._exit(0)


def _outcome(task: Task) -> Record:
    try:
        _print_into(task.log_path)
        return _solve(task)
    except Exception as error:  # whatever goes wrong costs this model only
        message = exit_codes.describe_failure(error)
        streams.tell(f"error: {message}")
        return task.pending.ended("failed", message)


def _print_into(path: str) -> None:
    with write_errors(path), open(path, "ab") as log:
        os.dup2(log.fileno(), streams.STDOUT)
        os.dup2(log.fileno(), streams.STDERR)


def _solve(task: Task) -> Record:
    clock = startup.RunClock()
    with startup.importing():
        from agppa_cli.commands.running import run_job
        from agppa_cli.display.plain import PlainDisplay
        from agppa_cli.formats.progress_log import result_fields
        from agppa_cli.formats.solutions import RunTimes, holds_result

    source = fingerprint(task.job.model)
    result = run_job(task.job, PlainDisplay(clock.elapsed, task.job.options.tol, is_verbose=True), clock)
    solution = os.path.basename(task.solution_path) if holds_result(task.job.outputs[0].format, result) else None
    fields = result_fields(result, RunTimes(*clock.split()))
    return dataclasses.replace(task.pending, source=source, solution=solution, **fields)


if __name__ == "__main__":
    main()
