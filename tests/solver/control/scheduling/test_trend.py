import math

import pytest

from agppa_cli.solver.control.scheduling.trend import Trend


def test_the_forecast_follows_the_recent_pace():
    trend = Trend(1.0)
    for effort, distance in ((10.0, 100.0), (100.0, 12.0), (200.0, 10.0), (300.0, 8.0)):
        trend.record(effort, distance)
    assert trend.remaining_effort() == pytest.approx(400)
    trend.record(3000.0, 8.0)
    assert trend.remaining_effort() == Trend(1.0).remaining_effort() == math.inf


def test_a_distance_that_falls_with_the_root_of_the_effort():
    trend = Trend(0.5)
    for root in (10.0, 20.0):
        trend.record(root**2, 50 - root)
    assert trend.remaining_effort() == pytest.approx(50**2 - 20**2)
