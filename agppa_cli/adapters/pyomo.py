"""agppa as a persistent solver for Pyomo. Importing this module makes ``SolverFactory("agppa_persistent")`` work."""

import functools
import io
import math
from collections.abc import Callable, Iterable
from typing import Any

from agppa_cli.adapters.conflicts import HostConflict
from agppa_cli.adapters.edits import GatheredEdits, Line
from agppa_cli.adapters.running import Settings, is_feasible, settings_of, warn_if_rough
from agppa_cli.solver.result import Result, Solution, Status
from agppa_cli.version import __version__

try:
    from pyomo.common.collections import ComponentMap
    from pyomo.contrib.solver.common import util
    from pyomo.contrib.solver.common.base import Availability, PersistentSolverBase
    from pyomo.contrib.solver.common.factory import SolverFactory
    from pyomo.contrib.solver.common.persistent import PersistentSolverMixin, PersistentSolverUtils
    from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
    from pyomo.contrib.solver.common.solution_loader import PersistentSolutionLoader
    from pyomo.core import maximize, value
    from pyomo.core.expr.numvalue import is_constant
    from pyomo.repn import generate_standard_repn
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("this adapter needs Pyomo: pip install 'agppa[pyomo]'", name=error.name) from error

NAME = "agppa_persistent"
CONDITIONS: dict[Status, Any] = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "time_limit": TerminationCondition.maxTimeLimit,
    "iteration_limit": TerminationCondition.iterationLimit,
    "stalled": TerminationCondition.minStepLength,
    "interrupted": TerminationCondition.interrupted,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "infeasible_or_unbounded": TerminationCondition.infeasibleOrUnbounded,
}


class _Numbers:
    """Expressions of the model, and the edit that takes their values. It is made again whenever those change."""

    __slots__ = ("_edit", "_expressions", "_values")

    def __init__(self, expressions: list[Any], edit: Callable[[list[Any]], None]) -> None:
        self._expressions = expressions
        self._edit = edit
        self._values: list[Any] | None = None
        self.update()

    def update(self) -> None:
        values = [None if expression is None else float(value(expression)) for expression in self._expressions]
        if values != self._values:
            self._edit(values)
            self._values = values

    def can_change(self) -> bool:
        return not all(expression is None or is_constant(expression) for expression in self._expressions)


def _whole(method: Callable[..., None]) -> Callable[..., None]:
    """After an error, Pyomo's records may list what never reached the Solver. The next solve then starts afresh."""

    @functools.wraps(method)
    def guarded(self: Any, *arguments: Any, **keywords: Any) -> None:
        try:
            method(self, *arguments, **keywords)
        except BaseException:
            self._model = None
            raise

    return guarded


class _Loader(PersistentSolutionLoader):
    def get_number_of_solutions(self) -> int:
        self._assert_solution_still_valid()
        return int(self._solver._solution is not None)


