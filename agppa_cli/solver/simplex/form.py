"""A program as pivoting sees it: [A, -I] v = 0 with bounds on v, scaled by powers of two, which changes no digit."""

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.products.passes import stored_rows
from agppa_cli.lp.sparse import UNSCALED, Matrix
from agppa_cli.solver.simplex.tuning import SIMPLEX
from agppa_kernels.rearranging import transpose
from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.simplex.form import choose_units, write_columns, write_numbers
from agppa_kernels.sparse import Rows, add_transposed_product, multiply


class ComputationalForm:
    """The program's (x, Ax) is ``unit`` times v."""

    def __init__(self, program: Program, units: Vec | None = None) -> None:
        """``units`` are those to keep, and NaN for the variables that have none yet."""
        A = program.A
        self.m, self.n = m, n = A.shape
        is_open = np.ones(n + m, bool) if units is None else np.isnan(units)
        self.unit = _first_units(A) if units is None else np.where(is_open, 1.0, units)
        choose_units(A.columns, is_open, self.unit, np.zeros(m))
        self.cost, self.lower, self.upper = np.zeros(n + m), np.empty(n + m), np.empty(n + m)
        self.take_numbers(program)
        self.columns, self.rows = _room_for(n + m, A.nnz + m), _room_for(m, A.nnz + m)
        write_columns(A.columns, self.unit, self.columns)
        transpose(self.columns, self.rows)

    def take_numbers(self, program: Program) -> None:
        """The costs and bounds of a program with this matrix."""
        self.program = program
        bounds = program.lower, program.upper, program.row_lower, program.row_upper
        write_numbers(program.c, *bounds, self.unit, self.cost, self.lower, self.upper)

    def point(self, values: Vec, duals: Vec) -> Point:
        """The program's point, from v and the duals of the scaled rows."""
        return Point(values[: self.n] * self.unit[: self.n], duals / self.unit[self.n :])


def _room_for(lines: int, entries: int) -> Rows:
    return Rows(np.zeros(lines + 1, np.uint32), np.empty(entries, np.uint32), np.empty(entries))


def _first_units(A: Matrix) -> Vec:
    """They give geometric means of 1, as far as a few rounds get, which undoes the user's units."""
    sizes = np.abs(A.data)
    if not (sizes.size and sizes.max() > SIMPLEX.even * sizes.min()):
        return np.ones(sum(A.shape))
    return _geometric_units(A, np.log2(sizes))


def _geometric_units(A: Matrix, logs: Vec) -> Vec:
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
    return np.exp2(np.concatenate((s, -r)))
