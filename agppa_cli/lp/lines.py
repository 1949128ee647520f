"""How well a point meets each single row and column, whatever the size of the others and the model's units.

A line's error is its violation over the size of its own terms. Where those all vanish, so that any violation would be
total, a floor stands in: the line's largest entry times a small value of its x or y. "Small" is 1 at most, and less if
the model's own numbers say that values are smaller than that.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.matrices import line_norms, slices
from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.residuals import Measurement, Products, right_hand_side
from agppa_cli.lp.scaling import ruiz_factors, typical
from agppa_cli.tasks import finish
from agppa_kernels.residuals import TINY, worst_column, worst_row
from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.sparse import term_sizes

LINE_TOLS = 100.0  # a single line, or the objective, may be off by this many times the tolerance on E2


class Worst(NamedTuple):
    error: float
    line: int  # meaningless if the error is 0


class Floors(NamedTuple):
    """A vector of one number stands for all lines."""

    rows: Vec
    columns: Vec
    objective: float


LEAST_FLOORS, MOST_FLOORS = Floors(np.zeros(1), np.zeros(1), TINY), Floors(np.ones(1), np.ones(1), 1.0)


class Lines:
    def __init__(self, program: Program, ruiz: tuple[Vec, Vec] | None = None) -> None:
        self._program, self._ruiz = program, ruiz

    @cached_property
    def floors(self) -> Floors:
        program, height = self._program.stacked, self._program.A.shape[0]  # a column's entries include those of Q
        rows, columns = self._ruiz or finish(ruiz_factors(self._program.A))
        x_size = _typical_x(self._program, rows, columns)
        costs = (
            program.c if self._program.Q is None else np.abs(program.c) + abs(self._program.Q).times(x_size * columns)
        )
        y_size = typical(columns * costs)
        # Scaled, a line's largest entry is about 1, and its x or y has about the typical size.
        of_rows, of_columns = line_norms(program.A, np.ones(program.A.shape[0]), np.ones_like(columns), True)
        of_rows = of_rows[:height]
        for floor, size, factors in ((of_rows, x_size, rows), (of_columns, y_size, columns)):
            for part in slices(floor.size):
                floor[part] = np.minimum(np.minimum(floor[part], 1.0), size / factors[part])
        return Floors(of_rows, of_columns, min(x_size * y_size, 1.0) if costs.any() else 1.0)

    def terms(self, point: Point) -> Products:
        """|A| |x| and |A|' |y| + |Q| |x|"""
        sizes = Products(np.zeros(point.y.size), np.zeros(point.x.size))
        term_sizes(self._program.A.columns, point.y, point.x, sizes.priced, sizes.activity)
        if Q := self._program.Q:
            term_sizes(Q.columns, point.x, point.x, sizes.priced, np.zeros(point.x.size))
        return sizes

    def worst(self, point: Point, products: Products) -> tuple[Worst, Worst]:
        """The row furthest outside its bounds, and the column whose reduced cost is furthest from an allowed sign."""
        return self.worst_with(self.floors, self.terms(point), products)

    def worst_with(self, floors: Floors, terms: Products, products: Products) -> tuple[Worst, Worst]:
        lp = self._program
        row = worst_row(products.activity, lp.row_lower, lp.row_upper, terms.activity, floors.rows)
        column = worst_column(products.priced, lp.c, lp.lower, lp.upper, terms.priced, floors.columns)
        return Worst(*row), Worst(*column)

    def worth(self, measured: Measurement, constant: float = 0.0, floors: Floors | None = None) -> float:
        """What the violations are worth at the point's own prices, relative to the objective plus constant."""
        return measured.worth / self.objective_size(measured, constant, floors)

    def objective_size(self, measured: Measurement, constant: float = 0.0, floors: Floors | None = None) -> float:
        return (floors or self.floors).objective + abs(measured.primal_value + constant)


def _typical_x(program: Program, rows: Vec, columns: Vec) -> float:
    b = right_hand_side(program)
    b *= rows
    return typical(b if b.any() else np.concatenate((program.lower / columns, program.upper / columns)))
