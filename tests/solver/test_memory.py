"""The bytes that a solve holds for each nonzero and each line, and their forecast."""

import json
import sys
import tracemalloc
from pathlib import Path

import pytest

from agppa_cli import read_model, solve
from agppa_cli.solver.first_order import blocks
from benchmarks.running import run_child
from support.command import run_agppa
from support.sizes import treat_as_large


def generated(family, rows, columns, density):
    sizes = "--rows", rows, "--columns", columns, "--density", density
    assert run_agppa("generate", family, *sizes, "-o", "model.npz").returncode == 0
    return Path("model.npz").resolve()


def traced_peak(model, inner):
    tracemalloc.start()
    try:
        assert solve(model, inner=inner, vertex="off", presolve=False, tol=1e-3).status == "optimal"
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


# The shapes of the paper's M1, M12, C1 and C12, with the most bytes for a nonzero and for a row or column.
# Those are about a tenth above what NumPy is asked for, which includes room that is never written.
@pytest.mark.parametrize(
    ("shape", "inner", "per_nonzero", "per_line"),
    [
        (("random", 5_000, 1_000, 0.1), "approx", 16, 100),
        (("random", 100_000, 5_000, 1e-3), "approx", 14, 110),
        (("covering", 2_000, 10_000, 0.05), "approx", 4, 100),
        (("covering", 5_000, 100_000, 1e-3), "pdhg", 4, 110),
    ],
)
def test_the_bytes_beside_the_mapped_model(shape, inner, per_nonzero, per_line, small, monkeypatch):
    path = generated(*shape)
    treat_as_large(monkeypatch)
    monkeypatch.setattr(blocks, "HUGE_PAGE", 64)  # as the room for aligning one is not small here
    model = read_model(path).lean()
    peak = min(traced_peak(model, inner) for _ in range(2))  # one run may import code, or grow a table of Python's
    assert peak <= per_nonzero * model.matrix.nnz + per_line * sum(model.matrix.shape)


@pytest.mark.skipif(sys.platform != "linux", reason="the peak comes from /proc")
def test_the_forecast_is_within_a_quarter_of_the_peak_of_the_default_options(small):
    path = generated("covering", 20_000, 500_000, 1e-3)
    forecast = json.loads(run_agppa("info", path, "--json").stdout)["memory_bytes"]
    assert run_child(path.parent, "agppa", "solve", path, "-o", path.with_name("x.npz"))[0] == 0
    assert forecast == pytest.approx(int(Path("peak").read_text()), rel=0.25)
