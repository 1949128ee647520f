"""The lengths of runs, and whether a step counts as cheap."""

from types import SimpleNamespace

import pytest

from agppa_cli.solver.first_order.pace import Pace
from agppa_cli.solver.first_order.subproblem import Iterate
from agppa_cli.solver.first_order.tuning import PACE

PROBLEM = SimpleNamespace(pass_work=1e6, shape=(1000, 1000))


def after_steps(errors, work=0.0):
    pace = Pace()
    for error in errors:
        pace.begin_step(30.0)
        pace.note_round(PROBLEM, PROBLEM, Iterate(None, error, 1.0), work)
    return pace


def test_runs_shorten_while_they_are_more_exact_than_needed_and_grow_back():
    assert PACE.least_share < after_steps([0.1]).share < PACE.most_share
    assert after_steps([0.0]).share == PACE.least_share
    assert after_steps([0.0, 3.0, 3.0, 3.0]).share == PACE.most_share


def test_a_run_that_mends_a_miss_is_short_and_teaches_nothing():
    pace = after_steps([0.6])
    assert pace.run_share < pace.share / 2
    pace.note_round(PROBLEM, PROBLEM, Iterate(None, 0.0, 1.0), 0.0)
    assert pace.begin_step(30.0) and pace.run_share == PACE.most_share


def test_a_new_sigma_forgets_half():
    pace = after_steps([0.0])
    assert not pace.begin_step(90.0)
    assert pace.share**2 == pytest.approx(PACE.least_share * PACE.most_share)


@pytest.mark.parametrize(("passes", "cheap"), [(3, True), (30, False)])
def test_a_run_of_a_few_passes_is_not_worth_its_set_up(passes, cheap):
    assert (after_steps([0.6], passes * PROBLEM.pass_work).surplus < 0) == cheap
