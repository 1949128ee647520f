"""agppa as a solver for linopy, and so for PyPSA. Importing this module makes ``solver_name="agppa"`` work."""

import enum
import functools
import itertools
import logging
import math
import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from agppa_cli.adapters.conflicts import HostConflict, host_conflict
from agppa_cli.adapters.running import Namer, Settings, named, run, settings_of
from agppa_cli.api import build_model, options_with, read_solution, write_solution
from agppa_cli.api.incremental import Solver
from agppa_cli.display.history import History
from agppa_cli.formats.files.atomic import ensure_writable
from agppa_cli.formats.progress_log import ProgressLog
from agppa_cli.formats.solutions import RunTimes, format_for, holds_result
from agppa_cli.formats.solutions.stored import StoredSolution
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
LOGGER = logging.getLogger("linopy")


class Agppa(solvers.Solver[None]):
    """Takes the fields of Options, and ``relax=True`` to solve the relaxation of a model with integer variables.

    The model passes as arrays, whatever ``io_api`` says. ``model.solver_model`` keeps the Result.
    """

    display_name = NAME
    features = frozenset(solvers.SolverFeature[name] for name in FEATURES)

    @classmethod
    @functools.cache
    def is_available(cls) -> bool:
        return True

    def _build_file(self, **_: Any) -> None:
        self.io_api = "direct"

    def _build_direct(self, **_: Any) -> None:
        pass

    def _run_direct(
        self,
        solution_fn: Path | None = None,
        log_fn: Path | None = None,
        warmstart_fn: Path | None = None,
        basis_fn: Path | None = None,
        **_: Any,
    ) -> constants.Result:
        source: Any = self.model
        settings = settings_of(self.options, may_relax=True)
        if (len(source.integers) or len(source.binaries)) and not settings.relax:
            raise ValueError("agppa has no integer variables: the option relax=True solves the relaxation")
        matrices = source.matrices
        solver = Solver(_model(matrices, source.objective.sense == "max"))
        outputs = _outputs(solution_fn, basis_fn)
        if "bas" in outputs.values() and not source.is_quadratic:
            settings.options.setdefault("vertex", "on")
        start = None
        if warmstart_fn:
            start = read_solution(warmstart_fn, solver.model, partial=True, on_warning=LOGGER.warning)
        result = _solve(solver, settings, functools.partial(_names, source, matrices), start, log_fn)
        is_plain = result.status == "optimal" and not (result.solution and result.solution.rough)
        LOGGER.log(logging.INFO if is_plain else logging.WARNING, result.message)
        _write(outputs, solver, result)
        status = constants.Status.from_termination_condition(CONDITIONS[result.status])
        status.legacy_status = result.message  # which linopy shows as the solver's message
        solution = _solution(result, matrices, source.shape)
        return self._make_result(status, solution, result, constants.SolverReport(runtime=result.seconds))


def find_conflict(model: Any, *, time_limit: float = math.inf) -> HostConflict:
    """The labels of constraints and variables that cannot all hold. Raises a ValueError unless there are such."""
    matrices = model.matrices
    ours = named(_model(matrices, False), functools.partial(_names, model, matrices))
    last = model.solver and model.solver.solver_model
    return host_conflict(ours, last, matrices.clabels.item, matrices.vlabels.item, time_limit)


def _solve(
    solver: Solver, settings: Settings, namer: Namer, start: StoredSolution | None, log_path: Path | None
) -> Result:
    """The log is that of ``agppa solve --log``."""
    if log_path is None:
        return run(solver, settings, namer, start)
    with closing(ProgressLog(os.fspath(log_path), LOGGER.warning)) as log:
        log.start("linopy", solver.model, options_with(Options(), settings.options), resumed=False)
        history = History(log.progress)
        result = run(solver, settings, namer, start, Hooks(history.add, functools.partial(log.message, "note")))
        history.finish()
        log.finish(result, RunTimes(0.0, 0.0, result.seconds))
    return result


def _outputs(solution_path: Path | None, basis_path: Path | None) -> dict[Path, str]:
    """The format of each file. One that cannot be written is refused now, so that no solve is lost."""
    outputs = {solution_path: format_for(solution_path, None)} if solution_path else {}
    outputs |= {basis_path: "bas"} if basis_path else {}
    for path in outputs:
        ensure_writable(os.fspath(path))
    return outputs


def _write(outputs: dict[Path, str], solver: Solver, result: Result) -> None:
    for path, format in outputs.items():
        if holds_result(format, result):
            write_solution(path, solver.model, result, format=format)
        else:
            LOGGER.warning(
                f"{path} is not written, as the solve ended without a {'basis' if result.solution else 'point'}"
            )


def _solution(result: Result, matrices: Any, shape: tuple[int, int]) -> constants.Solution:
    if (point := result.solution) is None:
        return constants.Solution()
    primal, dual = _by_label(point.x, matrices.vlabels, shape[1]), _by_label(point.duals, matrices.clabels, shape[0])
    return constants.Solution(primal, dual, point.objective)


def _names(source: Any, matrices: Any) -> tuple[list[str], list[str]]:
    return _names_of(source.constraints, matrices.clabels), _names_of(source.variables, matrices.vlabels)


def _names_of(groups: Any, labels: np.ndarray) -> list[str]:
    """Such as ``power[2,gas]``, for the constraints or the variables that have those labels."""
    names = {}
    for stem, group in groups.items():
        own = group.labels
        places = itertools.product(*(map(str, own.get_index(dimension)) for dimension in own.dims))
        for label, place in zip(own.values.ravel().tolist(), places, strict=True):
            names[label] = f"{stem}[{','.join(place)}]" if place else stem
    return [names[label] for label in labels.tolist()]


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
        return sorted(find_conflict(source).constraints) if isinstance(source.solver, Agppa) else compute(source)

    return compute_infeasibilities


def _register() -> None:
    """linopy has no way to add a solver, so its table of names is replaced by a longer one. agppa comes last."""
    module: Any = solvers
    names = {solver.name: solver.value for solver in module.SolverName} | {Agppa.__name__: NAME}
    new_enum: Any = enum.Enum  # which a type checker allows only with names that it can see
    module.SolverName = new_enum("SolverName", names, module=solvers.__name__)
    module.Agppa = Agppa
    module._SOLVER_PROBE_ORDER = tuple(dict.fromkeys((*module._SOLVER_PROBE_ORDER, NAME)))
    module.QUADRATIC_SOLVERS.append(NAME)
    module._QuadraticSolvers._filter = frozenset(module.QUADRATIC_SOLVERS)
    for listed in (module.available_solvers, module.quadratic_solvers, module.licensed_solvers):
        listed.refresh()
    models: Any = linopy.Model
    models.compute_infeasibilities = _with_conflicts(models.compute_infeasibilities)


_register()
