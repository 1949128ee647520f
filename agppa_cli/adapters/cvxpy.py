"""agppa as a CVXPY solver: ``problem.solve(solver=Agppa(), tol=1e-8)``."""

from typing import Any

import numpy as np

from agppa_cli.adapters.advice import warn_if_rough
from agppa_cli.api import build_model, solve
from agppa_cli.lp.model import Model
from agppa_cli.solver.result import Result, Status

try:
    from cvxpy import settings
    from cvxpy.reductions.solution import Solution
    from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("this adapter needs CVXPY: pip install 'agppa[cvxpy]'", name=error.name) from error

NAME = "AGPPA"
STATUSES: dict[Status, str] = {
    "optimal": settings.OPTIMAL,
    "time_limit": settings.USER_LIMIT,
    "iteration_limit": settings.USER_LIMIT,
    "interrupted": settings.USER_LIMIT,
    "stalled": settings.OPTIMAL_INACCURATE,
    "infeasible": settings.INFEASIBLE,
    "unbounded": settings.UNBOUNDED,
    "infeasible_or_unbounded": settings.INFEASIBLE_OR_UNBOUNDED,
}
NEARLY_OPTIMAL_E2 = 1e-4  # a solve that stalls further off than this is a solver error
CVXPY_OPTIONS = ("use_quad_obj",)  # meant for CVXPY itself, which passes them on


class Agppa(ConicSolver):
    """Keywords, here or in ``problem.solve``, are those of ``agppa_cli.solve``."""

    BOUNDED_VARIABLES = True

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self.options = options

    def __eq__(self, other: object) -> bool:
        """CVXPY forgets a problem's last solution unless the solver equals the one before, which it then reuses."""
        return isinstance(other, Agppa) and type(other) is type(self) and other.options == self.options

    def __hash__(self) -> int:
        return hash(NAME)

    def name(self) -> str:
        return NAME

    def supports_quad_obj(self) -> bool:
        return True

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: dict[str, Any]) -> str:
        return "Lu and Qu: An adaptive proximal point algorithm framework and application to large-scale optimization"

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> dict[str, Any]:
        model = _model(data)
        equalities = data[self.DIMS].zero
        cache = {} if solver_cache is None else solver_cache
        options = self.options | {name: value for name, value in solver_opts.items() if name not in CVXPY_OPTIONS}
        earlier = cache.get(NAME) if warm_start else None
        fits = earlier is not None and (earlier.duals.size, earlier.x.size) == model.A.shape
        result = solve(model, warm_start=earlier if fits else None, **options)
        warn_if_rough(result)
        answer = {"status": _status(result), "result": result}
        if solution := result.solution:
            cache[NAME] = solution
            eq_dual, ineq_dual = np.split(-solution.duals, [equalities])
            answer |= {"value": solution.objective, "primal": solution.x, "eq_dual": eq_dual, "ineq_dual": ineq_dual}
        return answer

    def invert(self, solution: dict[str, Any], inverse_data: Any) -> Solution:
        inverted = super().invert(solution, inverse_data)
        result = solution["result"]
        if inverted.status in settings.SOLUTION_PRESENT:  # CVXPY 1.6 would leave out the constant
            inverted.opt_val = solution["value"] + inverse_data[settings.OFFSET]
        inverted.attr = {
            settings.SOLVE_TIME: result.seconds,
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: result,
        }
        return inverted


def _model(data: dict[str, Any]) -> Model:
    """CVXPY's rows are Ax = b, then Ax <= b. CVXPY 1.6 leaves the bounds out of ``data``."""
    b, problem = data[settings.B], data[settings.PARAM_PROB]
    P = data.get(settings.P)
    return build_model(
        data[settings.C],
        data[settings.A],
        row_lower=np.where(np.arange(b.size) < data[ConicSolver.DIMS].zero, b, -np.inf),
        row_upper=b,
        lower=data.get(settings.LOWER_BOUNDS, problem.lower_bounds),
        upper=data.get(settings.UPPER_BOUNDS, problem.upper_bounds),
        Q=None if P is None else (P + P.T) / 2,
    )


def _status(result: Result) -> str:
    if result.status == "stalled" and not (result.solution and result.solution.e2 <= NEARLY_OPTIMAL_E2):
        return settings.SOLVER_ERROR
    return STATUSES[result.status]
