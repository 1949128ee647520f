"""How far a point is from optimal: the paper's residuals E1, E2 and E3 on the general form."""

import copy
import math
from typing import Literal, NamedTuple

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.sparse import Matrix, for_kernel
from agppa_kernels.curved_products import curved_products
from agppa_kernels.residuals import (
    column_sums,
    keep_supported,
    keep_within,
    largest_finite_sizes,
    row_sums,
    squared_distance,
)
from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.sparse import term_sizes

ResidualName = Literal["e1", "e2", "e3"]

# The rows' terms estimate the error of c'x itself. The columns' belong to the dual objective, and count for less.
COLUMN_WORTH = 0.1
# Under a quadratic objective, a reduced cost below this share of its terms is their rounding error, and counts as 0.
ROUNDED_AWAY = 5e-14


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
    worth: float  # an estimate of how far the objective is from the optimum
    residuals: Residuals
    cost_norm: float  # ||c + Qx||
    column_worth: float  # the size of the columns' terms in the gap, which come from errors in the reduced costs
    row_worth: float  # that of the rows' terms

    @property
    def dual_share(self) -> float:
        return self.column_worth / (self.row_worth + self.column_worth or 1.0)

    def error(self, name: ResidualName = "e2") -> float:
        if not math.isfinite(self.residuals.e2):
            return math.inf
        gap = abs(self.primal_value - self.dual_value)
        if name == "e1":
            return math.hypot(gap, self.primal_norm, self.dual_norm)
        if name == "e3":
            return max(gap / max(1.0, abs(self.primal_value)), self.primal_largest, self.dual_largest)
        return self.residuals.e2


def norm(vector: Vec) -> float:
    return math.sqrt(vector.dot(vector))


def distance(first: Vec, second: Vec) -> float:
    return math.sqrt(squared_distance(for_kernel(first), for_kernel(second)))


def finite(bound: Vec) -> Vec:
    return np.where(np.isfinite(bound), bound, 0.0)


def receded(bound: Vec) -> Vec:
    """The bound of the recession cone: 0 where ``bound`` is finite."""
    return np.where(np.isfinite(bound), 0.0, bound)


def supported(multiplier: Vec, lower: Vec, upper: Vec) -> Vec:
    """Keep a positive multiplier only on a finite lower bound, and a negative one only on a finite upper bound."""
    kept = np.zeros(multiplier.size)  # which take no memory until they are written
    keep_supported(for_kernel(multiplier), lower, upper, kept)
    return kept


def project(program: Program, point: Point) -> Point:
    """The nearest point with x within its bounds and y of the signs that the rows allow."""
    x = np.zeros(point.x.size)  # which take no memory until they are written
    keep_within(for_kernel(point.x), program.lower, program.upper, x)
    return Point(x, supported(point.y, program.row_lower, program.row_upper))


def right_hand_side(program: Program) -> Vec:
    """The paper's b on the general form: each row's largest finite bound, in size."""
    b = np.empty(program.row_lower.size)
    largest_finite_sizes(program.row_lower, program.row_upper, b)
    return b


class Products(NamedTuple):
    """Of a point: Ax, then A'y - Qx, so that the reduced costs are c - priced, and Qx."""

    activity: Vec
    priced: Vec
    Qx: Vec | None = None
    sign: float = 1.0  # of ``activity``: in a candidate it may be -Ax, as a method has it, which spares a copy

    def with_curvature(self, Q: Matrix | None, x: Vec) -> "Products":
        """From those of the linear part."""
        if Q is None:
            return self
        Qx = Q.times(x)
        return self._replace(priced=self.priced - Qx, Qx=Qx)


def term_sums(program: Program, point: Point) -> Products:
    """|A| |x| and |A|' |y| + |Q| |x|"""
    x, y = map(for_kernel, point)
    sums = Products(np.zeros(y.size), np.zeros(x.size))
    term_sizes(program.A.columns, y, x, sums.priced, sums.activity)
    if program.Q is not None:
        term_sizes(program.Q.columns, x, x, sums.priced, np.zeros(x.size))
    return sums


