"""The choice among orders."""

import subprocess
import sys

import pytest
import scipy.sparse as sp

from agppa_cli.solver.linalg import dissection, minimum_degree, ordering
from agppa_cli.solver.linalg.ordering import best_order, first_order
from agppa_cli.system.tasks import finish
from support.graphs import graph_of


def shapes(graph):
    first = finish(first_order(graph))
    return first.shape, finish(best_order(graph, first))


def test_a_sparse_factor_needs_no_child(monkeypatch):
    monkeypatch.delattr(subprocess, "Popen")
    band = graph_of(sum(sp.eye_array(5000, k=k) for k in (1, 2, 3)))
    assert shapes(band)[1].entries < 20 * 5000


@pytest.mark.parametrize("lacking", ["pymetis", "child"])
def test_a_heavy_factor_is_improved_without_metis(cube, monkeypatch, tmp_path, lacking):
    if lacking == "pymetis":
        monkeypatch.setitem(sys.modules, "pymetis", None)
        monkeypatch.setattr(dissection, "_is_installed", dissection._is_installed.__wrapped__)
        monkeypatch.delattr(subprocess, "Popen")
    else:
        monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    first, best = shapes(cube)
    assert best.work < 0.8 * first.work


@pytest.mark.parametrize("child_fails", [False, True])
def test_a_slow_greedy_order_gives_way_to_dissection(cube, monkeypatch, child_fails):
    pytest.importorskip("pymetis")
    greedy, _ = shapes(cube)
    monkeypatch.setattr(minimum_degree, "SLICE_VISITS", 1000)
    monkeypatch.setattr(ordering, "dissection_work", lambda _: 1e4)
    if child_fails:
        monkeypatch.setattr(dissection, "CHILD", "raise MemoryError")
    first = finish(first_order(cube)).shape
    assert first.work == greedy.work if child_fails else first.work < 0.7 * greedy.work
