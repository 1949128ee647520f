"""The end of an elimination whose active submatrix has filled up: blocked LU that skips dependent columns."""

import numpy as np

from agppa_cli.solver.linalg.symbolic import MULTIPLICATION_WORK
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task
from agppa_kernels.lu.dense import factorise_panel
from agppa_kernels.lu.records import ACTIVE, ENTRY, Elimination, Entries
from agppa_kernels.runtime.arrays import Int32, Int64, Table

PANEL = 64  # columns between two updates of the rest
ZERO = 1e-18  # far below the rounding errors of entries that began near 1
COPY_WORK = 3.0  # for each entry of the rest, at each update


def dense_pivots(e: Elimination, rank: Int32, usage: Usage) -> Task[list[Entries]]:
    """Give the active lines their ``rank``, and return their entries of the factor. ``rest`` is the transpose."""
    progress = e.progress[0]
    rows, columns = np.split(active := np.flatnonzero(rank == ACTIVE), [np.searchsorted(active, progress["rows"])])
    rest = _active_submatrix(e, rows, columns)
    found = []
    while rows.size and columns.size:
        panel = rest[:PANEL].copy()
        pivot_rows = np.empty(min(PANEL, columns.size), np.int32)
        factorise_panel(panel, progress["smallest"], pivot_rows)
        taken = np.flatnonzero(pivot_rows >= 0)
        panel, pivot_rows = panel[taken], pivot_rows[taken]
        rank[rows[pivot_rows]] = rank[columns[taken]] = progress["rank"] + np.arange(taken.size)
        progress["rank"] += taken.size
        lower = panel / panel[np.arange(taken.size), pivot_rows][:, None]
        upper = rest[:, pivot_rows] @ np.linalg.inv(lower[:, pivot_rows])
        found.append(_entries(panel, rows, columns[taken]))
        found.append(_entries(np.tril(upper[taken], -1), rows[pivot_rows], columns[taken]))
        found.append(_entries(upper[PANEL:], rows[pivot_rows], columns[PANEL:]))
        others = np.delete(np.arange(rows.size), pivot_rows)
        rest = rest[PANEL:].take(others, axis=1)
        rows = rows[others]
        columns = columns[PANEL:]
        rest -= upper[PANEL:] @ lower[:, others]
        usage.add(rest.size * (COPY_WORK + PANEL * MULTIPLICATION_WORK) + PANEL * panel.size / 4)
        yield
    return found


def _active_submatrix(e: Elimination, rows: Int64, columns: Int64) -> Table:
    sizes = e.lines["size"][columns]
    places = np.repeat(e.lines["start"][columns] - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
    new_row = np.empty(e.multipliers.size, np.int64)
    new_row[rows] = np.arange(rows.size)
    transpose = np.zeros((columns.size, rows.size))
    transpose[np.repeat(np.arange(columns.size), sizes), new_row[e.other[places]]] = e.value[places]
    return transpose


def _entries(transpose: Table, rows: Int64, columns: Int64) -> Entries:
    j, i = np.nonzero(np.abs(transpose) > ZERO)
    entries = np.empty(i.size, ENTRY)
    entries["row"] = rows[i]
    entries["column"] = columns[j]
    entries["value"] = transpose[j, i]
    return entries
