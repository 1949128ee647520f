"""The real METIS, and real signals while it runs."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from agppa_cli.solver.linalg.dissection import dissection_order
from agppa_cli.solver.linalg.ordering import best_order, first_order
from agppa_cli.system.tasks import finish
from support.long_solve import wait_for

pytest.importorskip("pymetis")


@pytest.fixture
def children(monkeypatch):
    started, start = [], subprocess.Popen

    def record(*args, **kwargs):
        started.append(start(*args, **kwargs))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", record)
    return started


def test_a_heavy_factor_is_dissected_in_a_child(cube, children, monkeypatch):
    monkeypatch.delitem(sys.modules, "pymetis")
    first = finish(first_order(cube))
    assert finish(best_order(cube, first)).work < 0.7 * first.shape.work
    assert [child.returncode for child in children] == [0]
    assert "pymetis" not in sys.modules


def test_every_sigterm_reaches_the_handler_of_this_process(cube):
    caught, sent = [], 0
    before = signal.signal(signal.SIGTERM, lambda number, _: caught.append(number))
    try:
        for _ in dissection_order(cube):
            os.kill(os.getpid(), signal.SIGTERM)
            sent += 1
    finally:
        signal.signal(signal.SIGTERM, before)
    assert len(caught) == sent > 0


@pytest.mark.parametrize("delay", [0.0, 0.12])
def test_a_child_that_is_terminated_gives_no_order_or_a_whole_one(cube, children, delay):
    task = dissection_order(cube)
    next(task)
    time.sleep(delay)
    children[0].terminate()
    order = finish(task)
    assert order is None or sorted(order) == list(range(24**3))


def test_closing_the_task_ends_the_child(cube, children):
    task = dissection_order(cube)
    next(task)
    task.close()
    assert [child.returncode for child in children] == [-signal.SIGKILL]


KILLED_PARENT = """
import os, sys
import numpy as np
from agppa_cli.solver.linalg.dissection import dissection_order
from agppa_kernels.factor.layout import Graph
sys.path.insert(0, sys.argv[1])
for _ in dissection_order(Graph(np.zeros(2, np.int64), np.zeros(0, np.uint32))):
    if os.path.exists(sys.argv[1] + "/started"):
        os.kill(os.getpid(), 9)
"""
ENDLESS_METIS = "import os, time; open({!r}, 'w').write(str(os.getpid())); os.rename({!r}, {!r}); time.sleep(1000)"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a child of its parent's end")
def test_the_child_dies_with_a_killed_parent(tmp_path):
    draft, started = str(tmp_path / "draft"), tmp_path / "started"
    (tmp_path / "pymetis.py").write_text(ENDLESS_METIS.format(draft, draft, str(started)))
    assert subprocess.run([sys.executable, "-c", KILLED_PARENT, tmp_path]).returncode == -signal.SIGKILL
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(int(started.read_text()))
        wait_for(lambda: child.status() == psutil.STATUS_ZOMBIE)
