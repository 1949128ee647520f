"""What a solve starts from, out of whatever the caller gives as a warm start."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agppa_cli.formats.solutions.stored import StoredSolution
from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.building.arguments import finite_vector
from agppa_cli.lp.model import Model, Point
from agppa_cli.lp.names import Names
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Result, Solution
from agppa_kernels.runtime.arrays import Int64

WarmStart = Result | Solution | StoredSolution | ArrayLike | tuple[ArrayLike, ArrayLike | None]

NEW = -1  # the place of a row or column that the earlier model did not have


def holds_no_start(start: Any) -> bool:
    """Whether it is what a solve without an optimum leaves: a result or a file with neither a point nor a basis."""
    if isinstance(start, StoredSolution):
        return start.x is None and start.basis is None
    return isinstance(start, Result) and start.solution is None


def point_and_basis(model: Model, start: Any, options: Options) -> tuple[Point | None, Statuses | None]:
    """The point has the duals of the minimisation.

    A basis beside a point is used only if the choice of method is left to the solver, and a vertex is welcome.
    """
    x, duals, basis = _parts(model, start.solution if isinstance(start, Result) else start)
    if x is None and basis is None:
        raise ValueError("warm_start holds no point")
    if x is None:
        return None, basis
    rows, columns = model.matrix.shape
    point = Point(
        finite_vector("warm_start.x", x, columns),
        np.zeros(rows) if duals is None else model.sense * finite_vector("warm_start.duals", duals, rows),
    )
    return point, basis if options.allows_pivots and model.hessian is None else None


def _parts(model: Model, start: Any) -> tuple[Any, Any, Statuses | None]:
    if isinstance(start, Solution) or (isinstance(start, StoredSolution) and start.basis):
        return _matched(model, start)
    if isinstance(start, StoredSolution):
        return start.x, start.duals, None
    if isinstance(start, tuple) and len(start) == 2 and not np.isscalar(start[0]):
        return start[0], start[1], None
    return start, None, None


def _matched(model: Model, start: Solution | StoredSolution) -> tuple[Any, Any, Statuses | None]:
    """In the order of ``model``. A new column is 0 and not basic, and a new row is basic with a dual of 0."""
    of_columns, of_rows = start.basis or (start.x, start.duals)
    assert of_columns is not None and of_rows is not None
    columns = _places(getattr(start, "column_names", None), of_columns.size, model.column_names, may_shrink=False)
    rows = _places(getattr(start, "row_names", None), of_rows.size, model.row_names, may_shrink=True)
    basis = Statuses(_taken(of_columns, columns, "lower"), _taken(of_rows, rows, "basic")) if start.basis else None
    return _taken(start.x, columns, 0.0), _taken(start.duals, rows, 0.0), basis


def _places(earlier: Names | None, size: int, names: Names, may_shrink: bool) -> Int64 | None:
    """Where each of ``names`` stood among the earlier ones, or None if nothing has moved.

    If the two have no name in common, the earlier entries are taken to come first, in their order.
    """
    if earlier is not None and earlier != names:
        index = {name: place for place, name in enumerate(earlier)}
        places = np.array([index.get(name, NEW) for name in names], np.int64)
        if (places != NEW).any() or (may_shrink and size > len(names)):
            return places
    if size > len(names):
        raise ValueError(f"warm_start belongs to a larger model: it has {size} entries for {len(names)}")
    return None if size == len(names) else np.concatenate((np.arange(size), np.full(len(names) - size, NEW)))


def _taken(entries: Any, places: Int64 | None, filler: object) -> Any:
    return entries if entries is None or places is None else np.append(entries, np.array([filler]))[places]
