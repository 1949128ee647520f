"""agppa as a solver for PuLP 3 and 4: ``problem.solve(Agppa(tol=1e-8))``, or ``pulp.getSolver("AGPPA")``."""

import math
import sys
from typing import Any

import numpy as np
import scipy.sparse as sp

from agppa_cli.adapters.conflicts import HostConflict, host_conflict
from agppa_cli.adapters.options import FIELDS, translate
from agppa_cli.adapters.running import fit_names, is_feasible, run, settings_of, warn, warn_if_rough
from agppa_cli.api import build_model, options_with
from agppa_cli.api.incremental import Solver
from agppa_cli.lp.model import Model
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Result, Solution, Status

try:
    import pulp
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("this adapter needs PuLP: pip install 'agppa[pulp]'", name=error.name) from error

PULP_4 = hasattr(pulp.LpSolver, "buildStats")
# The names of PuLP 4's LpSolveStatus. PuLP 3 has the first four, and calls the rest NotSolved.
STATUSES: dict[Status, str] = {
    "optimal": "Optimal",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "infeasible_or_unbounded": "Undefined",
    "time_limit": "TimeLimit",
    "iteration_limit": "IterationLimit",
    "interrupted": "Interrupted",
    "stalled": "NotSolved",
}


class Agppa(pulp.LpSolver):
    """Takes PuLP's usual arguments and the fields of Options. ``problem.solverModel`` keeps the Result.

    Integer variables are refused unless ``mip=False`` asks for the relaxation. ``msg`` shows the progress and the
    summary, and ``logPath`` names a file for them.
    """

    name = "AGPPA"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = False,
        timeLimit: float | None = None,
        warmStart: bool = False,
        threads: int | None = None,
        **options: Any,
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, warmStart=warmStart, threads=threads, **options)
        options_with(Options(), translate(self._given(), FIELDS).values)  # refuses a bad value now

    def available(self) -> bool:
        return True

    def copy(self) -> "Agppa":
        return Agppa(self.mip, self.msg, self.timeLimit, options=self.options, **self.optionsDict)

    def actualSolve(self, lp: Any, **_: Any) -> Any:
        clocks = _clocks()
        if self.mip and (lp.isMIP() or (lp.has_sos() if PULP_4 else lp.sos1 or lp.sos2)):
            raise pulp.PulpSolverError("agppa has no integer variables or sets: Agppa(mip=False) solves the relaxation")
        variables = lp.variables()
        constraints = _constraints(lp)
        settings = settings_of(self._given(), [sys.stdout] if self.msg else ())
        if self.options:
            warn(f"the list of options {self.options} is ignored; agppa takes its options as keywords")
        start = [variable.varValue or 0.0 for variable in variables] if self.optionsDict["warmStart"] else None
        result = lp.solverModel = run(Solver(_model(lp, variables, constraints)), settings, warm_start=start)
        warn_if_rough(result)
        _assign(variables, list(constraints.values()), result.solution)
        feasible = is_feasible(result, settings)
        if PULP_4:
            return self.buildStats(lp, pulp.LpSolveStatus[STATUSES[result.status]], feasible, start=clocks)
        return _assign_status(lp, result, feasible)

    def _given(self) -> dict[str, Any]:
        given = {name: value for name, value in self.optionsDict.items() if name != "warmStart"}
        return given if self.timeLimit is None else given | {"time_limit": self.timeLimit}


def find_conflict(problem: Any, *, time_limit: float = math.inf) -> HostConflict:
    """Constraints and bounds of ``problem`` that cannot all hold. Raises a ValueError unless it is infeasible."""
    variables, constraints = problem.variables(), _constraints(problem)
    model, last = _model(problem, variables, constraints), getattr(problem, "solverModel", None)
    return host_conflict(model, last, list(constraints.values()).__getitem__, variables.__getitem__, time_limit)


def _clocks() -> Any:
    return pulp.apis.core.clocks() if PULP_4 else None


def _constraints(lp: Any) -> dict[str, Any]:
    """By name. In PuLP 3, only the problem knows the name that it gave to a constraint without one."""
    if hasattr(lp, "_constraints"):
        return dict(zip(fit_names(lp._constraints), lp._constraints.values(), strict=True))
    constraints = lp.constraints()
    return dict(zip(fit_names(constraint.name or "" for constraint in constraints), constraints, strict=True))


def _key(variable: Any) -> int:
    """Names need not be unique, and PuLP 4 makes a new object whenever it hands out a variable."""
    return variable.id if PULP_4 else id(variable)


def _model(lp: Any, variables: list[Any], by_name: dict[str, Any]) -> Model:
    constraints = by_name.values()
    objective = {} if lp.objective is None else lp.objective  # PuLP makes one up only for a solve
    column = {_key(variable): position for position, variable in enumerate(variables)}
    starts = [0]
    columns = []
    values = []
    for expression in (objective, *constraints):
        for variable, coefficient in expression.items():
            columns.append(column[_key(variable)])
            values.append(coefficient)
        starts.append(len(columns))
    rows = sp.csr_array((np.array(values, dtype=float), columns, starts), shape=(len(starts) - 1, len(variables)))
    return build_model(
        rows[:1].toarray()[0],
        rows[1:],
        row_lower=[_bound(constraint.getLb(), -np.inf) for constraint in constraints],
        row_upper=[_bound(constraint.getUb(), np.inf) for constraint in constraints],
        lower=[_bound(variable.lowBound, -np.inf) for variable in variables],
        upper=[_bound(variable.upBound, np.inf) for variable in variables],
        offset=float(getattr(objective, "constant", 0.0)),
        row_names=by_name,
        column_names=fit_names(variable.name for variable in variables),
        maximize=lp.sense == pulp.LpMaximize,
    )


def _bound(value: float | None, absent: float) -> float:
    return absent if value is None else value


def _assign(variables: list[Any], constraints: list[Any], solution: Solution | None) -> None:
    """Store values, duals and slacks as PuLP 4 does for HiGHS. Without a solution, clear the old ones."""
    for j, variable in enumerate(variables):
        variable.varValue = float(solution.x[j]) if solution else None
        variable.dj = float(solution.reduced_costs[j]) if solution else None
    for i, constraint in enumerate(constraints):
        sign = -1.0 if constraint.sense == pulp.LpConstraintLE else 1.0
        constraint.slack = sign * (float(solution.activities[i]) + constraint.constant) if solution else None
        constraint.pi = float(solution.duals[i]) if solution else None


def _assign_status(lp: Any, result: Result, feasible: bool) -> int:
    """PuLP 3's two codes: how the solve ended, and what it found."""
    status = getattr(pulp, f"LpStatus{STATUSES[result.status]}", pulp.LpStatusNotSolved)
    lp.assignStatus(status, pulp.LpSolutionIntegerFeasible if feasible and result.status != "optimal" else None)
    return status


def _register() -> None:
    """PuLP 3 has no function that adds a solver to its list."""
    if hasattr(pulp.apis, "addSolver"):
        pulp.apis.addSolver(Agppa)
    else:
        pulp.apis._all_solvers.append(Agppa)


_register()
