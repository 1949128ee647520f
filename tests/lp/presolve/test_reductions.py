import numpy as np
import pytest
import scipy.sparse as sp
from numpy import inf

from agppa_cli.lp.model import Point
from agppa_cli.lp.presolve import presolve, schedule
from agppa_cli.lp.transforms.transform import certificate_from
from agppa_cli.system.tasks import finish
from support.random_lp import make_model
from support.reducible_lp import check_optimum

# Three covering rows from which nothing can be removed. Each case adds rows, columns or both.
CORE = np.array([[1.0, 2, 4], [3, 1, 2], [2, 5, 1]])


def core_with(rows=(), columns=()):
    """``columns``: (entries in the core's rows, cost, lower, upper). ``rows``: (all entries, lower, upper)."""
    A = np.column_stack([CORE, *(column[0] for column in columns)])
    A = np.vstack([A, *(row[0] for row in rows)])
    c, lower, upper = np.array([(1, 0, inf)] * 3 + [column[1:] for column in columns]).T
    row_lower, row_upper = np.array([(1, inf)] * 3 + [row[1:] for row in rows]).T
    return make_model(A, c, row_lower, row_upper, lower, upper).minimization()


CASES = {
    "empty row": (core_with(rows=[([0, 0, 0], -1, 1)]), (3, 3)),
    "singleton row": (core_with(rows=[([-2, 0, 0], -0.1, inf)]), (3, 3)),
    "redundant row": (core_with(rows=[([1, 1, 0], -1, inf)]), (3, 3)),
    "parallel row": (core_with(rows=[([-2, -4, -8], -inf, -3)]), (3, 3)),
    "forcing row": (core_with([([0, 0, 0, 1, 1], -inf, 0)], [([1, 1, 0], -1, 0, 5), ([0, 1, 1], -2, 0, 5)]), (3, 3)),
    "fixed column": (core_with(columns=[([1, 1, 1], 3, 0.1, 0.1)]), (3, 3)),
    "empty column": (core_with(columns=[([0, 0, 0], -3, 0, 2)]), (3, 3)),
    "unhindered column": (core_with(columns=[([-1, -1, 0], 1, 0, inf)]), (3, 3)),
    "parallel column": (core_with(columns=[([2, 6, 4], 2, 0, 1)]), (3, 3)),
    "dearer parallel column": (core_with(columns=[([2, 6, 4], 3, 0, 1)]), (3, 3)),
    "column dearer than singletons": (
        core_with(columns=[([1, 0, 0], 2, 0, inf), ([0, 1, 0], 2, 0, inf), ([1, 1, 0], 5, 0, inf)]),
        (3, 5),
    ),
    "free singleton": (core_with([([1, 1, 2, 1], 2, 2)], [([0, 0, 0], 0.1, -inf, inf)]), (3, 3)),
    "slack": (core_with([([1, 1, 2, 1], 2, 2)], [([0, 0, 0], 0, 0, 1)]), (4, 3)),
    "doubleton equation": (core_with([([1, 0, 0, -2], 0, 0)], [([1, 0, 0], 1, 0.1, 1)]), (3, 3)),
    "implied free column": (core_with([([1, 1, 1, -1], 0, 0)], [([1, 1, 0], 1, 0, inf)]), (3, 3)),
}


@pytest.mark.parametrize("name", CASES)
def test_each_reduction(name):
    program, shape = CASES[name]
    assert finish(presolve(program)).program.A.shape == shape
    check_optimum(program)


def test_nothing_to_remove():
    assert finish(presolve(core_with())) is None
    assert finish(presolve(make_model(np.zeros((0, 0)), [], [], [], [], []).minimization())) is None


WITNESSED = {
    "a row against a bound": ([[1, 0], [1, 1]], [1, 1], [-inf, 1], [-1, inf], "farkas"),
    "a row against all its bounds": ([[1, 2], [1, -1]], [-1, 1], [-inf, 1], [-1, 2], "farkas"),
    "parallel rows": ([[1, -1], [-2, 2]], [1, 1], [-inf, -inf], [10, -22], "farkas"),
    "a column that no row stops": ([[1, 1], [2, -1]], [-1, 1], [1, 1], [inf, inf], "ray"),
    "parallel columns": ([[1, -1, 1], [2, -2, -1]], [1, -2, 1], [1, 1], [3, 4], "ray"),
}


