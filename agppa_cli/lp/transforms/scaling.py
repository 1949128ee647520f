"""The diagonal preconditioner M, applied once by scaling the program's rows and columns."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.lp.products.curvature import scaled_curvature
from agppa_cli.lp.products.passes import LARGE, leanest_rows, line_norms
from agppa_cli.lp.residuals import Units, norm, right_hand_side
from agppa_cli.lp.sparse import Matrix, for_kernel
from agppa_cli.lp.vectors import entrywise, is_broadcast
from agppa_cli.system.tasks import Task
from agppa_kernels.residuals import gather_sizes
from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.sparse import divide_by_roots

OUTLIER = 1e3  # times the median
MEDIAN_SAMPLE = 10_000
LONG_VECTOR = 1_000_000  # the typical size in a longer one comes from a sample
RUIZ_ROUNDS = 10
RUIZ_BALANCED = 2.0  # the rounds end once every row's and column's largest entry is within this factor of 1


class ScaledProgram(Program):
    """Its matrix is diag(rows) unscaled diag(columns). The first-order methods never need that written out."""

    def __init__(self, unscaled: Matrix, rows: Vec, columns: Vec, **others: Vec | float | Matrix | None) -> None:
        self.coupling = Coupling(leanest_rows(unscaled), rows.size, 1.0, True, columns, rows)
        self._unscaled = unscaled
        vars(self).update(others)

    @property
    def pattern(self) -> Matrix:
        return self._unscaled

    @cached_property
    def A(self) -> Matrix:
        values = replace(self.coupling, transposed=False).rows.value
        return Matrix(values, self.pattern.indices, self.pattern.indptr, self.pattern.shape[0])


class Scaled(NamedTuple):
    """A program whose point (x, y) is the original's (x_unit x, objective_unit row_factors y)."""

    program: Program
    x_unit: Vec
    row_factors: Vec
    objective_unit: float

    def restore(self, point: Point) -> Point:
        y = entrywise(lambda y, rows: y * (self.objective_unit * rows), point.y, self.row_factors)
        return Point(point.x * self.x_unit, y)

    def reduce(self, point: Point) -> Point:
        return Point(point.x / self.x_unit, point.y / (self.objective_unit * self.row_factors))

    def residual_units(self) -> Units:
        return Units(self.x_unit, self.row_factors, self.objective_unit)


def unscaled(program: Program) -> Scaled:
    """M = I."""
    return Scaled(program, np.ones(program.c.size), np.ones(program.row_lower.size), 1.0)


def equilibrate(program: Program) -> Task[Scaled]:
    """Ruiz rounds, one Pock-Chambolle round (which leaves ||A|| <= 1), then b and c scaled to norm 1."""
    A = program.A
    rows, columns = yield from ruiz_factors(A)
    for factors, sums in zip((rows, columns), line_norms(A, rows, columns, largest=False), strict=True):
        divide_by_roots(factors, sums)
    b_norm = _bulk_norm(rows * right_hand_side(program))
    c_norm = _bulk_norm(columns * program.c)
    if program.Q is not None:
        b_norm, c_norm = _balance_curvature(program, program.Q, columns, b_norm)
    x_unit = columns * b_norm
    rows /= b_norm
    Q = program.Q and (yield from scaled_curvature(program.Q, x_unit, columns / c_norm))
    scaled = ScaledProgram(
        A,
        rows,
        x_unit,
        c=np.multiply(program.c, np.divide(columns, c_norm, out=columns), out=columns),
        row_lower=_rescaled(program.row_lower, np.multiply, rows),
        row_upper=_rescaled(program.row_upper, np.multiply, rows),
        lower=_rescaled(program.lower, np.divide, x_unit),
        upper=_rescaled(program.upper, np.divide, x_unit),
        offset=program.offset / (b_norm * c_norm),
        Q=Q,
    )
    return Scaled(scaled, x_unit, rows, b_norm * c_norm)


def _rescaled(bounds: Vec, operation: np.ufunc, factors: Vec) -> Vec:
    """No factor changes a bound of 0 or an infinite one."""
    return bounds if is_broadcast(bounds) and abs(bounds[0]) in (0, np.inf) else operation(bounds, factors)


def _balance_curvature(program: Program, Q: Matrix, columns: Vec, b_norm: float) -> tuple[float, float]:
    """The norms of x and of the gradient. The factors of the columns that A does not touch are set from Q, in place."""
    diagonal = np.maximum(Q.diagonal, 0.0)
    is_apart = (np.diff(program.A.indptr) == 0) & (diagonal > 0)
    columns[is_apart] = np.sqrt(typical((diagonal * columns**2)[~is_apart], diagonal) / diagonal[is_apart])
    curvature = diagonal * columns**2
    costs = columns * program.c
    if not right_hand_side(program).any():  # x is then as large as the costs push it against Q and the bounds
        free = np.divide(-program.c, diagonal, out=np.zeros_like(diagonal), where=diagonal > 0)
        b_norm = _bulk_norm(np.clip(free, program.lower, program.upper) / columns)
    return b_norm, _bulk_norm(np.abs(costs) + curvature * (b_norm / np.sqrt(max(columns.size, 1))))


def ruiz_factors(A: Matrix) -> Task[tuple[Vec, Vec]]:
    """Factors for the rows and the columns that bring the largest entry of each near 1."""
    rows, columns = np.ones(A.shape[0]), np.ones(A.shape[1])
    for done in range(RUIZ_ROUNDS):
        of_rows, of_columns = line_norms(A, rows, columns, largest=True)
        misses = divide_by_roots(rows, of_rows), divide_by_roots(columns, of_columns)
        if max(misses) <= RUIZ_BALANCED:
            break
        if done and A.nnz > LARGE and min(misses) <= RUIZ_BALANCED:
            # No entry is above 1 by now. So the other side can go the whole way at once, which spares many passes.
            factors, norms = (rows, of_rows) if misses[0] > misses[1] else (columns, of_columns)
            divide_by_roots(factors, norms)
            break
        yield
    return rows, columns


def _bulk_norm(vector: Vec) -> float:
    """The norm with big M's cut down, as they say nothing of the solution's size; 1 for a vector of zeros."""
    sizes = vector[vector != 0]
    if not sizes.size:
        return 1.0
    np.abs(sizes, out=sizes)
    sample = np.sort(sizes[:: 1 + sizes.size // MEDIAN_SAMPLE])
    return norm(np.minimum(sizes, OUTLIER * sample[(sample.size - 1) // 2], out=sizes)) or 1.0


def typical(*vectors: Vec) -> float:
    """The lower median size of the finite nonzeros, in the first vector that has any; else 1."""
    for vector in vectors:
        stride = 1 + vector.size // LONG_VECTOR
        sizes = np.empty(vector.size // stride + 1)
        if count := gather_sizes(for_kernel(vector), stride, sizes):
            return lower_median(sizes[:count])
    return 1.0


def lower_median(values: Vec) -> float:
    """It reorders ``values``."""
    values.partition(middle := (values.size - 1) // 2)
    return float(values[middle])


def median(values: Vec) -> float:
    """NumPy's own imports its masked arrays, which takes longer than a small solve."""
    low = (values.size - 1) // 2
    high = values.size // 2
    ordered = np.partition(values, (low, high))
    return float(ordered[low] + ordered[high]) / 2
