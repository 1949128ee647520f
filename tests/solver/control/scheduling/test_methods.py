"""The table of methods: one row adds a method, and only our own failures end one."""

import re
from enum import StrEnum
from pathlib import Path

import numpy as np
import pytest

from agppa_cli import build_model, solve
from agppa_cli.lp.model import Point
from agppa_cli.solver import control
from agppa_cli.solver.control.scheduling import methods
from agppa_cli.solver.control.scheduling.record import MethodRecord, Pricing
from agppa_cli.solver.failures import OutOfRange
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.method import Candidate
from agppa_cli.solver.state import pack

# Each x_j is at least j + 1 and has a cost, so the optimum has every row on its bound.
MODEL = build_model([1, 2, 3], np.eye(3), row_lower=[1, 2, 3], lower=None)
OPTIONS = {"presolve": False, "vertex": "off"}


class Toys(StrEnum):
    HALVING = "halving"


class Halving:
    """For a diagonal matrix: each step halves the distance to the optimum."""

    def __init__(self, attempt):
        self.program, self.usage, self.share = attempt.program, attempt.usage, 0.0

    def run(self):
        diagonal = self.program.A.diagonal
        while True:
            self.share = (1 + self.share) / 2
            self.usage.add(diagonal.size, iterations=1)
            yield Candidate(Point(*(self.share * each / diagonal for each in (self.program.row_lower, self.program.c))))

    def export_state(self):
        return pack(share=self.share)

    def restore_state(self, state):
        self.share = float(state["share"])


class Free(Pricing):
    def price(self, own, peers):
        return 0.0


@pytest.fixture
def add_row(monkeypatch):
    row = MethodRecord(Toys.HALVING, applies=lambda attempt: attempt.is_linear, build=Halving, work=lambda _: Free())
    return lambda **changes: monkeypatch.setattr(methods, "METHODS", (*methods.METHODS, row._replace(**changes)))


def test_a_new_row_solves_is_shown_and_resumes(add_row):
    add_row()
    whole, states = solve(MODEL, **OPTIONS), []
    assert (whole.status, list(whole.inner)) == ("optimal", ["halving"])
    assert whole.solution.objective == pytest.approx(14, rel=1e-4)
    solve(MODEL, max_iter=5, hooks=Hooks(save=states.append), **OPTIONS)
    assert str(states[-1]["strategy.name"]) == "halving"
    assert solve(MODEL, hooks=Hooks(resume=states[-1]), **OPTIONS).iterations <= whole.iterations


def test_its_point_gets_the_same_finish_as_any_other(add_row):
    add_row()
    result = solve(MODEL, presolve=False)
    assert result.vertex and result.solution.x.tolist() == [1, 2, 3] and next(iter(result.inner)) == "halving"


def test_a_method_that_needs_more_memory_than_there_is_gets_no_turn(add_row):
    add_row(bytes=lambda _: 1e18)
    assert "halving" not in solve(MODEL, **OPTIONS).inner


def test_a_named_failure_ends_only_the_method(add_row):
    def fail(_):
        raise OutOfRange("its step is inf")

    add_row(build=fail)
    notes = []
    assert solve(MODEL, hooks=Hooks(note=notes.append), **OPTIONS).status == "optimal"
    assert any(re.fullmatch("halving hands over to .*: it failed, as its step is inf", note) for note in notes)


def test_a_division_by_zero_is_not_taken_for_a_stall(add_row):
    add_row(build=lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve(MODEL, **OPTIONS)


def test_no_other_file_of_the_control_layer_names_a_method_or_a_preset():
    names = "|".join({*methods.Identity, "tuned", "paper"} - {"auto"})  # which is also a value of other options
    for path in set(Path(control.__file__).parent.rglob("*.py")) - {Path(methods.__file__)}:
        assert not re.search(rf'"({names})"|\bIdentity\b', path.read_text()), path
