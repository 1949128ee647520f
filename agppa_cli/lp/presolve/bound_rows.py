"""Singleton rows that were turned into bounds, and the way back for their duals and statuses."""

from typing import NamedTuple

import numpy as np

from agppa_cli.lp.model import Program
from agppa_kernels.presolve.singletons import Bounds
from agppa_kernels.runtime.arrays import Int64, Mask, Vec


class BoundRows(NamedTuple):
    """Those behind the lower bounds (sign 1) or the upper ones (sign -1)."""

    sign: float
    columns: Int64
    rows: Int64
    entries: Vec
    bounds: Vec

    @classmethod
    def of(cls, lp: Program, sign: float, side: Bounds) -> "BoundRows":
        columns = np.flatnonzero(side.witness >= 0)
        at = side.witness[columns]
        return cls(sign, columns, lp.A.indices[at].astype(np.int64), lp.A.data[at], side.value[columns])

    def take_duals(self, reduced_costs: Vec, y: Vec) -> None:
        """A reduced cost that presses on such a bound is really the row's dual."""
        pressure = np.maximum(self.sign * reduced_costs[self.columns], 0.0)
        y[self.rows] += self.sign * pressure / self.entries  # an equality is behind both sides

    def take_statuses(self, reduced_costs: Vec, x: Vec, basic_columns: Mask, basic_rows: Mask, other: Vec) -> None:
        """A column that rests on such a bound is basic, and its row is not. ``other`` has the opposite bounds."""
        columns = self.columns
        on_both = other[columns] == self.bounds
        nearer = np.abs(x[columns] - self.bounds) < np.abs(x[columns] - other[columns])
        resting = ~basic_columns[columns] & (nearer | (on_both & (self.sign * reduced_costs[columns] >= 0)))
        basic_columns[columns[resting]] = True
        basic_rows[self.rows[resting]] = False
