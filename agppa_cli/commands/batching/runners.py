"""Where a batch's tasks run: in threads of this process or on a Dask cluster. Either hands them to the same pool."""

import asyncio
import logging
import os
import queue
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Protocol

from agppa_cli.commands.batching import pool
from agppa_cli.commands.batching.folder import Task
from agppa_cli.commands.batching.records import Record
from agppa_cli.display.units import counted
from agppa_cli.errors import FileError
from agppa_cli.system.machine import granted_processors
from agppa_cli.text import printable


class Future(Protocol):
    def result(self) -> Any: ...
    def add_done_callback(self, callback: Callable[[Any], Any], /) -> None: ...


class Runner(Protocol):
    description: str

    def submit(self, task: Task) -> Future:
        """The future of ``pool.run_task``."""

    def losses(self) -> Iterator[str]:
        """A line for each worker that has gone with models in hand since the last call."""

    def close(self) -> None:
        """Drop the waiting tasks, and wait for the running ones to save their work."""


class LocalRunner:
    def __init__(self, jobs: int) -> None:
        self.description = f"{jobs} at a time"
        self.batch = os.urandom(8).hex()
        self.threads = ThreadPoolExecutor(jobs)

    def submit(self, task: Task) -> Future:
        return self.threads.submit(pool.run_task, task, self.batch)

    def losses(self) -> Iterator[str]:
        return iter(())  # a local worker's model fails, which says so

    def close(self) -> None:
        self.threads.shutdown(wait=False, cancel_futures=True)
        pool.end_batch(self.batch)


class DaskRunner:
    """Dask gives a dead worker's task to another, where it resumes from its checkpoint."""

    def __init__(self, address: str) -> None:
        self.batch = os.urandom(8).hex()
        self.client = _connect(address)
        self.futures: list[Any] = []
        self.events: queue.SimpleQueue[tuple[float, Any]] = queue.SimpleQueue()
        self.client.subscribe_topic("all", self.events.put)
        threads = sum(self.client.nthreads().values())
        capacity = f"{threads} at a time for now" if threads else "waiting for its first worker"
        self.description = f"on {printable(address)}, {capacity}"

    def submit(self, task: Task) -> Future:
        key = f"agppa-{self.batch}-{len(self.futures)}"
        self.futures.append(self.client.submit(_run_on_dask, task, self.batch, key=key))
        return self.futures[-1]

    def losses(self) -> Iterator[str]:
        while not self.events.empty():
            _, event = self.events.get()
            removed = isinstance(event, dict) and event.get("action") == "remove-worker"
            if removed and (held := sum(self.batch in str(key) for key in event.get("processing-tasks", ()))):
                yield f"the Dask worker {event.get('worker')} is gone; it held {counted(held, 'model')}"

    def close(self) -> None:
        if self.client.status == "running":
            with suppress(OSError):  # the scheduler may go at any moment
                self.client.cancel(self.futures)
                self.client.run(_end_batch, self.batch, on_error="ignore")
        self.client.close()


def _run_on_dask(task: Task, batch: str) -> Record | None:
    """Each of a worker's threads may be solving a model, so each gets its share of the processors at most."""
    from distributed import get_worker

    share = max(granted_processors() // get_worker().state.nthreads, 1)
    return pool.run_task(task.with_threads(min(task.job.options.threads or share, share)), batch)


async def _end_batch(batch: str) -> None:
    await asyncio.to_thread(pool.end_batch, batch)  # off the worker's event loop, which must keep up its heartbeat


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise FileError("--scheduler needs Dask: install agppa with its extra 'cluster'") from None
    logging.disable()  # Dask logs tracebacks for failures that the batch reports in a line
    warnings.filterwarnings("ignore", module="distributed")
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise FileError(f"{address}: cannot reach a Dask scheduler: {error}") from error
