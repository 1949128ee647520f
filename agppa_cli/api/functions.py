"""The functions of the Python API: reading, building, solving and writing."""

import dataclasses
import math
import os
import warnings
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from agppa_cli.api.warm_start import WarmStart, holds_no_start, point_and_basis
from agppa_cli.formats import solutions
from agppa_cli.formats.files.atomic import atomic_file
from agppa_cli.formats.reading import read_model_file
from agppa_cli.formats.solutions.stored import StoredSolution
from agppa_cli.lp.building.arguments import (
    bound_vector,
    finite_number,
    finite_vector,
    is_text,
    own_matrix,
    shared_matrix,
    symmetric_matrix,
    truth_value,
    unique_names,
)
from agppa_cli.lp.conflict import Conflict, conflict_of
from agppa_cli.lp.mending import Repair, elastic, obstacle, repair_at
from agppa_cli.lp.model import Model
from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Progress, Result
from agppa_cli.solver.solve import solve_model
from agppa_cli.solver.start import COLD, Start
from agppa_cli.system.blas_threads import one_blas_thread


def read_model(
    path: str | os.PathLike[str],
    *,
    maximize: bool | None = None,
    reader: Literal["builtin", "pysmps"] = "builtin",
    on_warning: Callable[[str], None] | None = None,
    on_progress: Callable[[int, int | None], None] | None = None,
) -> Model:
    """Read an MPS, QPS, LP, .nl, .npz or Netlib file, plain or compressed; "-" is standard input. Raises a FileError.

    ``maximize`` overrides the file's sense. ``on_warning`` gets each doubt about the file, such as integer columns
    that were relaxed; without it they are Python warnings. ``on_progress`` gets the bytes read and their total.
    """
    doubts: list[str] = []
    model = read_model_file(
        path, reader=reader, maximize=maximize, warn=on_warning or doubts.append, progress=on_progress
    )
    _warn_caller(doubts)
    return model


def write_model(
    path: str | os.PathLike[str],
    model: Model,
    *,
    format: Literal["mps", "lp", "npz"] | None = None,
    constant_column: bool = True,
    on_warning: Callable[[str], None] | None = None,
) -> None:
    """Write ``model`` whole or not at all, in ``format`` or the one that the ending selects. Raises a FileError.

    ``constant_column`` carries the objective's constant by a fixed column, which all solvers read alike.
    ``on_warning`` gets each change that the format calls for; without it they are Python warnings.
    """
    from agppa_cli.formats.writing import write_model_file  # here, so that a solve does not wait for it

    require_model(model)
    changes: list[str] = []
    write_model_file(path, model, format=format, constant_column=constant_column, warn=on_warning or changes.append)
    _warn_caller(changes)


def build_model(
    c: ArrayLike,
    A: Any = None,
    *,
    row_lower: ArrayLike | None = None,
    row_upper: ArrayLike | None = None,
    lower: ArrayLike | None = 0.0,
    upper: ArrayLike | None = None,
    offset: float = 0.0,
    maximize: bool = False,
    row_names: Iterable[str] | None = None,
    column_names: Iterable[str] | None = None,
    name: str = "",
    Q: Any = None,
    copy: bool = True,
) -> Model:
    """Minimise or maximise c'x + x'Qx / 2 + offset subject to row_lower <= Ax <= row_upper and lower <= x <= upper.

    A and Q are dense or in any SciPy sparse format. Q is the whole symmetric matrix, or None for a linear program.
    A bound is a vector, one number for all, or None for no bound.
    Everything is copied, except that with ``copy=False`` the model uses the arrays of A, which must be in CSC format.
    A NaN or a shape that does not fit raises a ValueError that names the argument.
    """
    costs = finite_vector("c", c)
    take_matrix = own_matrix if copy else shared_matrix
    matrix = Matrix.without_rows(costs.size) if A is None else take_matrix("A", A, costs.size)
    rows, columns = matrix.shape
    if not is_text(name):
        raise ValueError(f"name must be text, not {name!r}")
    return Model(
        matrix,
        costs,
        bound_vector("row_lower", row_lower, rows, -math.inf),
        bound_vector("row_upper", row_upper, rows, math.inf),
        bound_vector("lower", lower, columns, -math.inf),
        bound_vector("upper", upper, columns, math.inf),
        unique_names("row_names", row_names, rows, "r"),
        unique_names("column_names", column_names, columns, "x"),
        finite_number("offset", offset),
        truth_value("maximize", maximize),
        name,
        Q=None if Q is None else symmetric_matrix("Q", Q, columns),
    )


def solve(
    model: Model,
    options: Options | None = None,
    *,
    callback: Callable[[Progress], bool | None] | None = None,
    warm_start: WarmStart | None = None,
    hooks: Hooks | None = None,
    **option_values: Any,
) -> Result:
    """Solve ``model``. Fields of Options given by keyword, such as ``tol=1e-8``, override ``options``.

    ``callback`` gets every measured point, and ends the solve as "interrupted" by returning True.
    ``warm_start`` is an earlier result, a solution, a vector x, or a pair (x, duals). A result is matched to
    the model by name, and one with a basis is followed by pivots.
    A quadratic objective that is not convex, or an option that has no meaning for one, raises a ValueError.
    ``hooks`` is how the commands watch, save and resume a solve; it is not part of the stable API.
    """
    require_model(model)
    options = options_with(options or Options(), option_values)
    hooks = with_callback(hooks or Hooks(), callback) if callback else hooks or Hooks()
    if holds_no_start(warm_start):
        warm_start = None
        _warn_caller(["warm_start holds no point, as its model had no optimum; starting cold"])
    start = COLD if warm_start is None else Start.at(*point_and_basis(model, warm_start, options))
    with one_blas_thread():
        return solve_model(model, options, hooks, start)