@pytest.mark.parametrize("case", WITNESSED)
def test_presolve_ends_with_the_witness_that_it_meets(case):
    A, c, row_lower, row_upper, kind = WITNESSED[case]
    presolved = finish(presolve(make_model(A, c, row_lower, row_upper, [0] * len(c), [inf] * len(c)).minimization()))
    assert certificate_from(presolved.original, presolved.restore_direction(presolved.witness)).kind == kind


def test_a_doubleton_is_solved_for_its_large_coefficient():
    program = core_with([([1, 0, 0, -1e-6], 0, 0)], [([1, 0, 0], 1, 0.1, 1)])
    assert abs(finish(presolve(program)).program.A.data).max() < 10


def test_a_chain_beside_a_dense_row_takes_linear_work():
    n = 9_000  # x_0 = 1 and x_j - x_(j-1) <= 0 with x >= 1: each row becomes a singleton only after the one before
    chain = sp.diags_array([np.ones(n), -np.ones(n - 1)], offsets=[0, -1])
    A = sp.vstack([chain, np.arange(1.0, n + 1)[None]]).tocsr()[::-1]
    row_upper = np.r_[n**2, np.zeros(n - 1), 1]
    program = make_model(A, -np.ones(n), np.full(n + 1, -inf), row_upper, np.ones(n), np.full(n, 2)).minimization()
    presolved = finish(presolve(program))
    assert presolved.program.A.shape == (0, 0) and presolved.program.offset == -n
    assert np.all(presolved.restore(Point(np.zeros(0), np.zeros(0))).x == 1)


def test_many_copies_of_one_column_take_linear_work():
    n = 20_000  # x_0 = x_j for all j, under ever tighter bounds
    A = sp.hstack([np.ones((n - 1, 1)), -sp.identity(n - 1)])
    zeros, upper = np.zeros(n - 1), 2 - np.arange(n) / n
    presolved = finish(presolve(make_model(A, -np.ones(n), zeros, zeros, np.zeros(n), upper).minimization()))
    assert presolved.program.A.shape == (0, 0) and presolved.program.offset == pytest.approx(-n * upper[-1])


def covering(rows, columns, density):
    rng = np.random.default_rng(0)
    A = sp.random_array((rows, columns), density=density, rng=rng) > 0
    bounds = np.ones(rows), np.full(rows, inf), np.zeros(columns), np.full(columns, inf)
    return make_model(A, rng.random(columns), *bounds).minimization()


def test_the_forecast_spares_the_copy(monkeypatch):
    monkeypatch.delattr(schedule, "allocate")
    assert finish(presolve(covering(2000, 10_000, 3e-3))) is None


def test_the_forecast_sees_crowds_of_singletons():
    program = covering(1000, 100_000, 5e-4)
    assert finish(presolve(program)).program.A.shape[1] < 10_000


def test_presolve_pauses_after_each_slice_of_work(monkeypatch):
    monkeypatch.setattr(schedule, "WORK_PER_CALL", 3)
    assert len(list(presolve(core_with()))) > 3


@pytest.mark.parametrize("seed", range(5))
def test_a_chain_of_forcing_rows_keeps_its_huge_duals_exact(seed):
    """Each x_k is at most a weighted sum of the two before, and the first is 0. So all are, at duals beyond 1e25."""
    count, rng = 120, np.random.default_rng(seed)
    A = sp.eye_array(count) - sum(sp.diags_array(rng.uniform(0.8, 1.5, count - k), offsets=-k) for k in (1, 2))
    zeros, ones = np.zeros(count), np.ones(count)
    program = make_model(A, -ones, -inf * ones, zeros, zeros, ones).minimization()
    presolved = finish(presolve(program))
    point = presolved.restore(presolved.program.origin())
    assert np.abs(point.y).max() > 1e25
    assert not point.x.any()
    assert (program.c - program.A.to_scipy().T @ point.y >= 0).all()
