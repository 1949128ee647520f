"""What a solve starts from, out of whatever the caller gives as a warm start."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agppa_cli.formats.solutions.stored import StoredSolution
from agppa_cli.lp.arguments import finite_vector
from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.model import Model, Point
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Result, Solution

WarmStart = Result | Solution | StoredSolution | ArrayLike | tuple[ArrayLike, ArrayLike | None]


def point_and_basis(model: Model, start: Any, options: Options) -> tuple[Point | None, Statuses | None]:
    """A basis beside a point is used only if the choice of method is left to the solver, and a vertex is welcome."""
    x, duals, basis = _parts(start)
    if x is None and basis is None:
        raise ValueError("warm_start holds no point")
    rows, columns = model.matrix.shape
    if basis:
        basis = Statuses(_extended(basis.columns, columns, "lower"), _extended(basis.rows, rows, "basic"))
        if x is None:
            return None, basis
        x, duals = _extended(x, columns, 0.0), None if duals is None else _extended(duals, rows, 0.0)
    point = Point(
        finite_vector("warm_start.x", x, columns),
        np.zeros(rows) if duals is None else finite_vector("warm_start.duals", duals, rows),
    )
    pivots = options.inner == "auto" and options.preset == "tuned" and (options.vertex != "off" or options.ranging)
    return point, basis if pivots else None


def _parts(start: Any) -> tuple[Any, Any, Statuses | None]:
    if isinstance(start, Result):
        start = start.solution
    if start is None or isinstance(start, Solution | StoredSolution):
        return (start.x, start.duals, start.basis) if start else (None, None, None)
    if isinstance(start, tuple) and len(start) == 2 and not np.isscalar(start[0]):
        return start[0], start[1], None
    return start, None, None


def _extended(entries: np.ndarray, size: int, filler: object) -> np.ndarray:
    """For a model that has gained rows or columns at the end."""
    if entries.size > size:
        raise ValueError(f"warm_start belongs to a larger model: it has {entries.size} entries for {size}")
    return np.concatenate((entries, np.full(size - entries.size, filler)))
