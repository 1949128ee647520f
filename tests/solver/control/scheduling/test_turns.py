"""The rule that deals out the turns, on the rows of the table with made-up prices and progress."""

import math
from itertools import islice

import numpy as np
import pytest

from agppa_cli.lp.residuals import project
from agppa_cli.lp.transforms.scaling import unscaled
from agppa_cli.lp.transforms.transform import Transform
from agppa_cli.solver.control.attempt import Attempt
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.measuring.referee import Referee
from agppa_cli.solver.control.measuring.termination import Grade
from agppa_cli.solver.control.scheduling import pricing
from agppa_cli.solver.control.scheduling.portfolio import Portfolio
from agppa_cli.solver.control.scheduling.turns import Turns
from agppa_cli.solver.control.tuning import SCHEDULING
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.memory import solve_bytes
from agppa_cli.solver.method import Candidate, Reply
from agppa_cli.solver.options import Options
from support.random_lp import solvable_model

MODEL = solvable_model(0, 40, 60)


def contest(**chosen):
    program, options = MODEL.minimization(), Options(**chosen)
    transform, context = Transform(program, None, unscaled(program)), Context.of(MODEL, options, Hooks())
    referee = Referee(transform, options, context)
    referee.begin_at(project(program, program.origin()))
    portfolio = Portfolio(attempt := Attempt(transform, options, context, referee.incumbent))
    return portfolio, Turns(portfolio, referee, attempt), {row.name: row for row in portfolio.members}


def spent_before_the_interior_method(forecast, digits_at=lambda _: 0):
    """The efforts of the other methods, when APPROX has ``digits_at(effort)`` and the rest get nowhere."""
    _, turns, rows = contest()
    rows["interior"].pricing.restore_state({"forecast": forecast})

    def work(row):
        row.spent += 1e6
        row.hear(Reply(10.0 ** -digits_at(row.spent) if row.name == "approx" else 1.0))
        turns._incumbent.grade = min(turns._incumbent.grade, Grade(True, row.error, row.error))

    for row in rows.values():
        row.advance = lambda row=row: work(row)
    for _ in turns.until(lambda: rows["interior"].spent > 0 or rows["approx"].error <= 1e-5):
        pass
    return {name: row.spent for name, row in rows.items()}


def test_a_cheap_interior_method_goes_first():
    assert sum(spent_before_the_interior_method(1e7).values()) == 1e6


def test_a_method_that_shows_nothing_gets_a_bounded_share():
    spent = spent_before_the_interior_method(4e9)
    trusts = {"approx": SCHEDULING.in_approx, "pdhg": SCHEDULING.in_pdhg, "cold simplex": SCHEDULING.in_pivots}
    for name, trust in trusts.items():
        assert 0.8 < spent[name] * trust.ceiling / 4e9 < 1.25
    assert spent["simplex"] == 0


@pytest.mark.parametrize(("needed", "finishes"), [(3e9, True), (9e9, False)])
def test_steady_progress_keeps_the_turn_if_it_promises_to_be_cheaper(needed, finishes):
    spent = spent_before_the_interior_method(4e9, lambda effort: 5 * (effort / needed) ** SCHEDULING.error_power)
    assert (spent["interior"] == 0) == finishes
    assert finishes or spent["approx"] < 0.07 * 4e9


@pytest.mark.parametrize(
    ("chosen", "names"),
    [
        ({}, ["interior", "approx", "pdhg", "cold simplex", "simplex"]),
        ({"inner": "pdhg"}, ["pdhg", "simplex"]),
        ({"inner": "interior"}, ["interior", "simplex"]),
        ({"preset": "paper"}, ["auto"]),
    ],
)
def test_which_methods_apply(chosen, names):
    assert [row.name for row in contest(**chosen)[0].candidates(False)] == names


def test_pivots_from_the_best_point_wait_for_a_stall_and_are_the_last_hope():
    portfolio, _, rows = contest()
    assert portfolio.price(rows["simplex"]) == math.inf
    rows["interior"].stalled = True
    assert min(portfolio.candidates(False), key=portfolio.price) is rows["simplex"]
    rows["simplex"].stalled = True
    assert portfolio.candidates(False) == []


def points_of(name, between):
    """The first points of a method, with one slice of the method ``between`` after each of its own."""
    rows = contest()[2]
    reports = ((rows[name].advance(), between and rows[between].advance())[0] for _ in range(10**4))
    return list(islice((report.point.x for report in reports if isinstance(report, Candidate)), 6))


@pytest.mark.parametrize(("name", "between"), [("interior", "approx"), ("pdhg", "interior"), ("interior", "pdhg")])
def test_taking_turns_changes_no_iterate(name, between):
    np.testing.assert_array_equal(points_of(name, between), points_of(name, None))


def test_a_checkpoint_keeps_the_methods_that_are_set_aside():
    table, _, rows = contest()
    for name in ("interior", "pdhg"):
        for _ in range(60 if name == "pdhg" else 8):
            rows[name].advance()
    later, _, resumed = contest()
    assert later.restore_state(table.export_state(rows["pdhg"], None)) is resumed["pdhg"]
    assert later.price(resumed["interior"]) == table.price(rows["interior"])
    assert resumed["interior"].saved.keys() == rows["interior"].method_state().keys() != set()


def test_a_turn_ends_with_the_ordering_before_the_method_takes_its_memory():
    portfolio, turns, rows = contest()
    interior = rows["interior"]
    portfolio.price = lambda row: (math.inf if interior.is_prepared else 0.0) if row is interior else 1.0
    interior.spent = 1e12  # so that its turn is long
    for _ in turns.until(lambda: rows["approx"].spent > 0):
        assert interior.running is None
    assert interior.is_prepared


def test_the_interior_method_grows_cheaper_as_it_nears_its_forecast():
    portfolio, _, rows = contest()
    interior = rows["interior"]
    interior.pricing.restore_state({"forecast": 1e9})
    prices = []
    for interior.spent in (0.0, 6e8, 1e9, 4e9):
        prices.append(portfolio.price(interior))
    assert prices == [1e9, 4e8, 2.5e8, 1e9]


def test_memory_raises_the_price_of_a_trial(monkeypatch):
    def price_of_pivots():
        portfolio, _, rows = contest()
        return portfolio.price(rows["cold simplex"])

    lean = price_of_pivots()
    monkeypatch.setattr(pricing, "basis_bytes", lambda _: SCHEDULING.free_bytes + solve_bytes(MODEL) / 2)
    assert price_of_pivots() == pytest.approx(2.25 * lean)
    monkeypatch.setattr(pricing, "basis_bytes", lambda _: SCHEDULING.free_bytes + 2 * solve_bytes(MODEL))
    assert price_of_pivots() == math.inf
