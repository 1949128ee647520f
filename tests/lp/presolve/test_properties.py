import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli.formats.reading import read_model_file
from agppa_cli.lp.model import Point
from agppa_cli.lp.presolve import presolve, schedule, workspace
from agppa_cli.system.tasks import finish
from agppa_kernels.presolve import records
from support.outside import MODELS, needs_models
from support.reducible_lp import answer, check_optimum, check_status, interior_point, reducible_program
from support.reference import e2

seeds = st.integers(0, 2**32)


@settings(max_examples=300)
@given(seeds)
def test_optimal_points_map_both_ways(seed):
    check_optimum(reducible_program(seed))


@settings(max_examples=300)
@given(seeds)
def test_infeasibility_and_unboundedness_are_kept(seed):
    check_status(reducible_program(seed, solvable=False))


def test_the_random_programs_reach_every_step_and_status():
    reductions = filter(None, (finish(presolve(reducible_program(seed))) for seed in range(100)))
    assert {kind for presolved in reductions for kind in presolved.steps["kind"]} == set(range(records.MERGE + 1))
    statuses = {answer(reducible_program(seed, solvable=False)).status for seed in range(50)}
    assert statuses >= {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize(("limit", "value"), [("SPARE_ENTRIES", 0), ("SAVED_PER_ITEM", 3), ("STEPS_PER_LINE", 0)])
def test_running_out_of_room_leaves_a_valid_reduction(limit, value, monkeypatch):
    monkeypatch.setattr(workspace, limit, value)
    for seed in range(40):
        check_optimum(reducible_program(seed))


def test_pauses_change_nothing(monkeypatch):
    for seed in range(30):
        program = reducible_program(seed)
        whole = finish(presolve(program))
        with monkeypatch.context() as patch:
            patch.setattr(schedule, "WORK_PER_CALL", 3)
            paused = finish(presolve(program))
        assert (whole is None) == (paused is None)
        if whole:
            assert np.array_equal(whole.columns, paused.columns) and np.array_equal(whole.rows, paused.rows)


@needs_models
@pytest.mark.parametrize("name", ["25fv47", "bore3d", "capri", "czprob", "ganges", "sierra", "stocfor2", "tuff"])
def test_real_models(name):
    program = read_model_file(next(MODELS.glob(f"netlib/{name}.*")), warn=print).minimization()
    presolved = finish(presolve(program))
    assert presolved.program.A.shape[0] < 0.9 * program.A.shape[0]
    assert e2(program, *presolved.restore(interior_point(presolved.program))) < 1e-7
    optimum = answer(program)
    assert e2(presolved.program, *presolved.reduce(Point(optimum.x, optimum.y))) < 1e-7
