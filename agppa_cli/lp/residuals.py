"""How far a point is from optimal: the paper's residuals E1, E2 and E3 on the general form."""

import math
from typing import Literal, NamedTuple

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_kernels.arrays import Vec
from agppa_kernels.residuals import column_sums, row_sums

ResidualName = Literal["e1", "e2", "e3"]


class Residuals(NamedTuple):
    """The three terms of E2."""

    primal: float
    dual: float
    gap: float

    @property
    def e2(self) -> float:
        return max(self) if all(map(math.isfinite, self)) else math.inf


class Measurement(NamedTuple):
    """The sums that every residual is made of. Values leave out the objective's constant."""

    primal_value: float
    dual_value: float
    primal_norm: float  # ||row violations||
    dual_norm: float  # ||reduced costs that no bound absorbs||
    primal_largest: float
    dual_largest: float
    primal_worth: float  # sum |y_i| |violation of row i|
    dual_worth: float  # sum |x_j| |unabsorbed reduced cost j|
    residuals: Residuals

    def error(self, name: ResidualName = "e2") -> float:
        if not math.isfinite(self.residuals.e2):
            return math.inf
        gap = abs(self.primal_value - self.dual_value)
        if name == "e1":
            return math.hypot(gap, self.primal_norm, self.dual_norm)
        if name == "e3":
            return max(gap / max(1.0, abs(self.primal_value)), self.primal_largest, self.dual_largest)
        return self.residuals.e2


def finite(bound: Vec) -> Vec:
    return np.where(np.isfinite(bound), bound, 0.0)


def supported(multiplier: Vec, lower: Vec, upper: Vec) -> Vec:
    """Keep a positive multiplier only on a finite lower bound, and a negative one only on a finite upper bound."""
    return np.where(np.isfinite(np.where(multiplier > 0, lower, upper)), multiplier, 0.0)


def project(program: Program, point: Point) -> Point:
    """The nearest point with x within its bounds and y of the signs that the rows allow."""
    x = np.minimum(np.maximum(point.x, program.lower), program.upper)
    return Point(x, supported(point.y, program.row_lower, program.row_upper))


def right_hand_side(program: Program) -> Vec:
    """The paper's b on the general form: each row's largest finite bound, in size."""
    return np.maximum(np.abs(finite(program.row_lower)), np.abs(finite(program.row_upper)))


class Gauge:
    """Measures points of one program."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.b_norm = float(np.linalg.norm(right_hand_side(program)))
        self.c_norm = float(np.linalg.norm(program.c))

    def measure(self, point: Point) -> Measurement:
        """Measure the projection of ``point``, at the cost of one pass."""
        lp = self.program
        x, y = project(lp, point)
        rows = row_sums(lp.A @ x, y, lp.row_lower, lp.row_upper)
        columns = column_sums(lp.A.T @ y, x, lp.c, lp.lower, lp.upper)
        return self.combine(rows, columns)

    def combine(self, rows: tuple[float, ...], columns: tuple[float, ...]) -> Measurement:
        """The measurement made of the results of ``row_sums`` and ``column_sums``."""
        primal_square, primal_largest, primal_worth, row_value = rows
        dual_square, dual_largest, dual_worth, bound_value, primal_value = columns
        dual_value = row_value + bound_value
        primal_norm, dual_norm = math.sqrt(primal_square), math.sqrt(dual_square)
        gap = abs(primal_value - dual_value) / (1 + abs(primal_value) + abs(dual_value))
        residuals = Residuals(primal_norm / (1 + self.b_norm), dual_norm / (1 + self.c_norm), gap)
        return Measurement(
            primal_value, dual_value, primal_norm, dual_norm, primal_largest, dual_largest, primal_worth, dual_worth,
            residuals,
        )  # fmt: skip