def find_conflict(
    model: Model, result: Result | None = None, *, time_limit: float = math.inf, hooks: Hooks | None = None
) -> Conflict:
    """A minimal set of rows and bounds that cannot all hold. Raises a ValueError unless the model is found infeasible.

    ``result`` is that of solving ``model``, which is done here if it is None. ``time_limit`` applies to the search.
    """
    from agppa_cli.solver.explain import thinned

    result = result or solve(model, hooks=hooks)
    if result.status != "infeasible" or result.certificate is None:
        raise ValueError(f"only an infeasible model has a conflict, and the result is {result.status}")
    if result.certificate.vector.size != model.matrix.shape[result.certificate.kind == "column_bounds"]:
        raise ValueError("result belongs to a model of another size")
    with one_blas_thread():
        return conflict_of(model, *thinned(model, result.certificate, Options(time_limit=time_limit), hooks or Hooks()))


def find_repair(
    model: Model, options: Options | None = None, *, time_limit: float | None = None, hooks: Hooks | None = None
) -> Repair:
    """The least total change of row bounds that makes the model feasible, which is none if it is feasible already.

    Raises a ValueError if no such change helps. At a limit the changes still mend the model, but may not be the least.
    Of ``options``, only the limits and the threads apply.
    """
    require_model(model)
    if reason := obstacle(model):
        raise ValueError(reason)
    given = options_with(options or Options(), {} if time_limit is None else {"time_limit": time_limit})
    limits = {name: getattr(given, name) for name in ("time_limit", "max_iter", "memory_limit", "threads")}
    result = solve(elastic(model), hooks=hooks, vertex="on", **limits)
    x = result.solution.x[: model.c.size] if result.solution else np.zeros(model.c.size)
    return repair_at(model, x, least=result.status == "optimal" and result.vertex)


def write_solution(
    path: str | os.PathLike[str],
    model: Model,
    result: Result,
    *,
    format: str | None = None,
    conflict: Conflict | None = None,
    repair: Repair | None = None,
) -> None:
    """Write ``result`` whole or not at all, in ``format`` or the one that the extension selects. Raises a FileError.

    The json format and the report also hold ``conflict``, which comes from ``find_conflict``, and ``repair``.
    """
    format = solutions.format_for(path, format)
    if not solutions.holds_result(format, result):
        if result.solution:
            raise ValueError("result is not a vertex, so it has no basis to write")
        raise ValueError(
            f"result is {result.status} and has no point, so only the json format can hold it, or a report"
        )
    if not _fits(result, model):
        raise ValueError("result belongs to a model of another size")
    times = solutions.RunTimes(0.0, 0.0, result.seconds)
    with atomic_file(path) as stream:
        solutions.write_solution(stream, format, model, result, lambda: times, conflict, repair)
    if result.solution and result.solution.ranges and format not in solutions.WITH_RANGES:
        _warn_caller([solutions.lost_ranges(format)])


def read_solution(
    path: str | os.PathLike[str],
    model: Model,
    *,
    partial: bool = False,
    on_warning: Callable[[str], None] | None = None,
) -> StoredSolution:
    """Read a solution of ``model`` in any format, matched by name. Raises a FileError.

    ``partial`` suits a warm start of a changed model: unknown names are skipped and missing ones are 0, with a warning.
    """
    from agppa_cli.formats.solutions import reading

    doubts: list[str] = []
    stored = reading.read_solution(path, model, warn=on_warning or doubts.append, partial=partial)
    _warn_caller(doubts)
    return stored


def require_model(model: object) -> None:
    if not isinstance(model, Model):
        raise TypeError(f"model must come from read_model or build_model, not be a {type(model).__name__}")


def _fits(result: Result, model: Model) -> bool:
    if result.certificate:
        return result.certificate.vector.size in model.matrix.shape
    return result.solution is None or (result.solution.duals.size, result.solution.x.size) == model.matrix.shape


def _warn_caller(doubts: list[str]) -> None:
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3)


def options_with(options: Options, values: dict[str, Any]) -> Options:
    """``options`` with some fields replaced. Raises a ValueError for an unknown name or a bad value."""
    if not isinstance(options, Options):
        raise TypeError(f"options must be an Options, not a {type(options).__name__}")
    known = [field.name for field in dataclasses.fields(Options)]
    for name in values:
        if name not in known:
            raise ValueError(f"unknown option {name!r}: choose from {', '.join(known)}")
    return dataclasses.replace(options, **values) if values else options


def with_callback(hooks: Hooks, callback: Callable[[Progress], bool | None]) -> Hooks:
    stop = False

    def progress(latest: Progress) -> None:
        nonlocal stop
        hooks.progress(latest)
        answer = callback(latest)
        stop = stop or answer is True or answer is np.True_  # not any true value: file.write returns a count

    return dataclasses.replace(hooks, progress=progress, should_stop=lambda: stop or hooks.should_stop())