@SolverFactory.register(NAME, doc="agppa, in this process")
class Agppa(PersistentSolverMixin, PersistentSolverUtils, PersistentSolverBase):
    """``solver_options`` takes the fields of Options, and ``relax=True`` for the relaxation of integer variables.

    Pyomo's own classes find out what has changed in the model since the last solve, and call the methods below.
    """

    _active_config: Any

    def __init__(self, treat_fixed_vars_as_params: bool = True, **config: Any) -> None:
        PersistentSolverBase.__init__(self, **config)
        PersistentSolverUtils.__init__(self, treat_fixed_vars_as_params)
        self._last_results_object: Any = None
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._edits = GatheredEdits()
        self._columns: dict[int, Line] = {}  # by the id of the variable, which has no hash
        self._rows: dict[Any, Line] = {}
        self._costly: list[Line] = []  # the columns in the objective's linear terms
        self._integers: dict[int, Any] = {}
        self._followed: dict[Line | None, list[_Numbers]] = {}  # those with parameters; None is the objective
        self._forget_solution()

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".")[:3])

    @_whole
    def set_instance(self, model: Any) -> None:
        """Pyomo's own would call ``__init__``, which resets the options that the older interface holds."""
        active = self._active_config
        PersistentSolverUtils.__init__(self, self._treat_fixed_vars_as_params)
        self._active_config = active
        self._start_afresh()
        self._model = model
        self.add_block(model)

    update = _whole(PersistentSolverUtils.update)
    add_constraints = _whole(PersistentSolverUtils.add_constraints)
    add_sos_constraints = _whole(PersistentSolverUtils.add_sos_constraints)
    set_objective = _whole(PersistentSolverUtils.set_objective)

    def find_conflict(self, *, time_limit: float = math.inf) -> HostConflict:
        """Constraints and bounds that cannot all hold. Raises a ValueError unless the last model is infeasible."""
        if self._model is None:
            raise ValueError("the solver has no model: call solve or set_instance first")
        return self._edits.conflict(time_limit)

    def update_parameters(self) -> None:
        self._forget_solution()
        for followed in self._followed.values():
            for numbers in followed:
                numbers.update()

    def _add_parameters(self, params: list[Any]) -> None:
        """A parameter counts only through the expressions that hold it."""

    _remove_parameters = _add_parameters

    def _add_variables(self, variables: list[Any]) -> None:
        for variable in variables:
            self._columns[id(variable)] = self._edits.columns.add(variable)
        self._update_variables(variables)

    def _update_variables(self, variables: list[Any]) -> None:
        for variable in variables:
            column = self._columns[id(variable)]
            bounds = [value(variable)] * 2 if variable.fixed else [variable.lower, variable.upper]
            self._follow(column, _Numbers(bounds, functools.partial(self._set_bounds, column)))
            if variable.fixed or variable.is_continuous():
                self._integers.pop(id(variable), None)
            else:
                self._integers[id(variable)] = variable

    def _set_bounds(self, column: Line, bounds: list[Any]) -> None:
        self._edits.columns.set_bounds(column, *bounds)

    def _remove_variables(self, variables: list[Any]) -> None:
        for variable in variables:
            self._edits.columns.remove(column := self._columns.pop(id(variable)))
            self._follow(column)
            self._integers.pop(id(variable), None)

    def _add_constraints(self, cons: list[Any]) -> None:
        for constraint in cons:
            self._add_constraint(constraint)

    def _add_constraint(self, constraint: Any) -> None:
        lower, body, upper = constraint.to_bounded_expression()
        terms = generate_standard_repn(body, quadratic=False, compute_values=False)
        if terms.nonlinear_expr is not None:
            raise util.IncompatibleModelError(f"agppa takes only linear constraints, and {constraint.name} is not one")
        edits = self._edits
        row = self._rows[constraint] = edits.rows.add(constraint)
        columns = self._columns_of(terms.linear_vars)
        self._follow(
            row,
            _Numbers([lower, upper, terms.constant], lambda values: edits.rows.set_bounds(row, *values)),
            _Numbers(
                terms.linear_coefs, lambda values: edits.set_entries(row, dict(zip(columns, values, strict=True)))
            ),
        )

    def _remove_constraints(self, cons: list[Any]) -> None:
        for constraint in cons:
            if (row := self._rows.pop(constraint, None)) is not None:  # or Pyomo says that it was never added
                self._edits.rows.remove(row)
                self._follow(row)

    def _add_sos_constraints(self, cons: list[Any]) -> None:
        if cons:
            raise util.IncompatibleModelError(f"agppa takes no ordered sets, and {cons[0].name} is one")

    def _remove_sos_constraints(self, cons: list[Any]) -> None:
        """There are none."""

    def _set_objective(self, obj: Any) -> None:
        terms = generate_standard_repn(0 if obj is None else obj.expr, quadratic=True, compute_values=False)
        if terms.nonlinear_expr is not None:
            raise util.IncompatibleModelError(f"agppa takes a linear or quadratic objective, and {obj.name} is neither")
        edits = self._edits
        edits.maximize = obj is not None and obj.sense == maximize
        edits.set_costs(dict.fromkeys(self._costly, 0.0))
        columns = self._costly = self._columns_of(terms.linear_vars)
        pairs = [(self._columns[id(first)], self._columns[id(second)]) for first, second in terms.quadratic_vars]
        self._follow(
            None,
            _Numbers([terms.constant], lambda values: setattr(edits, "offset", values[0])),
            _Numbers(terms.linear_coefs, lambda values: edits.set_costs(dict(zip(columns, values, strict=True)))),
            _Numbers(terms.quadratic_coefs, lambda values: edits.set_products(dict(zip(pairs, values, strict=True)))),
        )

    def _columns_of(self, variables: Iterable[Any]) -> list[Line]:
        return [self._columns[id(variable)] for variable in variables]

    def _follow(self, line: Line | None, *numbers: _Numbers) -> None:
        """Replace what is followed for a line that has changed."""
        self._forget_solution()
        if changing := [each for each in numbers if each.can_change()]:
            self._followed[line] = changing
        else:
            self._followed.pop(line, None)

    def _forget_solution(self) -> None:
        self._solution: Solution | None = None
        if self._last_results_object is not None:
            self._last_results_object.solution_loader.invalidate()
            self._last_results_object = None

    def _solve(self) -> Any:
        config = self._active_config
        given = {name: limit for name in ("time_limit", "threads") if (limit := config[name]) is not None}
        settings = settings_of(given | config.solver_options.value(), config.tee, may_relax=True)
        if self._integers and not settings.relax:
            name = next(iter(self._integers.values())).name
            raise util.IncompatibleModelError(
                f"agppa has no integer variables, and {name} is one: the option relax=True solves the relaxation"
            )
        log = io.StringIO()
        if settings.streams:
            settings = settings._replace(streams=[*settings.streams, log])
        self._forget_solution()
        config.timer.start("optimize")
        try:
            result = self._edits.solve(settings)
        finally:
            config.timer.stop("optimize")
        warn_if_rough(result)
        results = self._results(result, settings)
        results.solver_log = log.getvalue()
        if result.status != "optimal" and config.raise_exception_on_nonoptimal_result:
            raise util.NoOptimalSolutionError(f"{result.message} {util.NoOptimalSolutionError.default_message}")
        if config.load_solutions:
            if self._solution is None:
                raise util.NoFeasibleSolutionError(f"{result.message} {util.NoFeasibleSolutionError.default_message}")
            results.solution_loader.load_solution()
        return results

    def _results(self, result: Result, settings: Settings) -> Any:
        is_optimal = result.status == "optimal"
        results = Results()
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config = self._active_config
        results.termination_condition = CONDITIONS[result.status]
        results.solution_loader = _Loader(self, self._model)
        results.timing_info.agppa_time = result.seconds
        results.extra_info.message = result.message
        results.extra_info.iteration_count = result.iterations + result.pivots
        if result.solution and (is_optimal or is_feasible(result, settings)):
            self._solution = result.solution
            results.solution_status = SolutionStatus.optimal if is_optimal else SolutionStatus.feasible
            if self._objective is not None:
                results.incumbent_objective = result.solution.objective
                results.objective_bound = result.solution.objective if is_optimal else None
        return results

    def _get_primals(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        if self._solution is None:
            raise util.NoSolutionError
        return self._by_variable(self._solution.x.tolist(), vars_to_load)

    def _get_reduced_costs(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        if self._solution is None:
            raise util.NoReducedCostsError
        return self._by_variable(self._solution.reduced_costs.tolist(), vars_to_load)

    def _get_duals(self, cons_to_load: Iterable[Any] | None = None) -> dict[Any, float]:
        if self._solution is None:
            raise util.NoDualsError
        duals, rows = self._solution.duals.tolist(), self._rows
        return {
            constraint: duals[rows[constraint].place] for constraint in (rows if cons_to_load is None else cons_to_load)
        }

    def _by_variable(self, values: list[float], variables: Iterable[Any] | None) -> Any:
        columns = self._columns.values() if variables is None else self._columns_of(variables)
        return ComponentMap((column.owner, values[column.place]) for column in columns)
