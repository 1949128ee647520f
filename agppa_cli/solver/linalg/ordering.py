"""A fill-reducing order from METIS, whose one long call must not keep a solve from stopping."""

import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import numpy as np

from agppa_cli.solver.linalg.schur import Poll
from agppa_kernels import loading
from agppa_kernels.arrays import Int32
from agppa_kernels.factor.layout import Graph

NODE_WORK = 4000.0  # what METIS spends on a node ...
EDGE_WORK = 400.0  # ... and on an edge
NODE_BYTES, EDGE_BYTES = 200, 120  # at its peak, with the graph
FEW_NODES = 64  # any order will do
LONGEST_CALL = 7e8  # more work than this is done by a child process
POLL_SECONDS = 0.02

CHILD = """
import array, sys
sys.path[:] = sys.argv[3:]
import pymetis
with open(sys.argv[1], "r+b") as file:
    numbers, size = memoryview(file.read()).cast("q"), int(sys.argv[2])
    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(numbers[: size + 1], numbers[size + 1 :]))
    file.seek(0)
    array.array("i", order).tofile(file)
"""


def ordering_work(nodes: int, edges: float) -> float:
    return NODE_WORK * nodes + EDGE_WORK * edges


def fill_reducing_order(graph: Graph, poll: Poll) -> Int32:
    """The nodes in their order of elimination. The same graph always gets the same order."""
    nodes, edges = graph.start.size - 1, graph.index.size // 2
    if nodes <= FEW_NODES or edges in (0, nodes * (nodes - 1) // 2):
        return np.argsort(np.diff(graph.start), kind="stable").astype(np.int32)
    if ordering_work(nodes, edges) > LONGEST_CALL and (order := _order_in_child(graph, poll)) is not None:
        return order
    return _order_here(graph, poll)


def _order_here(graph: Graph, poll: Poll) -> Int32:
    with loading.timed():
        import pymetis

    adjacency = pymetis.CSRAdjacency(graph.start, graph.index.astype(np.int64))
    try:
        order, _ = pymetis.nested_dissection(adjacency)
    except RuntimeError:
        # While it runs, METIS takes SIGTERM for itself and fails. Its only other failure is for want of memory, which
        # a second call would meet too; so if that call succeeds, the signal is passed on to its owner.
        try:
            order, _ = pymetis.nested_dissection(adjacency)
        except RuntimeError:
            raise MemoryError("METIS could not order the matrix") from None
        if threading.current_thread() is threading.main_thread():
            signal.raise_signal(signal.SIGTERM)
        poll()
    return np.array(order, np.int32)


def _order_in_child(graph: Graph, poll: Poll) -> Int32 | None:
    """None if there is no room for the file or the child fails."""
    nodes = graph.start.size - 1
    try:
        with tempfile.TemporaryDirectory(prefix="agppa-") as folder:
            path = Path(folder, "graph")
            np.concatenate((graph.start, graph.index), dtype=np.int64).tofile(path)
            command = [sys.executable, "-I", "-S", "-c", CHILD, str(path), str(nodes), *sys.path]
            return np.fromfile(path, np.int32, nodes) if _run(command, poll) == 0 else None
    except OSError:
        return None


def _run(command: list[str], poll: Poll) -> int:
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as child:
        try:
            while True:
                try:
                    status = child.wait(POLL_SECONDS)
                except subprocess.TimeoutExpired:
                    status = None
                poll()
                if status is not None:
                    return status
        finally:
            child.kill()
