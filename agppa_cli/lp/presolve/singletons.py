"""A first thinning of a large program with many singletons, in a few passes and without a working copy.

It turns singleton rows into bounds, drops rows, whose duals are 0, and fixes columns.
"""

from dataclasses import dataclass, replace

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.presolve.bound_rows import BoundRows
from agppa_cli.lp.presolve.presolved import Presolved
from agppa_cli.lp.vectors import taken
from agppa_cli.system.tasks import Task
from agppa_kernels.presolve.singletons import Bounds, activity_ranges, bound_duals, find_dominated
from agppa_kernels.runtime.arrays import Mask, Vec

MANY_LINES = 400_000  # with fewer, presolve's own copy is cheap enough
WORTHWHILE = 0.2  # the share of all lines that must be singletons for a try, and that must go for a copy


@dataclass(frozen=True, eq=False)
class WithoutSingletons:
    """``rest`` has the rows and columns that are marked, and ``further`` may reduce that in turn."""

    rest: Program
    rows: Mask
    columns: Mask
    fixed: Vec  # the values of the other columns
    bound_rows: tuple[BoundRows, ...] = ()
    further: Presolved | None = None

    @property
    def program(self) -> Program:
        return self.further.program if self.further else self.rest

    @property
    def witness(self) -> Point | None:
        return self.further.witness if self.further else None

    def restore(self, point: Point) -> Point:
        point = self.further.restore(point) if self.further else point
        return self._filled(point, self.fixed, self.rest.gradient(point.x))

    def restore_vertex(self, point: Point, basic: Mask) -> tuple[Point, Mask]:
        if self.further:
            point, basic = self.further.restore_vertex(point, basic)
        whole = np.concatenate((np.zeros_like(self.columns), np.ones_like(self.rows)))
        whole[np.concatenate((self.columns, self.rows))] = basic
        restored = self._filled(point, self.fixed, self.rest.c)
        reduced_costs = self._reduced_costs(point, self.rest.c)
        for side, other in zip(self.bound_rows, (self.rest.upper, self.rest.lower), strict=False):
            of_columns, of_rows = np.split(whole, [self.columns.size])
            side.take_statuses(reduced_costs, restored.x, of_columns, of_rows, self._spread(other, self.fixed))
        return restored, whole

    def restore_direction(self, direction: Point) -> Point:
        return self._filled(self.further.restore_direction(direction) if self.further else direction, 0.0, 0.0)

    def reduce(self, point: Point) -> Point:
        point = Point(point.x[self.columns], point.y[self.rows])
        return self.further.reduce(point) if self.further else point

    def _filled(self, point: Point, fixed: Vec | float, c: Vec | float) -> Point:
        y = np.zeros(self.rows.size)
        y[self.rows] = point.y
        if self.bound_rows:
            reduced_costs = self._reduced_costs(point, c)
            for side in self.bound_rows:
                side.take_duals(reduced_costs, y)
        return Point(self._spread(point.x, fixed), y)

    def _reduced_costs(self, point: Point, c: Vec | float) -> Vec:
        return self._spread(c - self.rest.coupling.transposed_times(point.y)[0], 0.0)

    def _spread(self, of_rest: Vec, others: Vec | float) -> Vec:
        whole = np.full(self.columns.size, others)
        whole[self.columns] = of_rest
        return whole


def remove_singletons(lp: Program) -> Task[WithoutSingletons | None]:
    m, n = lp.A.shape
    fixed = lp.origin().x
    if m + n < MANY_LINES:
        return None
    rows = np.ones(m, bool)
    columns = np.ones(n, bool)
    many = WORTHWHILE * (m + n)
    if np.count_nonzero(np.diff(lp.A.indptr) == 1) >= many:
        yield
        columns = _needed_columns(lp, fixed)
    tightened = lp
    bound_rows = tuple[BoundRows, ...]()
    if m >= many and np.count_nonzero(alone := lp.coupling.row_lengths() == 1) >= many:
        yield
        rows, lower, upper = _needed_rows(lp, alone, columns)
        tightened = replace(lp, lower=lower.value, upper=upper.value)
        bound_rows = BoundRows.of(lp, 1.0, lower), BoundRows.of(lp, -1.0, upper)
    if np.count_nonzero(~rows) + np.count_nonzero(~columns) < many:
        return None
    yield
    return WithoutSingletons(_rest(tightened, rows, columns, fixed), rows, columns, fixed, bound_rows)


def _needed_rows(lp: Program, alone: Mask, columns: Mask) -> tuple[Mask, Bounds, Bounds]:
    """And the bounds that replace singletons, except in a column that goes or whose bounds would cross."""
    least, most = np.zeros((2, alone.size))
    lower, upper = (Bounds(own.copy(), np.full(own.size, -1)) for own in (lp.lower, lp.upper))
    activity_ranges(lp.A.columns, lower, upper, lp.row_lower, lp.row_upper, alone, least, most)
    needed = ~(alone | ((least >= lp.row_lower) & (most <= lp.row_upper)))
    undone = ~(columns & (lower.value <= upper.value) & (lower.value < np.inf) & (upper.value > -np.inf))
    for side, own in ((lower, lp.lower), (upper, lp.upper)):
        needed[lp.A.indices[side.witness[undone & (side.witness >= 0)]]] = True
        side.value[undone] = own[undone]
        side.witness[undone] = -1
    return needed, lower, upper


def _needed_columns(lp: Program, fixed: Vec) -> Mask:
    """Writes the values of the others into ``fixed``."""
    duals = np.column_stack((np.where(lp.row_upper < np.inf, -np.inf, 0), np.where(lp.row_lower > -np.inf, np.inf, 0)))
    A = lp.A.columns
    witnesses = np.full(duals.size, -1, np.int32)
    dominated = np.empty(lp.c.size, bool)
    costs = lp.known_costs
    bound_duals(A, costs, lp.lower, lp.upper, duals, witnesses)
    find_dominated(A, costs, lp.lower, lp.upper, duals, dominated, fixed)
    kept = witnesses[witnesses >= 0]
    dominated[kept] = False
    fixed[kept] = 0.0
    return ~dominated


def _rest(lp: Program, rows: Mask, columns: Mask, fixed: Vec) -> Program:
    A = lp.A.part(rows, columns)
    row_lower = taken(lp.row_lower, rows)
    row_upper = taken(lp.row_upper, rows)
    offset = lp.offset
    c = lp.c
    if fixed.any():
        shift = lp.coupling.times(fixed)[0][rows]
        c = lp.gradient(fixed)
        row_lower = row_lower - shift
        row_upper = row_upper - shift
        offset = offset + float((lp.c + c) @ fixed) / 2
    Q = lp.Q and lp.Q.principal(columns)
    return Program(A, c[columns], row_lower, row_upper, taken(lp.lower, columns), taken(lp.upper, columns), offset, Q)
