from math import inf, nan

import pytest

from agppa_cli.lp.residuals import Residuals
from agppa_cli.solver.control.measuring.termination import Errors, final_status, grade, imbalance, is_final

TOL = 1e-5


@pytest.mark.parametrize(
    ("errors", "accepted", "final"),
    [
        (Errors(1e-5), True, True),
        (Errors(1.1e-5), False, False),
        (Errors(inf), False, False),
        (Errors(nan), False, False),
        (Errors(1e-9, row=2e-3), False, False),
        (Errors(1e-9, column=2e-3), False, False),
        (Errors(1e-9, worth=2e-3), False, False),
        (Errors(1e-9, row=nan), False, False),
        (Errors(1e-9, row=9e-4, column=9e-4, worth=9e-4, worth_in_total=4e-5), True, True),
        (Errors(1e-9, row=9e-4, column=9e-4, worth=9e-4, worth_in_total=6e-5), True, False),
    ],
)
def test_which_points_are_accepted_and_which_end_the_solve(errors, accepted, final):
    graded = grade(errors, TOL)
    assert (not graded.rejected, is_final(graded, TOL, 1e6, 1e6)) == (accepted, final)
    assert is_final(graded, TOL, 1e12, 1e6) == accepted


def test_any_accepted_point_beats_any_rejected_one():
    assert grade(Errors(1e-5, worth_in_total=1.0), TOL) < grade(Errors(2e-5), TOL) < grade(Errors(3e-5), TOL)


@pytest.mark.parametrize(
    ("certificate", "accepted", "limit", "status"),
    [
        ("farkas", True, "time_limit", "infeasible"),
        ("ray", False, None, "infeasible_or_unbounded"),
        (None, True, "interrupted", "optimal"),
        (None, False, "iteration_limit", "iteration_limit"),
        (None, False, None, "stalled"),
    ],
)
def test_the_final_status(certificate, accepted, limit, status):
    assert final_status(certificate, accepted, limit) == status


@pytest.mark.parametrize(
    ("primal", "dual", "row", "expected"),
    [
        (1e-1, 1e-6, 0.0, 1.0),  # far from the end
        (1e-6, 1e-5, 3.0, 3000.0),  # a single row is, but that alone is no reason to ignore it
        (8e-5, 2e-5, 0.0, 4.0),
        (0.0, 3e-5, 0.0, 0.1),  # a side that is met earns nothing by being exact
        (1e-6, 1e-5, 5e-3, 5.0),  # a single row lags
    ],
)
def test_which_side_lags(primal, dual, row, expected):
    errors = Errors(max(primal, dual), row)
    assert imbalance(Residuals(primal, dual, 0.0), 0.5, errors, 1e-5) == pytest.approx(expected)


def test_a_gap_from_reduced_costs_counts_against_the_duals():
    assert imbalance(Residuals(2e-5, 0.0, 1e-4), 0.8, Errors(1e-4), 1e-5) == pytest.approx(0.25)
