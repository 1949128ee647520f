"""``Solver``: edit a model and solve it again, from what the last solve learnt."""

import copy
import warnings
from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from typing import Any

from numpy.typing import ArrayLike

from agppa_cli.api.functions import options_with, require_model, with_callback
from agppa_cli.api.warm_start import WarmStart, holds_no_start, point_and_basis
from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.building.editing import EditableModel, Identities
from agppa_cli.lp.building.sides import UNCHANGED, Indices, NewBounds
from agppa_cli.lp.model import Model, Point
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.memory import solve_bytes
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Progress, Result, Solution
from agppa_cli.solver.simplex.forecast import is_tiny
from agppa_cli.solver.simplex.starting_basis import StartingBasis
from agppa_cli.solver.solve import NO_HOOKS, solve_model
from agppa_cli.solver.start import Kept, Start
from agppa_cli.system.blas_threads import one_blas_thread

RESIZED = 0.05  # a model that has changed in size by less than this share keeps its estimate of the memory
SHORT_VECTOR = 10_000  # BLAS keeps to one thread on such vectors, so pivots need not take the time to set its limit


class Solver:
    """Holds a copy of ``model``, and the options of ``agppa_cli.solve``. One thread at a time may use it.

    Indices are distinct names or whole numbers from 0. A matrix is dense or in any SciPy sparse format.
    A bound is a vector, one number for all, or None for no bound.
    A bad edit raises a ValueError that names the argument, and changes nothing. After a Ctrl-C, an edit has happened
    whole or not at all. Copies and pickles are independent Solvers.
    """

    _quadratic: Kept | None = None  # what the last solves of a quadratic objective have learnt

    def __init__(self, model: Model, options: Options | None = None, **option_values: Any) -> None:
        require_model(model)
        self._options = options_with(options or Options(), option_values)
        self._model = EditableModel(model)
        self._kept: StartingBasis | None = None  # as the last pivots left it, whatever their result was
        self._last: Solution | None = None  # the last point that is worth starting from
        self._sized = 0, 0  # the size of the model when the memory of a solve was last estimated, and that memory

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle leaves the factor behind, and goes on from the basis of the last point."""
        return vars(self) | {"_kept": None, "_quadratic": None}

    def __copy__(self) -> "Solver":
        """Two Solvers cannot share a model, so this is a deep copy too."""
        return copy.deepcopy(self)

    @property
    def model(self) -> Model:
        """A copy of the model as edited."""
        return self._model.copy()

    def set_costs(self, columns: Indices, costs: ArrayLike) -> None:
        self._model.set_costs(columns, costs)

    def set_bounds(self, columns: Indices, lower: NewBounds = UNCHANGED, upper: NewBounds = UNCHANGED) -> None:
        """A side that is not passed stays as it is."""
        self._model.set_bounds(columns, lower, upper)

    def set_row_bounds(self, rows: Indices, lower: NewBounds = UNCHANGED, upper: NewBounds = UNCHANGED) -> None:
        """A side that is not passed stays as it is."""
        self._model.set_row_bounds(rows, lower, upper)

    def set_coefficients(self, rows: Indices, columns: Indices, values: ArrayLike) -> None:
        """A[rows[k], columns[k]] = values[k]. One row, column or value stands for all, and 0 removes an entry."""
        self._model.set_coefficients(rows, columns, values)

    def set_Q(self, Q: Any) -> None:
        """Replace the whole symmetric matrix of the objective. None makes the model linear."""
        self._model.set_Q(Q)

    def set_sense(self, maximize: bool) -> None:
        self._model.set_sense(maximize)

    def set_offset(self, offset: float) -> None:
        self._model.set_offset(offset)

    def add_columns(
        self,
        c: ArrayLike,
        A: Any,
        lower: ArrayLike | None = 0.0,
        upper: ArrayLike | None = None,
        *,
        names: Iterable[str] | None = None,
    ) -> None:
        """Append a column for each cost. A has a row for each row of the model."""
        self._model.add_columns(c, A, lower, upper, names)

    def add_rows(
        self,
        A: Any,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        *,
        names: Iterable[str] | None = None,
    ) -> None:
        """Append the rows of A, which has a column for each column of the model."""
        self._model.add_rows(A, lower, upper, names)

    def delete_columns(self, columns: Indices) -> None:
        """The others keep their order."""
        self._model.delete_columns(columns)

    def delete_rows(self, rows: Indices) -> None:
        """The others keep their order."""
        self._model.delete_rows(rows)

    def solve(
        self,
        *,
        callback: Callable[[Progress], bool | None] | None = None,
        warm_start: WarmStart | None = None,
        hooks: Hooks | None = None,
        **option_values: Any,
    ) -> Result:
        """As ``agppa_cli.solve``, for the model as edited. Options given here hold for this solve alone.

        A ``warm_start`` takes the place of what the last solve learnt.
        """
        options = options_with(self._options, option_values) if option_values else self._options
        hooks = with_callback(hooks or NO_HOOKS, callback) if callback else hooks or NO_HOOKS
        model, identities = self._model.current()
        if abs((size := model.matrix.nnz + model.c.size + identities.rows.size) - self._sized[0]) >= RESIZED * size:
            self._sized = size, solve_bytes(model)
        if holds_no_start(warm_start):
            warm_start = None
            warnings.warn("warm_start holds no point, as its model had no optimum; it is ignored", stacklevel=2)
        if warm_start is None:
            start = Start(lambda: self._last_start(model, options)[0], self._take_basis(model, identities, options))
        else:
            start = self._given_start(model, identities, options, warm_start)
        basis = start.basis
        if model.hessian is not None:
            self._quadratic = Kept.after_edits(self._quadratic, self._model.revision, warm_start is not None)
            start = Start(start.find_point, basis, self._quadratic)
        with nullcontext() if (basis or start.kept) and max(model.matrix.shape) <= SHORT_VECTOR else one_blas_thread():
            result = solve_model(model, options, hooks, start, self._sized[1])
        if result.solution and (result.status == "optimal" or not (self._last and self._last.basis)):
            self._last = _own_copy(result.solution)
        if basis and basis.latest:
            self._kept = basis
        elif result.status == "optimal":
            self._kept = None  # the new point is the better start
        return result

    def _given_start(self, model: Model, identities: Identities, options: Options, warm_start: WarmStart) -> Start:
        point, statuses = point_and_basis(model, warm_start, options)
        self._kept = self._last = None
        return Start(lambda: point, StartingBasis(statuses, identities) if statuses else None)

    def _take_basis(self, model: Model, identities: Identities, options: Options) -> StartingBasis | None:
        """The kept basis is taken out while it changes, so that an exception cannot leave half of one behind."""
        if not options.allows_pivots or model.hessian is not None:
            return None
        kept = self._kept
        self._kept = None
        if kept:
            kept.identities = identities
            return kept
        statuses = self._last_start(model, options)[1]
        if statuses or (options.pivots_alone and is_tiny(model.minimization())):
            return StartingBasis(statuses, identities)
        return None

    def _last_start(self, model: Model, options: Options) -> tuple[Point | None, Statuses | None]:
        with suppress(ValueError):  # none of the columns or rows of that point is left
            return point_and_basis(model, self._last, options) if self._last else (None, None)
        return None, None


def _own_copy(solution: Solution) -> Solution:
    """The caller may write to the arrays of a result."""
    basis = solution.basis and Statuses(solution.basis.columns.copy(), solution.basis.rows.copy())
    own = object.__new__(Solution)  # dataclasses.replace would take a twentieth of a small solve
    vars(own).update(vars(solution), x=solution.x.copy(), duals=solution.duals.copy(), basis=basis)
    return own
