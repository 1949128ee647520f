"""APPROX on several threads, against a proximal step computed in another way."""

import numpy as np
import pytest
import scipy.sparse as sp

from agppa_cli import team
from agppa_cli.lp.coupling import Coupling
from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import project
from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.first_order import split
from agppa_cli.solver.first_order.approx import Approx
from agppa_cli.solver.first_order.forms import SaddleForm
from agppa_cli.solver.first_order.norms import Norms
from agppa_cli.solver.proximal.step import Step
from agppa_cli.solver.usage import Usage
from agppa_cli.tasks import finish
from support.proximal import exact_step
from support.random_lp import solvable_model


def split_of(matrix, threads, epochs=1e4):
    K = Coupling(Matrix.of(sp.csr_array(matrix).T).columns, matrix.shape[1])
    with team.teamwork(threads):
        return split.split_for_team(K, Norms(K, Usage(1)), epochs)


def shuffled_chain(count):
    """Each row joins two neighbours of a chain, whose columns come in a random order."""
    chain = sp.diags_array([1.0, -1.0], offsets=[0, 1], shape=(count - 1, count)).tocsc()
    return chain[:, np.random.default_rng(0).permutation(count)]


@pytest.mark.parametrize("threads", [2, 8])
def test_a_hidden_chain_is_cut_at_a_few_links(threads):
    matrix = shuffled_chain(40_000)
    found = split_of(matrix, threads)
    assert len(found.columns) == threads and found.stiffness.size <= 2 * threads
    assert np.array_equal(np.sort(np.concatenate(found.columns)), np.arange(40_000))
    for columns, rows in zip(found.columns, found.rows, strict=True):
        assert set(matrix[:, columns].indices) <= set(rows)


def test_a_short_run_stays_on_one_thread():
    assert len(split_of(shuffled_chain(40_000), 2, epochs=10).columns) == 1


def test_mixed_signs_allow_larger_batches():
    rng = np.random.default_rng(0)
    positive = sp.random_array((20_000, 4_000), density=0.01, rng=rng)
    mixed = positive.copy()
    mixed.data = rng.normal(size=mixed.nnz)
    assert split_of(mixed, 2).batch > split_of(positive, 2).batch > 0


@pytest.mark.parametrize("threads", [2, 3, 7])
@pytest.mark.parametrize("stored", ["by rows", "by columns"])
@pytest.mark.parametrize("form", ["primal", "dual"])
@pytest.mark.parametrize("way", ["rows", "columns"])
def test_shared_runs_reach_the_exact_step(monkeypatch, way, form, stored, threads):
    monkeypatch.setattr(team, "LEAST_SHARE", 1)
    monkeypatch.setattr(split, "LEAST_GAIN", 1e-9)
    monkeypatch.setattr(split, "MEETING_WORK", 30)
    monkeypatch.setattr(split, "LONG_RUN", 0)
    monkeypatch.setattr(split, "LONG_COLUMNS", 0 if way == "rows" else 1e9)
    program = solvable_model(1, 60, 75, density=0.1).minimization()
    step = Step(project(program, Point(np.zeros(75), np.zeros(60))), sigma=1.0, weight=1.0, eta=1e-6, delta=0.4)
    saddle = SaddleForm(program, form, Usage(1))
    problem = saddle.subproblem(step)
    if stored == "by columns":
        start, index, values = problem.K.rows
        matrix = sp.csr_array((values, index.astype(int), start.astype(int)), shape=problem.shape)
        problem.K = Coupling(Matrix.of(matrix).columns, matrix.shape[0], problem.K.sign, transposed=True)
    with team.teamwork(threads):
        run, iterate = Approx(problem, np.ones(1, np.uint64)), problem.evaluate(problem.f.center)
        for _ in range(300):
            iterate = finish(run(iterate))
    (shares,) = problem.packed.values()
    assert len(shares) > 1 and (shares[0].batch > 0) == (way == "rows")
    assert Step(exact_step(program, step), 1.0, 1.0, 0.0, 0.0).length(saddle.candidate(iterate.pair).point) <= 1e-5
