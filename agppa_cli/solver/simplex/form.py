"""A program as pivoting sees it: [A, -I] v = 0 with bounds on v, scaled by powers of two, which changes no digit."""

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.products.passes import line_norms, stored_rows
from agppa_cli.lp.sparse import UNSCALED, Matrix
from agppa_cli.solver.simplex.tuning import SIMPLEX
from agppa_kernels.runtime.arrays import Mask, Vec
from agppa_kernels.sparse import add_transposed_product, multiply, scale_entries


class ComputationalForm:
    """The program's (x, Ax) is ``unit`` times v."""

    def __init__(self, program: Program, units: Vec | None = None) -> None:
        """``units`` are those to keep, and NaN for the variables that have none yet."""
        A = program.A
        self.m, self.n = m, _ = A.shape
        row_factors, column_factors = _scale_factors(A) if units is None else _completed_factors(A, units)
        self.unit = np.concatenate((column_factors, 1 / row_factors))
        self.cost = np.zeros(self.unit.size)
        self.take_numbers(program)
        values = np.full(A.nnz + m, -1.0)
        own_rows = np.arange(m, dtype=np.int32)
        scale_entries(stored_rows(A), column_factors, row_factors, values)
        starts = np.concatenate((A.indptr, A.nnz + 1 + own_rows), dtype=np.int32)
        whole = Matrix(values, np.concatenate((A.indices, own_rows)), starts, m)
        self.columns = stored_rows(whole)
        self.rows = stored_rows(whole.transposed())

    def take_numbers(self, program: Program) -> None:
        """The costs and bounds of a program with this matrix."""
        self.program = program
        self.lower = np.concatenate((program.lower, program.row_lower)) / self.unit
        self.upper = np.concatenate((program.upper, program.row_upper)) / self.unit
        np.multiply(program.c, self.unit[: self.n], out=self.cost[: self.n])

    def point(self, values: Vec, duals: Vec) -> Point:
        """The program's point, from v and the duals of the scaled rows."""
        return Point(values[: self.n] * self.unit[: self.n], duals / self.unit[self.n :])


def _scale_factors(A: Matrix) -> tuple[Vec, Vec]:
    """Geometric means of 1, as far as a few rounds get, which undoes the user's units; then largest entries near 1."""
    rows = np.ones(A.shape[0])
    columns = np.ones(A.shape[1])
    sizes = np.abs(A.data)
    if sizes.size and sizes.max() > SIMPLEX.even * sizes.min():
        rows, columns = _geometric_factors(A, np.log2(sizes))
    return _equilibrated(A, rows, columns)


def _completed_factors(A: Matrix, units: Vec) -> tuple[Vec, Vec]:
    """A new row or column gets the factor that brings its largest entry near 1."""
    n = A.shape[1]
    is_new = np.isnan(units)
    units = np.where(is_new, 1.0, units)
    return _equilibrated(A, 1 / units[n:], units[:n], is_new[n:], is_new[:n])


def _equilibrated(
    A: Matrix, rows: Vec, columns: Vec, open_rows: Mask | bool = True, open_columns: Mask | bool = True
) -> tuple[Vec, Vec]:
    """Divide the open rows, and then the open columns, by their largest entries."""
    row_norms = line_norms(A, rows, columns, largest=True)[0]
    rows = _power_of_two(rows / np.where((row_norms > 0) & open_rows, row_norms, 1.0))
    column_norms = line_norms(A, rows, columns, largest=True)[1]
    return rows, _power_of_two(columns / np.where((column_norms > 0) & open_columns, column_norms, 1.0))


def _geometric_factors(A: Matrix, logs: Vec) -> tuple[Vec, Vec]:
    """Alternating least squares for log|a_ij| + r_i + s_j = 0."""
    m, n = A.shape
    entries = stored_rows(A)
    pattern = entries._replace(value=np.ones(A.nnz))
    of_logs = entries._replace(value=logs)
    (row_sums, r), (column_sums, s) = np.zeros((2, m)), np.zeros((2, n))
    add_transposed_product(of_logs, UNSCALED, np.ones(n), row_sums)
    multiply(of_logs, UNSCALED, np.ones(m), column_sums)
    row_counts = np.maximum(np.bincount(A.indices, minlength=m), 1)
    column_counts = np.maximum(np.diff(A.indptr), 1)
    for _ in range(SIMPLEX.geometric_rounds):
        r[:] = 0.0
        add_transposed_product(pattern, UNSCALED, s, r)
        r = -(row_sums + r) / row_counts
        multiply(pattern, UNSCALED, r, s)
        s = -(column_sums + s) / column_counts
    return np.exp2(r), np.exp2(s)


def _power_of_two(factors: Vec) -> Vec:
    return np.exp2(np.round(np.log2(factors)))
