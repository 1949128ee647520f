"""The tests of a point that have no unit: of each row, of each column, and of the objective.

One principle covers all three. An error is divided by the size of its own terms, which has the same unit. Where those
terms all vanish, so that any error would be total, a floor stands in: their size at the model's reference point.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.accuracy.reference_point import gradient_sizes, reference_point
from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.products.passes import line_norms
from agppa_cli.lp.residuals import Measurement, Products, term_sums
from agppa_cli.lp.sparse import UNSCALED
from agppa_cli.lp.transforms.scaling import typical
from agppa_kernels.residuals import TINY, worst_column, worst_row
from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.sparse import term_sizes

LINE_TOLS = 100.0  # a single line, or the objective, may be off by this many times the tolerance on E2
ROUNDING_SHARE = 1e-5  # of its floor is added to an objective, so that one that nearly cancels needs no endless digits


class Worst(NamedTuple):
    error: float
    line: int  # meaningless if the error is 0


class Floors(NamedTuple):
    """A vector of one number stands for all lines."""

    rows: Vec
    columns: Vec
    objective: float


LEAST_FLOORS, MOST_FLOORS = Floors(np.zeros(1), np.zeros(1), TINY), Floors(np.ones(1), np.ones(1), 1.0)


class RelativeErrors:
    def __init__(self, program: Program) -> None:
        self._program = program

    @cached_property
    def floors(self) -> Floors:
        """No floor is above 1, or above its line's largest entry, so large units make no test weaker than E2's."""
        program = self._program
        x, y = reference_point(self._program)
        gradient = gradient_sizes(program, x)
        of_rows = np.zeros(y.size)
        of_columns = np.zeros(x.size) if program.Q is None else gradient - np.abs(program.c)
        with np.errstate(invalid="ignore"):  # a column with neither a cost nor a size
            objective = min(typical(np.multiply(gradient, x, out=gradient)), 1.0)
        del gradient  # here and below, so that fewer long vectors are alive at once
        term_sizes(program.A.columns, y, x, of_columns, of_rows)
        del x, y
        row_caps, column_caps = line_norms(program.A, UNSCALED, UNSCALED, largest=True)
        if program.Q is not None:
            np.maximum(column_caps, program.Q.diagonal, out=column_caps)
        for floor, cap in ((of_rows, row_caps), (of_columns, column_caps)):
            np.minimum(floor, np.minimum(cap, 1.0, out=cap), out=floor)
        return Floors(of_rows, of_columns, objective)

    def terms(self, point: Point) -> Products:
        return term_sums(self._program, point)

    def worst(self, point: Point, products: Products) -> tuple[Worst, Worst]:
        """The row furthest outside its bounds, and the column whose reduced cost is furthest from an allowed sign."""
        return self.worst_with(self.floors, self.terms(point), products)

    def worst_with(self, floors: Floors, terms: Products, products: Products) -> tuple[Worst, Worst]:
        lp = self._program
        row = worst_row(products.activity, lp.row_lower, lp.row_upper, terms.activity, floors.rows)
        column = worst_column(products.priced, lp.c, lp.lower, lp.upper, terms.priced, floors.columns)
        return Worst(*row), Worst(*column)

    def gap(self, measured: Measurement, floors: Floors | None = None) -> float:
        """The gap between the primal and the dual objective, relative to their sizes."""
        primal, dual = measured.primal_value, measured.dual_value
        return self.share_of_objective(abs(primal - dual), abs(primal) + abs(dual), floors)

    def worth(self, measured: Measurement, constant: float = 0.0, floors: Floors | None = None) -> float:
        """What the violations are worth at the point's own prices, relative to the objective plus constant."""
        return self.share_of_objective(measured.worth, abs(measured.primal_value + constant), floors)

    def objective_size(self, measured: Measurement) -> float:
        return abs(measured.primal_value) or self.floors.objective

    def share_of_objective(self, error: float, size: float, floors: Floors | None = None) -> float:
        """It is small if the error is small beside the objective's ``size``, or if both are small beside the floor.

        The floor is not simply added to the size, as it would then excuse an error in any objective that is below it.
        """
        floor = (floors or self.floors).objective
        return min(error / (size + ROUNDING_SHARE * floor + TINY), max(error, size) / floor)
