"""The worker processes of this process, which is either a batch or a Dask worker. Each busy thread has one."""

import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress

from agppa_cli.commands import exit_codes, signals
from agppa_cli.commands.batching.folder import Task
from agppa_cli.commands.batching.records import Record, write_record
from agppa_cli.errors import FileError

WORKER = [sys.executable, "-P", "-m", "agppa_cli.commands.batching.worker"]  # -P: import nothing from the user's folder


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            WORKER, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self.reusable = True

    def solve(self, task: Task) -> Record:
        assert self.process.stdin and self.process.stdout
        try:
            pickle.dump(task, self.process.stdin)
            self.process.stdin.flush()
            record, self.reusable = pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.reusable = False
            return _after_death(task, self.close())
        return record

    def close(self) -> int:
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                assert pipe
                pipe.close()
        return self.process.wait()


_changed = threading.Condition()
_idle: list[_Worker] = []
_busy: dict[_Worker, str] = {}  # with the batch that each works for
_stopped: set[str] = set()


def run_task(task: Task, batch: str) -> Record | None:
    """Solve one model and store its record. None if ``batch`` was stopped first."""
    worker = _engage(batch)
    if worker is None:
        return None
    try:
        task.begin()
        record = worker.solve(task)
        write_record(task.record_path, record)
    except FileError as error:
        return task.pending.ended("failed", exit_codes.describe_failure(error))
    finally:
        _release(worker)
    return record


def end_batch(batch: str) -> None:
    """Start no more of its tasks, and wait for the running ones to save their work."""
    with _changed:
        _stopped.add(batch)
        for worker, employer in _busy.items():
            if employer == batch:
                worker.process.terminate()
        _changed.wait_for(lambda: batch not in _busy.values())
        while _idle:
            _idle.pop().close()


def _engage(batch: str) -> _Worker | None:
    with _changed:
        if batch in _stopped or signals.received():  # a signal to the whole group frees a thread before end_batch
            return None
        while _idle and _idle[-1].process.poll() is not None:
            _idle.pop().close()
        worker = _idle.pop() if _idle else _Worker()
        _busy[worker] = batch
        return worker


def _release(worker: _Worker) -> None:
    if not worker.reusable:
        worker.close()
    with _changed:
        del _busy[worker]
        if worker.reusable:
            _idle.append(worker)
        _changed.notify_all()


def _after_death(task: Task, code: int) -> Record:
    number = -code if code < 0 else code - exit_codes.AFTER_SIGNAL
    if number in signals.stop_signals():
        return task.pending.ended("interrupted", "stopped before there was a point to write")
    cause = f"died: {signal.strsignal(number)} (signal {number})" if code < 0 else f"ended with exit code {code}"
    hint = ", perhaps for lack of memory" if number == getattr(signal, "SIGKILL", None) else ""
    message = f"the worker process {cause}{hint}"
    with suppress(OSError), open(task.log_path, "a") as log:
        log.write(f"error: {message}\n")
    return task.pending.ended("failed", message)
