"""The equations of an active set, solved by an LU factor with pivoting.

The interior method's factor squares the condition of A and needs a proximal term, so it cannot tell nearly parallel
rows from parallel ones. The simplex method's factor needs neither, and its refinement reaches the last digit.
"""

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.sparse import Matrix, scipy_sparse
from agppa_cli.lp.transforms.transform import Transform
from agppa_cli.solver.simplex.basis import Basis
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task
from agppa_kernels.runtime.arrays import Mask, Vec

DEPENDENT = 1e-14  # an unknown whose column is reduced to this keeps its value


class PivotedEquations:
    """c + Qx - A'y = 0 in the free columns, and Ax = b in the active rows. Points are those of the scaled program.

    The equations are taken from the unscaled one, whose numbers have no rounding errors, and scaled by powers of two.
    """

    def __init__(self, transform: Transform, memory: int, usage: Usage) -> None:
        self._qp, self._scaled = transform.reduced, transform.scaled
        self._memory = memory
        self._usage = usage
        assert self._qp.Q is not None and transform.program.Q is not None
        self._curvature = float(transform.program.Q.diagonal.max(initial=0.0)) or 1.0
        A = self._qp.A.to_scipy()
        self._matrix = scipy_sparse().block_array([[self._qp.Q.to_scipy(), -A.T], [A, None]], format="csr")

    def solve(self, side: Vec, start: Point, weight: float) -> Task[Point]:
        """``side`` is the active set. The smaller the ``weight`` of Q beside A is, the more pivots come from A."""
        qp = self._qp
        n = start.x.size
        x, y = self._scaled.restore(start)
        is_unknown = np.append(side[:n] == 0, side[n:] != 0)
        targets = np.append(-qp.c, np.where(side[n:] < 0, qp.row_lower, qp.row_upper))[is_unknown]
        values = np.concatenate((np.where(side[:n] == 0, x, np.where(side[:n] < 0, qp.lower, qp.upper)), y))
        free = np.full(values.size, np.inf)
        equations = Program(Matrix.of(self._matrix[is_unknown]), np.zeros(values.size), targets, targets, -free, free)
        basis = Basis(equations, self._memory, self._usage, self._units(is_unknown, weight / self._curvature))
        yield from basis.factorise(np.append(is_unknown, np.zeros(targets.size, bool)), DEPENDENT)
        solution = basis.solve_values(np.append(values, targets) / basis.form.unit) * basis.form.unit
        return self._scaled.reduce(Point(solution[:n], solution[n : values.size]))

    def _units(self, is_unknown: Mask, weight: float) -> Vec:
        """Of x, y and the equations."""
        scaled = self._scaled
        y_unit = scaled.objective_unit * scaled.row_factors
        of_equations = scaled.objective_unit / np.append(scaled.x_unit * weight, y_unit)[is_unknown]
        return np.concatenate((scaled.x_unit, y_unit / weight, of_equations))
