"""The copy of a program that the reductions edit, and the program that is left in it."""

from dataclasses import replace

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.presolve.presolved import Presolved
from agppa_cli.lp.products.passes import column_lengths
from agppa_cli.lp.sparse import Matrix, for_kernel, line_lengths
from agppa_kernels.presolve.editing import STEPS_AT_ONCE, open_lines
from agppa_kernels.presolve.records import ENTRY, LINE, STEP, TALLY, Workspace
from agppa_kernels.rearranging import sort_rows
from agppa_kernels.runtime.arrays import Int64, Mask, Vec

# Room that is never used is never touched, so it takes no memory. Reductions stop when it runs out.
ENTRIES_PER_ITEM = 6  # an item is a nonzero, a row or a column
SPARE_ENTRIES = 10_000  # for small programs, where the bound on the growth of a line is loose
SAVED_PER_ITEM = 4
STEPS_PER_LINE = 4
MOST_ITEMS = (2**31 - 1 - SPARE_ENTRIES) // ENTRIES_PER_ITEM  # positions are 32-bit


def items(lp: Program) -> int:
    """The size of a program: its nonzeros, rows and columns."""
    return int(lp.A.nnz + sum(lp.A.shape))


def allocate(lp: Program) -> Workspace:
    """A workspace with the program's bounds and costs, and room for its matrix."""
    m, n = lp.A.shape
    tally = np.zeros(1, TALLY)
    tally["rows"] = m
    tally["entries"] = 2 * lp.A.nnz
    w = Workspace(
        lines=np.zeros(m + n, LINE),
        alive=np.ones(m + n, bool),
        entries=np.empty(ENTRIES_PER_ITEM * items(lp) + SPARE_ENTRIES, ENTRY),
        queue=np.empty(1 << (m + n).bit_length(), np.int32),
        steps=np.empty(STEPS_PER_LINE * (m + n) + STEPS_AT_ONCE, STEP),
        saved=np.empty(SAVED_PER_ITEM * items(lp), ENTRY),
        tally=tally,
    )
    open_lines(w, 0, 0, column_lengths(lp.A.columns, m), *map(for_kernel, (lp.row_lower, lp.row_upper, lp.c[:0])))
    open_lines(w, m, lp.A.nnz, line_lengths(lp.A.columns), *map(for_kernel, (lp.lower, lp.upper, lp.c)))
    if lp.Q is not None:
        w.lines["curved"][m:] = lp.curved
    return w


def remains(w: Workspace) -> tuple[int, int]:
    """The rows that are left, and the items."""
    m = int(w.tally[0]["rows"])
    return int(np.count_nonzero(w.alive[:m])), int(np.count_nonzero(w.alive) + w.lines["size"][:m].sum())


def extract(lp: Program, w: Workspace) -> Presolved:
    """The lines that are still alive, as a program with sorted columns. The workspace is of no use afterwards."""
    m = lp.A.shape[0]
    tally = w.tally[0]
    lines = w.lines
    alive = w.alive
    rows = np.flatnonzero(alive[:m])
    columns = m + np.flatnonzero(alive[m:])
    sizes = lines["size"][columns]
    start = np.zeros(columns.size + 1, np.int32)
    np.cumsum(sizes, out=start[1:])
    positions = np.repeat(lines["start"][columns] - start[:-1], sizes) + np.arange(start[-1])
    new_row = np.cumsum(alive[:m], dtype=np.int32) - np.int32(1)
    A = Matrix(w.entries["value"][positions], new_row[w.entries["other"][positions]], start, rows.size)
    sort_rows(A.columns)
    lower = lines["lower"]
    upper = lines["upper"]
    offset = lp.offset + float(tally["offset"])
    reduced = Program(A, lines["cost"][columns], lower[rows], upper[rows], lower[columns], upper[columns], offset)
    fixed = None
    if lp.Q is not None:
        fixed = np.where(lp.curved & ~alive[m:], lower[m:], 0.0)
        reduced = _with_curvature(reduced, lp.Q, alive[m:], fixed)
    w.steps.resize(tally["steps"], refcheck=False)  # in place, as the trail may be far larger than the program
    w.saved.resize(tally["saved"], refcheck=False)
    return Presolved(lp, reduced, rows, columns, w.steps, w.saved, _witness(w, rows, columns), fixed)


def _with_curvature(linear: Program, Q: Matrix, kept: Mask, fixed: Vec) -> Program:
    """Add the terms of Q. Those with one fixed column are costs, and those with two are a constant."""
    Qx = Q.times(fixed)
    return replace(linear, c=linear.c + Qx[kept], offset=linear.offset + float(fixed @ Qx) / 2, Q=Q.principal(kept))


def _witness(w: Workspace, rows: Int64, columns: Int64) -> Point | None:
    tally = w.tally[0]
    if not tally["witness_weight"]:
        return None
    weights = np.zeros(w.lines.size)
    weights[tally["partner"]] = tally["partner_weight"]
    weights[tally["witness"]] = tally["witness_weight"]
    return Point(weights[columns], weights[rows])
