"""A reduced program and the maps between its points and those of the original."""

from dataclasses import dataclass

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.residuals import project, receded, supported
from agppa_kernels.presolve.postsolve import redo_steps, undo_steps
from agppa_kernels.presolve.records import Entries, Steps
from agppa_kernels.runtime.arrays import Int64, Mask, Vec
from agppa_kernels.runtime.records import copied


@dataclass(frozen=True, eq=False)
class Presolved:
    """``program`` has the optimal value of ``original``, offsets included, or lacks one for the same reason."""

    original: Program
    program: Program
    rows: Int64  # the lines of the original that are left: row i is line i, column j is line m + j
    columns: Int64
    steps: Steps
    saved: Entries
    witness: Point | None  # a direction of ``program`` that should be a certificate, if presolve met one
    fixed: Vec | None = None  # under a quadratic objective: the values of the columns of Q that have gone, and else 0

    def restore(self, point: Point) -> Point:
        """The point of the original, within its bounds and about as accurate as ``point`` is."""
        return project(self.original, self._undo_point(point))

    def restore_vertex(self, point: Point, basic: Mask) -> tuple[Point, Mask]:
        """The same with a basis: which of the columns, and then of the rows, are basic."""
        m, n = self.original.A.shape
        lines = np.arange(m + n) < m
        lines[self.columns], lines[self.rows] = np.split(basic, [self.columns.size])
        restored = self._undo_point(point, lines)
        return project(self.original, restored), np.roll(lines, -m)

    def restore_direction(self, direction: Point) -> Point:
        """The same for a ray x and a Farkas vector y, which are points of the program without its constants."""
        steps = copied(self.steps)
        for constant in ("cost", "lower", "upper", "other_lower", "other_upper"):
            steps[constant] = receded(steps[constant])
        no_cost = np.zeros(sum(self.original.A.shape))
        return _project_direction(
            self.original, self._undo(steps, no_cost, _project_direction(self.program, direction))
        )

    def reduce(self, point: Point) -> Point:
        """The point of the reduced program, optimal if ``point`` is."""
        m, n = self.original.A.shape
        x, y = project(self.original, point)
        x = np.concatenate((np.zeros(m), x))
        y = np.concatenate((y, np.zeros(n)))
        redo_steps(self.steps, self.saved, x, y)
        return project(self.program, Point(x[self.columns], y[self.rows]))

    def _undo_point(self, point: Point, basic: Mask | None = None) -> Point:
        m, n = self.original.A.shape
        point = project(self.program, point)
        gradient = np.zeros(m + n)
        if self.fixed is not None and self.original.Q is not None:
            x = self.fixed.copy()  # no column of Q is replaced by others, so Qx is known before any step is undone
            x[self.columns - m] = point.x
            gradient[m:] = self.original.Q.times(x)
        gradient[self.columns] = self.program.gradient(point.x)
        return self._undo(self.steps, gradient, point, basic)

    def _undo(self, steps: Steps, dual: Vec, point: Point, basic: Mask | None = None) -> Point:
        """``dual`` comes with the gradient of the columns, by line, and is overwritten."""
        m, n = self.original.A.shape
        x = np.zeros(m + n)
        x[self.columns] = point.x
        dual[self.rows] = point.y
        dual[self.columns] -= self.program.A.transposed_times(point.y)
        undo_steps(steps, self.saved, m, x, dual, np.zeros(m + n, bool) if basic is None else basic)
        return Point(x[m:], dual[:m])


def _project_direction(lp: Program, direction: Point) -> Point:
    x = np.clip(direction.x, receded(lp.lower), receded(lp.upper))
    return Point(x, supported(direction.y, lp.row_lower, lp.row_upper))
