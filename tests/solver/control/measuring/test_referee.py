"""The verdicts on chosen points."""

import numpy as np
import pytest

from agppa_cli.lp.model import Point
from agppa_cli.lp.transforms.scaling import unscaled
from agppa_cli.lp.transforms.transform import Transform
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.measuring.referee import Referee
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.method import Candidate
from agppa_cli.solver.options import Options
from support.random_lp import make_model


def referee_of(model, **chosen):
    program, options = model.minimization(), Options(**chosen)
    return Referee(Transform(program, None, unscaled(program)), options, Context.of(model, options, Hooks()))


def candidate(x, y):
    return Candidate(Point(np.array(x, float), np.array(y, float)))


def test_a_gap_of_either_sign_is_closed_between_two_points():
    """Minimise x0 - x1 with x0 = x1 = 1000: the objective is 0, so errors in y that E2 allows open a large gap."""
    referee = referee_of(make_model(np.eye(2), [1, -1], [1e3] * 2, [1e3] * 2, [-np.inf] * 2, [np.inf] * 2))
    assert referee.measure(candidate([1e3, 1e3], [1 + 1e-6, -1])).error > 1e-4
    referee.measure(candidate([1e3, 1e3], [1 - 3e-6, -1]))
    assert referee.incumbent.accepted
    assert referee.incumbent.point.y == pytest.approx([1, -1], abs=1e-12)


@pytest.mark.parametrize(("preset", "accepted"), [("paper", True), ("tuned", False)])
def test_a_violation_that_is_small_beside_b_but_dear_is_no_solution(preset, accepted):
    """Row 0 is 1% short. That cancels in the gap against a reduced cost, and is nothing beside row 1."""
    model = make_model(np.eye(3)[:2], [1, 0, 1], [1, 1e6], [np.inf, 1e6], [0] * 3, [np.inf] * 3)
    referee = referee_of(model, preset=preset)
    referee.measure(candidate([0.99, 1e6, 0.01], [1, 0]))
    assert referee.incumbent.accepted == accepted


class Spoiling:
    """A reduction that changes nothing, but restores the duals of points near the optimum wrongly."""

    def __init__(self, program):
        self.program = program

    def restore(self, point):
        return Point(point.x, point.y + 1e18 * (abs(point.x[0] - 1) < 5e-3))


@pytest.mark.parametrize("last", [1.004, 1.0001])
def test_the_best_point_is_not_lost_to_one_that_postsolve_spoils(last):
    model = make_model([[1]], [1], [1], [np.inf], [0], [np.inf])
    program, options = model.minimization(), Options()
    transform = Transform(program, Spoiling(program), unscaled(program))
    referee = Referee(transform, options, Context.of(model, options, Hooks()))
    for x in (2, 1.02, last):
        referee.measure(candidate([x], [1]))
    assert [vector[0] for vector in referee.final_point(program.origin())] == [1.02, 1]
