"""One whole command, timed from its start to its exit."""

import math
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

# As a user runs it: with Python's bytecode cached, and without options from the environment.
VARIABLES = {
    name: text
    for name, text in os.environ.items()
    if name != "PYTHONDONTWRITEBYTECODE" and (not name.startswith("AGPPA_") or "CACHE" in name)
} | {"OPENBLAS_NUM_THREADS": "1"}


class Timing(NamedTuple):
    seconds: float  # infinite if the command failed or passed its limit
    megabytes: float  # of resident memory at the peak


def timed(command: Iterable[str | Path], limit: float) -> Timing:
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    with subprocess.Popen(list(command), env=VARIABLES, stdout=quiet, stderr=quiet) as process:
        (alarm := threading.Timer(limit, process.kill)).start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        alarm.cancel()
    return Timing(math.inf if status else seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def markdown(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """A table whose columns but the first hold numbers."""
    first, *others = headings
    lines = ([first, *others], ["---", *("---:" for _ in others)], *rows)
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
