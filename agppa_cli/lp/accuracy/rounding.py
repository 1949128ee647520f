"""Bounds that do not mean what they say: rounding residue such as 0.3 - 3 * 0.1, and stand-ins for infinity."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.model import Program
from agppa_cli.lp.products.passes import line_norms
from agppa_cli.lp.sparse import UNSCALED
from agppa_kernels.residuals import survey_bounds
from agppa_kernels.runtime.arrays import Vec

RESIDUE = 1e-14  # of the model's largest number: what some fifty roundings of numbers of that size can leave
MOST_RESIDUE = 1e-9  # whatever the other numbers are, a larger one is meant
REMOTE = 1e9  # a larger bound says nothing of the size of the model's data, and often stands for infinity


class Noise(NamedTuple):
    """The size up to which a bound, or the amount by which two bounds cross, is rounding residue."""

    rows: Vec
    columns: float


def noise_of(program: Program, most: float = MOST_RESIDUE) -> Noise:
    """A row's bounds count in the units of x: divided by its largest entry, or if it is empty by that of the matrix."""
    largest = 0.0
    units = line_norms(program.A, UNSCALED, UNSCALED, True)[0]
    units[units == 0] = min(units.max(initial=0.0), 1.0) or 1.0
    for bounds in (program.row_lower / units, program.row_upper / units, program.lower, program.upper):
        sizes = np.abs(bounds)
        largest = max(largest, sizes.max(initial=0.0, where=sizes < REMOTE))
    level = min(RESIDUE * float(largest), most)
    return Noise(np.minimum(level * units, most), level)


def without_residue(program: Program, most: float = MOST_RESIDUE) -> Program:
    """The program with 0 for each bound that is residue, and one value for bounds that cross by no more than that.

    It is the same object if there is nothing to change. No bound changes by more than ``most``, except in last digits.
    """
    sides = ((program.row_lower, program.row_upper), (program.lower, program.upper))
    most = min(most, MOST_RESIDUE)
    if has_plain_bounds(program, most):
        return program
    noise = noise_of(program, most)
    cleaned = *_cleaned(*sides[0], noise.rows), *_cleaned(*sides[1], noise.columns)
    if all(np.array_equal(new, old) for new, old in zip(cleaned, (*sides[0], *sides[1]), strict=True)):
        return program
    return Program(program.A, program.c, *cleaned, program.offset, program.Q)


def has_plain_bounds(program: Program, most: float = MOST_RESIDUE) -> bool:
    """Whether no bound is small enough to be residue, and every row and column has a value within its bounds."""
    of_rows, _, rows_cross = survey_bounds(program.row_lower, program.row_upper)
    of_columns, _, columns_cross = survey_bounds(program.lower, program.upper)
    return of_rows > most and of_columns > most and not (rows_cross or columns_cross)


def _cleaned(lower: Vec, upper: Vec, noise: Vec | float) -> tuple[Vec, Vec]:
    with np.errstate(invalid="ignore"):  # infinite bounds
        overlap = lower - upper
        allowed = np.maximum(noise, RESIDUE * np.minimum(abs(lower), abs(upper)))
    lower = np.where((overlap > 0) & (overlap < np.inf) & (overlap <= allowed), upper, lower)
    return np.where(abs(lower) <= noise, 0.0, lower), np.where(abs(upper) <= noise, 0.0, upper)


def without_remote_bounds(program: Program) -> Program:
    """The relaxation that lacks the lower bounds below -REMOTE and the upper ones above it; the same object if none."""
    sides = (program.row_lower, program.row_upper), (program.lower, program.upper)
    if all(survey_bounds(*side)[1] < REMOTE for side in sides):
        return program
    return without_far_bounds(program, REMOTE, REMOTE)


def without_far_bounds(program: Program, of_rows: Vec | float, of_columns: Vec | float) -> Program:
    """The relaxation that lacks the bounds that let a row or a column go this far from 0."""
    row_lower, row_upper = _opened(program.row_lower, program.row_upper, of_rows)
    lower, upper = _opened(program.lower, program.upper, of_columns)
    return replace(program, row_lower=row_lower, row_upper=row_upper, lower=lower, upper=upper)


def _opened(lower: Vec, upper: Vec, far: Vec | float) -> tuple[Vec, Vec]:
    return np.where(lower <= -far, -np.inf, lower), np.where(upper >= far, np.inf, upper)
