"""``Solver``: edit a model and solve it again, from what the last solve learnt."""

import copy
import dataclasses
from collections.abc import Callable
from contextlib import nullcontext, suppress
from typing import Any

from numpy.typing import ArrayLike

from agppa_cli import api
from agppa_cli.blas_threads import one_blas_thread
from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.editing import EditableModel, Identities
from agppa_cli.lp.model import Model, Point, Program
from agppa_cli.solver.again import Outcome, solve_by_pivots, suits_pivots
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.memory import solve_bytes
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Progress, Result, Solution
from agppa_cli.solver.simplex.forecast import is_tiny
from agppa_cli.solver.simplex.standing import Standing, first_basis, followed
from agppa_cli.solver.solve import NO_HOOKS, solve_model
from agppa_cli.warm_start import point_and_basis

FEW_ROWS = 300  # BLAS keeps to one thread on a basis of this size, so there is no need to set its limit


class Solver:
    """Holds a copy of ``model``, and the options of ``agppa_cli.solve``. One thread at a time may use it.

    Indices are lists or arrays of distinct whole numbers from 0. A matrix is dense or in any SciPy sparse format.
    A bound is a vector, one number for all, or None for no bound.
    A bad edit raises a ValueError that names the argument, and changes nothing. After a Ctrl-C, an edit has happened
    whole or not at all. Copies and pickles are independent Solvers.
    """

    def __init__(self, model: Model, options: Options | None = None, **option_values: Any) -> None:
        api.require_model(model)
        self._options, self._model = api.options_with(options or Options(), option_values), EditableModel(model)
        self._standing: Standing | None = None  # the basis that the last solve left, whatever its result was
        self._last: Solution | None = None  # the last point that is worth starting from
        self._sized: tuple[Identities | None, int] = (
            None,
            0,
        )  # the memory that a solve takes with those rows and columns

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle leaves the factor behind, and goes on from the basis of the last point."""
        return vars(self) | {"_standing": None, "_sized": (None, 0)}

    def __copy__(self) -> "Solver":
        """Two Solvers cannot share a model, so this is a deep copy too."""
        return copy.deepcopy(self)

    @property
    def model(self) -> Model:
        """A copy of the model as edited."""
        return self._model.copy()

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        self._model.set_costs(columns, costs)

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        self._model.set_bounds(columns, lower, upper)

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        self._model.set_row_bounds(rows, lower, upper)

    def add_columns(self, c: ArrayLike, A: Any, lower: ArrayLike | None = 0.0, upper: ArrayLike | None = None) -> None:
        """Append a column for each cost. A has a row for each row of the model."""
        self._model.add_columns(c, A, lower, upper)

    def add_rows(self, A: Any, lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> None:
        """Append the rows of A, which has a column for each column of the model."""
        self._model.add_rows(A, lower, upper)

    def delete_columns(self, columns: ArrayLike) -> None:
        """The others keep their order."""
        self._model.delete_columns(columns)

    def delete_rows(self, rows: ArrayLike) -> None:
        """The others keep their order."""
        self._model.delete_rows(rows)

    def solve(self, *, callback: Callable[[Progress], bool | None] | None = None, **option_values: Any) -> Result:
        """As ``agppa_cli.solve``, for the model as edited. Options given here hold for this solve alone."""
        options = api.options_with(self._options, option_values) if option_values else self._options
        model, identities = self._model.current()
        hooks = api.with_callback(NO_HOOKS, callback) if callback else NO_HOOKS
        if self._sized[0] is not identities:
            self._sized = identities, solve_bytes(model)
        context = Context.of(model, options, hooks, self._sized[1])
        program, outcome = model.minimization(), Outcome(None, None)
        if not callback and suits_pivots(program, options):
            with one_blas_thread() if program.A.shape[0] > FEW_ROWS else nullcontext():
                outcome = self._pivot(model, program, identities, options, context)
        result = outcome.result or self._solve_whole(model, outcome, options, hooks, context)
        if result.solution and (result.status == "optimal" or not (self._last and self._last.basis)):
            self._last = _own_copy(result.solution)
        return result

    def _pivot(
        self, model: Model, program: Program, identities: Identities, options: Options, context: Context
    ) -> Outcome:
        """The standing basis is taken out while it changes, so that an exception cannot leave half of one behind."""
        standing, self._standing = self._standing, None
        if standing:
            start = followed(standing, program, identities, context.basis_bytes, context.usage)
        elif (statuses := self._start(model, options)[1]) or (options.inner == "simplex" and is_tiny(program)):
            start = first_basis(program, statuses, context.basis_bytes, context.usage)
        else:
            return Outcome(None, None)
        outcome = solve_by_pivots(model, program, start, options, context)
        self._standing = Standing(outcome.basis, identities) if outcome.basis else None
        return outcome

    def _solve_whole(self, model: Model, tried: Outcome, options: Options, hooks: Hooks, context: Context) -> Result:
        point, statuses = self._start(model, options)
        statuses = None if tried.is_slow else tried.basis.statuses() if tried.basis else statuses
        with one_blas_thread():
            result = solve_model(model, options, hooks, point, statuses, context)
        if result.status == "optimal":
            self._standing = None
        return result

    def _start(self, model: Model, options: Options) -> tuple[Point | None, Statuses | None]:
        with suppress(ValueError):  # none of the columns or rows of that point is left
            return point_and_basis(model, self._last, options) if self._last else (None, None)
        return None, None


def _own_copy(solution: Solution) -> Solution:
    """The caller may write to the arrays of a result."""
    basis = solution.basis and Statuses(solution.basis.columns.copy(), solution.basis.rows.copy())
    return dataclasses.replace(solution, x=solution.x.copy(), duals=solution.duals.copy(), basis=basis)
