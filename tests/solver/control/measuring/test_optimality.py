"""The tests, which leave out the floors where they can, against the same tests with the floors."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli.lp.accuracy.relative_errors import RelativeErrors
from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import project
from agppa_cli.solver.control.measuring import optimality
from agppa_cli.solver.control.measuring.termination import Errors, grade
from agppa_cli.solver.options import Options
from support.random_lp import make_model


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.integers(-9, 1), st.integers(-9, 1), st.integers(-14, -4), st.integers(0, 1000))
def test_the_verdict_does_not_depend_on_the_shortcut(b_power, c_power, noise_power, seed):
    """The last row and column have no terms at the optimum, so only their floors keep them from failing."""
    b, c = np.array([1, 2, 0]) * 10.0**b_power, np.array([3, 1, 0]) * 10.0**c_power
    program = make_model(np.eye(3), c, b, b, [-np.inf] * 3, [np.inf] * 3).minimization()
    noise = np.random.default_rng(seed).normal(size=(2, 3)) * [1, 1, seed % 2] * 10.0**noise_power
    point = project(program, Point(b + noise[0], c + noise[1]))
    tests, lines = optimality.Optimality(program, Options()), RelativeErrors(program)
    _, measured, _, found, _ = tests.of(point)
    row, column = lines.worst(point, tests.kkt.products(point))
    worth = lines.worth(measured)
    exact = grade(Errors(tests.residual(measured), row.error, column.error, worth, worth, lines.gap(measured)), 1e-5)
    assert (found.rejected, found.score <= 1e-5) == (exact.rejected, exact.score <= 1e-5)
