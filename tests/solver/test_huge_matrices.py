"""Stand-ins for a matrix with more than 2^31 entries: small ones with wide starts, and one that is mostly unread."""

import sys

import numpy as np
import pytest
from scipy.sparse import csc_array

from agppa_cli import build_model, read_model, solve, write_model
from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.lp.products.selection import submatrix
from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.first_order.blocks import pack_rows
from agppa_cli.solver.hooks import Hooks
from agppa_kernels.sparse import Rows
from support.random_lp import solvable_model
from support.reference import solve_with_highs
from support.sizes import treat_as_huge


def as_huge(model, path, monkeypatch):
    write_model(path, model, on_warning=lambda _: None)
    treat_as_huge(monkeypatch)
    wide = read_model(path).lean()
    assert wide.matrix.indptr.dtype == np.int64
    return wide


@pytest.mark.parametrize("file", ["m.mps", "m.npz"])
@pytest.mark.parametrize("inner", ["auto", "approx", "pdhg"])
@pytest.mark.parametrize("form", ["primal", "dual"])
def test_first_order_methods_solve_it(file, inner, form, tmp_path, monkeypatch):
    optimum = solve_with_highs(model := solvable_model(4)).objective
    result = solve(as_huge(model, tmp_path / file, monkeypatch), inner=inner, form=form, tol=1e-7)
    assert result.status == "optimal" and result.inner.keys() <= {"approx", "pdhg"}
    assert result.solution.objective == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize(
    ("options", "status"),
    [({"inner": "interior"}, "optimal"), ({"vertex": "on"}, "stalled"), ({"inner": "simplex"}, "stalled")],
)
def test_methods_with_a_factor_stand_aside_and_say_so(options, status, tmp_path, monkeypatch):
    notices = []
    model = as_huge(solvable_model(4), tmp_path / "m.npz", monkeypatch)
    result = solve(model, hooks=Hooks(notice=notices.append), **options)
    assert (result.status, result.vertex, result.pivots) == (status, False, 0) and "interior" not in result.inner
    assert "too many nonzeros" in notices[0]


def test_a_basis_is_no_start_for_it(tmp_path, monkeypatch):
    earlier = solve(model := solvable_model(4), vertex="on")
    result = solve(as_huge(model, tmp_path / "m.npz", monkeypatch), warm_start=earlier)
    assert (result.status, result.vertex) == ("optimal", False)


def test_its_infeasibility_is_proved(tmp_path, monkeypatch):
    model = build_model([1, 1], [[1, 2], [2, 1], [1, 1]], row_lower=[3, 3, 0], row_upper=[9, 9, 1])
    assert solve(as_huge(model, tmp_path / "m.npz", monkeypatch), presolve=False).status == "infeasible"


def packed_entries(K):
    return pack_rows(K).offsets


@pytest.mark.skipif(sys.platform != "linux", reason="needs sparse files")
@pytest.mark.parametrize("first", [2**31 - 3, 2**32 - 3])
def test_kernels_reach_entries_past_32_bits(first, tmp_path):
    resource = pytest.importorskip("resource")
    if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
        pytest.skip("needs 50 GB of addresses")
    dense = np.arange(1.0, 13).reshape(3, 4)
    columns = np.memmap(tmp_path / "columns", np.uint32, "w+", shape=first + 12)
    values = np.memmap(tmp_path / "values", np.float64, "w+", shape=first + 12)
    columns[first:], values[first:] = np.tile(np.arange(4), 3), dense.ravel()
    rows = Rows(first + np.arange(0, 13, 4), np.asarray(columns), np.asarray(values))
    A = Matrix.with_columns(rows, 4)
    u, v = np.array([1.0, -2, 3, 5]), np.array([2.0, 0, -1])
    assert (A.transposed_times(u).tolist(), A.times(v).tolist()) == (list(dense @ u), list(v @ dense))
    part, _ = submatrix(Coupling(rows, 4), np.array([0, 2], np.uint32), np.array([1, 3], np.uint32))
    assert part.times(u[1::2].copy())[0].tolist() == list(dense[::2, 1::2] @ u[1::2])
    assert np.array_equal(
        packed_entries(Coupling(rows, 4)), packed_entries(Coupling(Matrix.of(csc_array(dense.T)).columns, 4))
    )
    for name in ("columns", "values"):
        (tmp_path / name).unlink()
