"""Solves on several threads. Shares are made tiny, so that small models are split as large ones are."""

import itertools
import threading
import time
from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp

from agppa_cli import solve
from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.control.scheduling import methods, turns
from agppa_cli.solver.control.scheduling.pricing import AsRescue, ByFactor
from agppa_cli.solver.control.tuning import SCHEDULING
from agppa_cli.solver.usage import Usage
from agppa_cli.system import contention, team
from agppa_cli.system.tasks import finish
from support.command import run_agppa
from support.graphs import analysed, system_of
from support.long_solve import hard_model, wait_for
from support.random_lp import solvable_model
from support.reference import solve_with_highs


@pytest.fixture(autouse=True)
def many_processors(monkeypatch):
    monkeypatch.setattr(team, "LEAST_SHARE", 50)
    monkeypatch.setattr(contention, "CONTENDED_SHARE", np.inf)
    monkeypatch.setattr("agppa_cli.solver.linalg.factor.SHARED_PANEL", 0)
    monkeypatch.setattr(import_module("agppa_cli.solver.solve"), "granted_processors", lambda: 8)


def helpers():
    return [thread for thread in threading.enumerate() if thread.name.startswith("agppa-")]


@pytest.mark.parametrize("threads", [2, 5])
@pytest.mark.parametrize("inner", ["approx", "pdhg", "interior"])
def test_each_method_shares_its_work_and_repeats(inner, threads):
    model, seen = solvable_model(3, 120, 200, 0.2), []
    first, second = (
        solve(model, inner=inner, threads=threads, vertex="off", callback=lambda _: seen.append(len(helpers())))
        for _ in range(2)
    )
    assert first.status == "optimal" and max(seen) > 0
    assert first.solution.objective == pytest.approx(solve_with_highs(model).objective, rel=1e-4)
    assert np.array_equal(first.solution.x, second.solution.x)
    wait_for(lambda: not helpers())


@pytest.mark.parametrize("threads", [2, 3, 7])
def test_a_shared_factorisation_solves_its_system(threads):
    rng = np.random.default_rng(0)
    blocks = [sp.random_array((60, 90), density=0.1, rng=rng) for _ in range(12)]
    A = sp.vstack([sp.block_diag(blocks), sp.random_array((300, 1080), density=0.02, rng=rng)], format="csc")
    diagonal = np.repeat((-1, 1), A.shape[::-1]) * 10 ** rng.uniform(-1, 1, sum(A.shape))
    rhs = rng.normal(size=diagonal.size)
    with team.teamwork(threads):
        system = system_of(Matrix.of(A), analysed(Matrix.of(A), 1 << 30), Usage(1))
        finish(system.factorise(diagonal))
        solution, _ = finish(system.solve(rhs))
        assert np.array_equal(solution, finish(system.solve(rhs))[0])
    assert (sp.block_array([[None, A.T], [A, None]]) + sp.diags_array(diagonal)) @ solution == pytest.approx(rhs)


def test_the_interior_method_runs_beside_approx_and_may_win(monkeypatch):
    interior, approx, *others = methods.METHODS
    idle = SimpleNamespace(run=lambda: (time.sleep(0.001) for _ in itertools.count()))
    monkeypatch.setattr(methods, "METHODS", (interior, approx._replace(build=lambda _: idle), others[-2]))
    monkeypatch.setattr(ByFactor, "price", lambda *_: 1e15)
    monkeypatch.setattr(AsRescue, "price", lambda *_: np.inf)
    monkeypatch.setattr(SCHEDULING, "concurrent_price", np.inf)
    result = solve(model := hard_model(), threads=2, tol=1e-9, vertex="off")
    assert (result.status, list(result.inner)) == ("optimal", ["approx"]) and result.unused_seconds > 0
    assert result.solution.objective == pytest.approx(solve_with_highs(model).objective, rel=1e-8)
    wait_for(lambda: not helpers())


def test_pdhg_keeps_the_second_thread_for_its_own_steps(monkeypatch):
    kept = methods.Identity.INTERIOR, methods.Identity.PDHG, methods.Identity.CROSSOVER
    monkeypatch.setattr(methods, "METHODS", tuple(row for row in methods.METHODS if row.identity in kept))
    monkeypatch.setattr(ByFactor, "price", lambda *_: 1e15)
    monkeypatch.setattr(SCHEDULING, "concurrent_price", np.inf)
    monkeypatch.setattr(turns, "ConcurrentRun", lambda _: pytest.fail("a second method ran"))
    result = solve(solvable_model(3, 120, 200, 0.2), threads=2, vertex="off", tol=1e-3)
    assert (result.status, list(result.inner)) == ("optimal", ["pdhg"])


def test_a_contended_team_leaves_its_helpers_idle(monkeypatch):
    monkeypatch.setattr(contention.Contention, "is_contended", lambda _: True)
    seen = []
    result = solve(solvable_model(3, 120, 200, 0.2), threads=2, callback=lambda _: seen.append(len(helpers())))
    assert result.status == "optimal" and max(seen) == 0


def test_no_more_threads_than_the_job_has_processors(small):
    run = run_agppa("solve", small, "--threads", 64, env={"SLURM_CPUS_PER_TASK": 1})
    assert run.returncode == 0 and "using 1 of 64 threads" in run.stderr
