"""Getting a process ready and ending it quickly, and the account of where its time went."""

import gc
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from agppa_cli.system import allocator
from agppa_cli.system.blas_threads import THREAD_VARIABLES
from agppa_kernels.runtime import loading

# A process that has been idle for longer before agppa's first line was a script, which then called exec.
LONGEST_IDLE_START = 1.0


def prepare_process() -> None:
    """Call before NumPy is imported, and before any file is opened."""
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    allocator.take_charge()
    # The number of a closed standard stream would go to the next file opened, and with it whatever is printed.
    # Held read-only, it refuses writes as a closed stream does.
    while (descriptor := os.open(os.devnull, os.O_RDONLY)) <= 2:
        pass
    os.close(descriptor)
    sys.stdout = sys.stdout or os.fdopen(1, "w", closefd=False)  # printing to None would pass for success
    sys.stderr = sys.stderr or open(os.devnull, "w")  # noqa: SIM115 - NumPy 2.0 cannot be imported without one


@contextmanager
def importing() -> Iterator[None]:
    """Imports make many lasting objects and little garbage, so the collector need not visit them, now or later."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def end_process(ending: SystemExit) -> NoReturn:
    """Taking Python down takes as long as a small solve, so it is skipped unless a library has work to do at exit."""
    gc.freeze()
    if isinstance(ending.code, int) and "atexit" not in sys.modules:
        with suppress(OSError):
            sys.stderr.flush()
        os._exit(ending.code)
    raise ending


def process_age() -> float:
    """The seconds since this process started: by Linux's record, else the processor time it has used."""
    busy = time.process_time()
    try:
        with open("/proc/self/stat", "rb") as status:
            started = int(status.read().rpartition(b")")[2].split()[19]) / os.sysconf("SC_CLK_TCK")
        age = time.clock_gettime(time.CLOCK_BOOTTIME) - started
    except (OSError, ValueError, IndexError, AttributeError):
        return busy
    return age if 0 <= age <= busy + LONGEST_IDLE_START else busy


class RunClock:
    """Splits a run into start-up, reading and the rest. Loading code is start-up whenever it happens."""

    def __init__(self, age: float = 0.0) -> None:
        self._start = time.perf_counter() - age
        self._reading_began = self._reading_ended = loading.working_clock()

    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Reading the model, with which start-up ends."""
        self._reading_began = loading.working_clock()
        yield
        self._reading_ended = loading.working_clock()

    def split(self) -> tuple[float, float, float]:
        """The seconds of start-up, of reading and of all the rest, which add up to the time elapsed."""
        read = self._reading_ended - self._reading_began
        solve = loading.working_clock() - self._reading_ended
        return self.elapsed() - read - solve, read, solve