def with_terms(program: Program, point: Point) -> tuple[Products, Products]:
    """The products of a quadratic program's point, and their ``term_sums``.

    Unlike a basis, an active set cannot make Qx exact, and a far bound would magnify its last digits. So a reduced cost
    that is only a rounding error becomes 0.
    """
    assert program.Q is not None
    x, y = for_kernel(point.x), for_kernel(point.y)
    products = np.zeros(y.size), np.zeros(x.size), np.zeros(x.size)
    terms = Products(np.zeros(y.size), np.zeros(x.size))
    parts = program.A.columns, program.Q.columns, program.c
    curved_products(*parts, x, y, ROUNDED_AWAY, *products, terms.activity, terms.priced)
    return Products(*products), terms


class Units(NamedTuple):
    """The factors that undo a scaling. An empty vector stands for ones.

    An activity is divided by its row's factor. The unit of a reduced cost is the objective's over that of its x.
    """

    x: Vec
    rows: Vec
    objective: float


class Kkt:
    """Measures how far points of one program are from its KKT conditions."""

    def __init__(self, program: Program) -> None:
        b = right_hand_side(program)
        self.program = program
        self._in_order = True
        self.b_norm = norm(b)
        self.c_norm = norm(program.c)
        self._units = Units(np.empty(0), np.empty(0), 1.0)
        self._shift = 0.0

    def for_reduced(self, reduced: Program, units: Units) -> "Kkt":
        """The same for a presolved and scaled copy of the program, with this one's norms, units and constant."""
        other = copy.copy(self)
        other.program = reduced
        other._in_order = False
        other._units = units
        other._shift = units.objective * reduced.offset - self.program.offset
        return other

    def products(self, point: Point) -> Products:
        x, y = point
        lp = self.program
        if self._in_order:  # summed in the plain order, as whoever checks the last digits will
            return Products(lp.A.times(x), lp.A.transposed_times(y)) if lp.Q is None else with_terms(lp, point)[0]
        return Products(lp.coupling.times(x)[0], lp.coupling.transposed_times(y)[0]).with_curvature(lp.Q, x)

    def measure(self, point: Point, products: Products | None = None) -> Measurement:
        """Measure the projection of ``point`` in one pass, or in none if it is its own and comes with its products."""
        if products is None:
            point = project(self.program, point)
            products = self.products(point)
        lp = self.program
        units = self._units
        rows = row_sums(products.activity, products.sign, point.y, lp.row_lower, lp.row_upper, units.rows)
        columns = column_sums(products.priced, point.x, lp.c, lp.lower, lp.upper, units.x, units.objective)
        primal_square, primal_largest, row_worth, row_value = rows
        dual_square, dual_largest, column_worth, bound_value, cost = columns
        curvature, cost_norm = self._curvature_and_cost_norm(point.x, products.Qx)
        primal_value = units.objective * (cost + curvature / 2) + self._shift
        dual_value = units.objective * (row_value + bound_value - curvature / 2) + self._shift
        primal_norm, dual_norm = math.sqrt(primal_square), math.sqrt(dual_square)
        gap = abs(primal_value - dual_value) / (1 + abs(primal_value) + abs(dual_value))
        residuals = Residuals(primal_norm / (1 + self.b_norm), dual_norm / (1 + cost_norm), gap)
        worth = units.objective * max(row_worth, COLUMN_WORTH * column_worth)
        sizes = primal_norm, dual_norm, primal_largest, dual_largest
        worths = units.objective * column_worth, units.objective * row_worth
        return Measurement(primal_value, dual_value, *sizes, worth, residuals, cost_norm, *worths)

    def _curvature_and_cost_norm(self, x: Vec, Qx: Vec | None) -> tuple[float, float]:
        """x'Qx and ||c + Qx||. Presolve moves costs, so an estimate takes ||c|| as read if that is larger."""
        if Qx is None:
            return 0.0, self.c_norm
        gradient = self.program.c + Qx
        units = self._units
        size = norm(gradient) if self._in_order else max(units.objective * norm(gradient / units.x), self.c_norm)
        return float(x @ Qx), size
