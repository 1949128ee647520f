"""Nested dissection by METIS, where pymetis is installed.

It runs only in a child process. Its one long call cannot be paused, and it replaces the process's signal handlers with
ones that leave by longjmp.
"""

import functools
import importlib.util
import math
import os
import sys
from contextlib import ExitStack, suppress

import numpy as np

from agppa_cli.system.tasks import Task
from agppa_kernels.factor.layout import Graph
from agppa_kernels.runtime.arrays import Int32

START_WORK, NODE_WORK, EDGE_WORK = 1e8, 4000.0, 250.0  # to start the child, and what METIS spends
DENSE_NODE = 100  # a node with this many tenths of the mean degree goes last, unexamined
POLL_SECONDS = 0.02

# On Linux the child asks to be killed when its parent ends (PR_SET_PDEATHSIG), which a killed parent cannot see to.
CHILD = f"""
import array, ctypes, os, sys
if sys.platform == "linux":
    ctypes.CDLL(None).prctl(1, ctypes.c_ulong(9))
    if os.getppid() != int(sys.argv[2]):
        sys.exit(1)
sys.path[:] = sys.argv[3:]
import pymetis
with open(0, "r+b") as file:
    numbers, size = memoryview(file.read()).cast("q"), int(sys.argv[1])
    graph = pymetis.CSRAdjacency(numbers[: size + 1], numbers[size + 1 :])
    order, _ = pymetis.nested_dissection(graph, options=pymetis.Options(pfactor={DENSE_NODE}))
    file.seek(0)
    array.array("i", order).tofile(file)
"""


@functools.cache
def _is_installed() -> bool:
    return bool(sys.executable) and importlib.util.find_spec("pymetis") is not None


def dissection_work(graph: Graph) -> float:
    """A forecast, which is infinite without METIS."""
    work = START_WORK + NODE_WORK * graph.start.size + EDGE_WORK * graph.nodes.size / 2
    return work if _is_installed() else math.inf


def dissection_order(graph: Graph) -> Task[Int32 | None]:
    """The child finds the graph in a nameless file and leaves the order there. None if that fails."""
    import subprocess  # here, as a small solve does not need them
    import tempfile

    nodes = graph.start.size - 1
    command = [sys.executable, "-I", "-S", "-c", CHILD, str(nodes), str(os.getpid()), *map(str, sys.path)]
    with ExitStack() as stack:
        try:
            file = stack.enter_context(tempfile.TemporaryFile(buffering=0))
            np.concatenate((graph.start, graph.nodes), dtype=np.int64).tofile(file)
            file.seek(0)
            quiet = subprocess.DEVNULL
            child = stack.enter_context(subprocess.Popen(command, stdin=file, stdout=quiet, stderr=quiet))
        except OSError:
            return None
        stack.callback(child.kill)
        while child.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                child.wait(POLL_SECONDS)
            yield
        file.seek(0)
        return np.fromfile(file, np.int32, nodes) if child.returncode == 0 else None
