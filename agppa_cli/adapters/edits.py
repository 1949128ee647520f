"""A Solver for hosts that edit one row or one entry at a time. The edits wait, and reach it together before a solve."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from agppa_cli.adapters.conflicts import HostConflict, host_conflict
from agppa_cli.adapters.running import Settings, named, run
from agppa_cli.api import build_model
from agppa_cli.api.incremental import Solver
from agppa_cli.lp.model import Model
from agppa_cli.solver.result import Result

NOWHERE = -1


class Line:
    """A row or a column, whose number changes as others come and go."""

    __slots__ = ("is_there", "owner", "place", "solved_place")

    def __init__(self, owner: Any) -> None:
        self.owner = owner  # the host's constraint or variable, which has a name
        self.is_there = True  # until it is removed
        self.place = NOWHERE  # in the Solver
        self.solved_place = NOWHERE  # in the last result


Terms = dict[Line, float]
Products = Mapping[tuple[Line, Line], float]


class Side:
    """The rows or the columns."""

    def __init__(self) -> None:
        self.lines: list[Line] = []  # those in the Solver
        self.new: dict[Line, None] = {}
        self.removed: list[int] = []
        self.bounds: dict[Line, tuple[float, float]] = {}
        self.has_moved = False  # since the last result

    def add(self, owner: Any) -> Line:
        """It has no bounds until they are set."""
        line = Line(owner)
        self.new[line] = None
        return line

    def remove(self, line: Line) -> None:
        if line in self.new:
            del self.new[line]
        else:
            self.removed.append(line.place)
        self.bounds.pop(line, None)
        line.is_there = False

    def set_bounds(self, line: Line, lower: Any, upper: Any, constant: float = 0.0) -> None:
        """None is no bound. ``constant`` is a term of the row that the bounds apply to."""
        self.bounds[line] = (
            -math.inf if lower is None else float(lower) - constant,
            math.inf if upper is None else float(upper) - constant,
        )

    def close_gaps(self) -> None:
        self.lines = [line for line in self.lines if line.is_there]
        self.removed = []
        self._number(0)

    def admit_new(self) -> None:
        start = len(self.lines)
        self.lines += self.new
        self.new = {}
        self._number(start)

    def note_result(self) -> None:
        if self.has_moved:
            for line in self.lines:
                line.solved_place = line.place
            self.has_moved = False

    def _number(self, start: int) -> None:
        for place in range(start, len(self.lines)):
            self.lines[place].place = place
        self.has_moved = True


class GatheredEdits:
    """If the Solver refuses an edit, such as a NaN, that edit goes on waiting until the host replaces it."""

    def __init__(self) -> None:
        self.solver = Solver(build_model([]))
        self.rows, self.columns = Side(), Side()
        self.result: Result | None = None  # the last
        self.maximize, self.offset = False, 0.0
        self._sent = False, 0.0  # those two, as the Solver has them
        self._entries: dict[Line, Terms] = {}  # by row
        self._costs: Terms = {}
        self._products: Products | None = None
        self._is_quadratic = False

    def set_entries(self, row: Line, terms: Terms) -> None:
        self._entries.setdefault(row, {}).update(terms)

    def set_costs(self, terms: Terms) -> None:
        self._costs.update(terms)

    def set_products(self, products: Products) -> None:
        """Replace the quadratic terms of the objective. Each is a coefficient times two columns."""
        if products or self._is_quadratic:
            self._products = products
        self._is_quadratic = bool(products)

    def solve(self, settings: Settings) -> Result:
        self._send()
        self.result = run(self.solver, settings, self._names)
        self.rows.note_result()
        self.columns.note_result()
        return self.result

    def model(self) -> Model:
        """A copy of the model as edited, under the host's names."""
        self._send()
        return named(self.solver.model, self._names)

    def conflict(self, time_limit: float) -> HostConflict:
        model = self.model()
        rows, columns = self.rows.lines, self.columns.lines
        return host_conflict(model, self.result, lambda i: rows[i].owner, lambda j: columns[j].owner, time_limit)

    def _names(self) -> tuple[list[str], list[str]]:
        return [row.owner.name for row in self.rows.lines], [column.owner.name for column in self.columns.lines]

    def _send(self) -> None:
        solver = self.solver
        for side, delete in ((self.rows, solver.delete_rows), (self.columns, solver.delete_columns)):
            if side.removed:
                delete(side.removed)
                side.close_gaps()
        if self._entries or self.rows.new or self.columns.new:
            self._send_matrix()
        for side, set_bounds in ((self.rows, solver.set_row_bounds), (self.columns, solver.set_bounds)):
            if side.bounds:
                set_bounds([line.place for line in side.bounds], *zip(*side.bounds.values(), strict=True))
                side.bounds = {}
        self._send_objective()

    def _send_matrix(self) -> None:
        """The entries of new columns and rows come with them, as the Solver then keeps more of its last solve."""
        solver, rows, columns = self.solver, self.rows, self.columns
        height, width = len(rows.lines), len(columns.lines)
        for side in (rows, columns):
            for place, line in enumerate(side.new, len(side.lines)):
                line.place = place
        i, j, values = _triplets(self._entries)
        if (old := (i < height) & (j < width)).any():
            solver.set_coefficients(i[old], j[old], values[old])
        if count := len(columns.new):
            own = (i < height) & (j >= width)
            A = sp.csc_array((values[own], (i[own], j[own] - width)), shape=(height, count))
            solver.add_columns(np.zeros(count), A, None, None)
            columns.admit_new()
        if count := len(rows.new):
            own = i >= height
            solver.add_rows(sp.csr_array((values[own], (i[own] - height, j[own])), shape=(count, len(columns.lines))))
            rows.admit_new()
        self._entries = {}

    def _send_objective(self) -> None:
        if costs := {column.place: cost for column, cost in self._costs.items() if column.is_there}:
            self.solver.set_costs(list(costs), list(costs.values()))
        self._costs = {}
        if self._products is not None:
            self.solver.set_Q(_hessian(self._products, len(self.columns.lines)))
            self._products = None
        if self._sent != (self.maximize, self.offset):
            self.solver.set_offset(self.offset)
            self.solver.set_sense(self.maximize)
            self._sent = self.maximize, self.offset


def _triplets(entries: dict[Line, Terms]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows, columns and values of the entries whose lines are still there."""
    i, j, values = [], [], []
    for row, terms in entries.items():
        for column, value in terms.items() if row.is_there else ():
            if column.is_there:
                if not math.isfinite(value):
                    raise ValueError(f"the coefficient of {column.owner.name} in {row.owner.name} is {value}")
                i.append(row.place)
                j.append(column.place)
                values.append(value)
    return np.array(i, np.int64), np.array(j, np.int64), np.array(values, float)


def _hessian(products: Products, size: int) -> Any:
    """Q, such that x'Qx / 2 is the sum of the products. None if there are none."""
    kept = [(a.place, b.place, value) for (a, b), value in products.items() if a.is_there and b.is_there]
    if not kept:
        return None
    i, j, values = zip(*kept, strict=True)
    half = sp.csc_array((values, (i, j)), shape=(size, size), dtype=float)
    return half + half.T
