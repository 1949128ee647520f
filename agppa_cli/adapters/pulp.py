"""agppa as a solver for PuLP 3 and 4: ``problem.solve(Agppa(tol=1e-8))``."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from agppa_cli.adapters.advice import warn_if_rough
from agppa_cli.api import build_model, options_with, solve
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

    Integer variables are refused unless ``mip=False`` asks for the relaxation. ``msg`` has no effect.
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
        self._options()  # refuses a bad one now

    def available(self) -> bool:
        return True

    def copy(self) -> "Agppa":
        return Agppa(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **_: Any) -> Any:
        clocks = _clocks()
        if self.mip and (lp.isMIP() or (lp.has_sos() if PULP_4 else lp.sos1 or lp.sos2)):
            raise pulp.PulpSolverError("agppa has no integer variables or sets: Agppa(mip=False) solves the relaxation")
        variables = lp.variables()
        constraints = _constraints(lp)
        options = self._options()
        start = [variable.varValue or 0.0 for variable in variables] if self.optionsDict["warmStart"] else None
        result = lp.solverModel = solve(_model(lp, variables, constraints), options, warm_start=start)
        warn_if_rough(result)
        _assign(variables, constraints, result.solution)
        feasible = result.solution is not None and bool(result.solution.residuals.primal <= options.tol)
        if PULP_4:
            return self.buildStats(lp, pulp.LpSolveStatus[STATUSES[result.status]], feasible, start=clocks)
        return _assign_status(lp, result, feasible)

    def _options(self) -> Options:
        values = {name: value for name, value in self.optionsDict.items() if name != "warmStart"}
        values["threads"] = values.get("threads") or 1  # for other solvers, 0 leaves the choice to them
        return options_with(Options(), values if self.timeLimit is None else values | {"time_limit": self.timeLimit})


def _clocks() -> Any:
    return pulp.apis.core.clocks() if PULP_4 else None


def _constraints(lp: Any) -> list[Any]:
    """``constraints`` is a dictionary in early releases of PuLP 3."""
    return lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())


def _key(variable: Any) -> int:
    """Names need not be unique, and PuLP 4 makes a new object whenever it hands out a variable."""
    return variable.id if PULP_4 else id(variable)


def _model(lp: Any, variables: list[Any], constraints: list[Any]) -> Model:
    column = {_key(variable): position for position, variable in enumerate(variables)}
    starts = [0]
    columns = []
    values = []
    for expression in (lp.objective, *constraints):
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
        offset=float(lp.objective.constant),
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
