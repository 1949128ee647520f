"""agppa as a solver for linopy, and so for PyPSA. Importing this module makes ``solver_name="agppa"`` work."""

import enum
import functools
import logging
import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from agppa_cli.api import build_model, find_conflict, options_with, solve
from agppa_cli.display.history import History
from agppa_cli.formats.progress_log import ProgressLog
from agppa_cli.formats.solutions import RunTimes
from agppa_cli.lp.model import Model
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Result, Status

try:
    import linopy
    from linopy import constants, solvers
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("this adapter needs linopy: pip install 'agppa[linopy]'", name=error.name) from error

NAME = "agppa"
CONDITIONS: dict[Status, str] = {
    "optimal": "optimal",
    "time_limit": "time_limit",
    "iteration_limit": "iteration_limit",
    "stalled": "suboptimal",
    "interrupted": "user_interrupt",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "infeasible_or_unbounded": "infeasible_or_unbounded",
}
FEATURES = ("DIRECT_API", "SOLUTION_FILE_NOT_NEEDED", "IIS_COMPUTATION", "QUADRATIC_OBJECTIVE")
IGNORED_OPTIONS = ("log_to_console",)  # which scripts pass to any solver


class Agppa(solvers.Solver[None]):
    """Takes the fields of Options, and ``relax=True`` to solve the relaxation of a model with integer variables.

    The model passes as arrays, whatever ``io_api`` says. ``model.solver_model`` keeps the Result.
    """

    display_name = NAME
    features = frozenset(solvers.SolverFeature[name] for name in FEATURES)
    infeasible: tuple[Model, Result, np.ndarray] | None = None  # with the label of each row, for a conflict

    @classmethod
    @functools.cache
    def is_available(cls) -> bool:
        return True

    def _build_file(self, **_: Any) -> None:
        self.io_api = "direct"

    def _build_direct(self, **_: Any) -> None:
        pass

    def _run_direct(self, log_fn: Path | None = None, **_: Any) -> constants.Result:
        source: Any = self.model
        options = _options(self.options)
        if (len(source.integers) or len(source.binaries)) and not self.options.get("relax"):
            raise ValueError("agppa has no integer variables: the option relax=True solves the relaxation")
        matrices = source.matrices
        model = _model(matrices, source.objective.sense == "max")
        result = _solve(model, options, log_fn)
        self.infeasible = (model, result, matrices.clabels) if result.status == "infeasible" else None
        is_plain = result.status == "optimal" and not (result.solution and result.solution.rough)
        logging.getLogger("linopy").log(logging.INFO if is_plain else logging.WARNING, result.message)
        solution = constants.Solution()
        if point := result.solution:
            primal = _by_label(point.x, matrices.vlabels, source.shape[1])
            solution = constants.Solution(
                primal, _by_label(point.duals, matrices.clabels, source.shape[0]), point.objective
            )
        status = constants.Status.from_termination_condition(CONDITIONS[result.status])
        status.legacy_status = result.message  # which linopy shows as the solver's message
        return self._make_result(status, solution, result, constants.SolverReport(runtime=result.seconds))


def _solve(model: Model, options: Options, log_path: Path | None) -> Result:
    """The log is that of ``agppa solve --log``."""
    if log_path is None:
        return solve(model, options)
    with closing(ProgressLog(os.fspath(log_path), logging.getLogger("linopy").warning)) as log:
        log.start("linopy", model, options, resumed=False)
        history = History(log.progress)
        result = solve(model, options, hooks=Hooks(history.add, functools.partial(log.message, "note")))
        history.finish()
        log.finish(result, RunTimes(0.0, 0.0, result.seconds))
    return result


def _options(given: dict[str, Any]) -> Options:
    values = {name: value for name, value in given.items() if name not in ("relax", *IGNORED_OPTIONS)}
    values["threads"] = values.get("threads") or 1  # for other solvers, 0 leaves the choice to them
    return options_with(Options(), values)


def _model(matrices: Any, maximize: bool) -> Model:
    row_lower = np.where(matrices.sense == "<", -np.inf, matrices.b)
    row_upper = np.where(matrices.sense == ">", np.inf, matrices.b)
    return build_model(
        matrices.c,
        matrices.A,
        row_lower=row_lower,
        row_upper=row_upper,
        lower=matrices.lb,
        upper=matrices.ub,
        row_names=[f"c{label}" for label in matrices.clabels.tolist()],  # as linopy names them in its files
        column_names=[f"x{label}" for label in matrices.vlabels.tolist()],
        maximize=maximize,
        Q=matrices.Q,
    )


def _by_label(values: np.ndarray, labels: np.ndarray, size: int) -> np.ndarray:
    """Masked variables and constraints have labels too, and get NaN."""
    spread = np.full(size, np.nan)
    spread[labels] = values
    return spread


def _with_conflicts(compute: Callable[[Any], list[int]]) -> Callable[[Any], list[int]]:
    """linopy's ``compute_infeasibilities`` knows three solvers by their types, so agppa's case goes in front of it."""

    @functools.wraps(compute)
    def compute_infeasibilities(source: Any) -> list[int]:
        if not isinstance(source.solver, Agppa):
            return compute(source)
        if source.solver.infeasible is None:
            raise ValueError("only a model that was found infeasible has infeasibilities")
        model, result, labels = source.solver.infeasible
        return sorted(labels[find_conflict(model, result).rows].tolist())

    return compute_infeasibilities


def _register() -> None:
    """linopy has no way to add a solver, so its table of names is replaced by a longer one. agppa comes last."""
    module: Any = solvers
    names = {solver.name: solver.value for solver in module.SolverName} | {Agppa.__name__: NAME}
    new_enum: Any = enum.Enum  # which a type checker allows only with names that it can see
    module.SolverName = new_enum("SolverName", names, module=solvers.__name__)
    module.Agppa = Agppa
    module._SOLVER_PROBE_ORDER = tuple(dict.fromkeys((*module._SOLVER_PROBE_ORDER, NAME)))
    module.available_solvers.refresh()
    models: Any = linopy.Model
    models.compute_infeasibilities = _with_conflicts(models.compute_infeasibilities)


_register()
