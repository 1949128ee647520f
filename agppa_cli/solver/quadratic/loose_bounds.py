"""Bounds that stand for infinity. With them, the middle of a flat set of optima is so far out that Qx has no digits."""

import numpy as np

from agppa_cli.lp.accuracy.reference_point import reference_point
from agppa_cli.lp.accuracy.rounding import without_far_bounds
from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.residuals import term_sums
from agppa_kernels.residuals import survey_bounds

# A bound is loose if it is at least the first number, and the second times the size that the other numbers suggest.
LEAST_LOOSE, LOOSENESS = 1e6, 1e4


def without_loose_bounds(program: Program) -> Program:
    """The relaxation that lacks them; the same object if there are none."""
    sides = (program.row_lower, program.row_upper), (program.lower, program.upper)
    if all(survey_bounds(*side)[1] < LEAST_LOOSE for side in sides):
        return program
    sizes = reference_point(without_far_bounds(program, LEAST_LOOSE, LEAST_LOOSE)).x
    sizes[np.isinf(sizes)] = 0.0
    activities = term_sums(program, Point(sizes, program.origin().y)).activity
    relaxed = without_far_bounds(program, *(np.maximum(LOOSENESS * each, LEAST_LOOSE) for each in (activities, sizes)))
    names = "row_lower", "row_upper", "lower", "upper"
    return program if all(np.array_equal(getattr(relaxed, name), getattr(program, name)) for name in names) else relaxed
