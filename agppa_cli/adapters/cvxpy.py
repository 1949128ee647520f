"""agppa as a CVXPY solver: importing this module makes ``problem.solve(solver="AGPPA", tol=1e-8)`` work."""

import functools
import math
import sys
from typing import Any, NamedTuple

import numpy as np

from agppa_cli.adapters.conflicts import HostConflict, host_conflict
from agppa_cli.adapters.running import named, run, settings_of, warn_if_rough
from agppa_cli.api import build_model
from agppa_cli.api.incremental import Solver
from agppa_cli.lp.model import Model
from agppa_cli.solver.result import Result, Status

try:
    import cvxpy
    from cvxpy import settings
    from cvxpy.reductions.solution import Solution
    from cvxpy.reductions.solvers import defines
    from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
    from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values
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
    """Keywords, here or in ``problem.solve``, are the fields of Options. Each problem keeps its own Solver."""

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
        given = self.options | {name: value for name, value in solver_opts.items() if name not in CVXPY_OPTIONS}
        chosen = settings_of(given, [sys.stdout] if verbose else ())
        arrays = _Arrays.of(data)
        cache = {} if solver_cache is None else solver_cache
        solver, earlier = cache.pop(NAME, (None, None))  # it is out of the cache while it may hold half of the edits
        if warm_start and earlier and earlier.A.shape == arrays.A.shape:
            _edit(solver, earlier, arrays)
        else:
            solver = Solver(arrays.model())
        cache[NAME] = solver, arrays
        result = run(solver, chosen, functools.partial(_names, data[settings.PARAM_PROB]))
        warn_if_rough(result)
        answer = {"status": _status(result), "result": result}
        if solution := result.solution:
            eq_dual, ineq_dual = np.split(-solution.duals, [data[self.DIMS].zero])
            answer |= {"value": solution.objective, "primal": solution.x, "eq_dual": eq_dual, "ineq_dual": ineq_dual}
        return answer

    def invert(self, solution: dict[str, Any], inverse_data: Any) -> Solution:
        inverted = super().invert(solution, inverse_data)
        result = solution["result"]
        if inverted.status in settings.SOLUTION_PRESENT:  # CVXPY 1.6 would leave out the constant
            inverted.opt_val = solution["value"] + inverse_data[settings.OFFSET]
        elif result.status == "infeasible" and result.certificate.kind == "farkas":
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            inverted.dual_vars = get_dual_values(0.0 - result.certificate.vector, extract_dual_value, constraints)
        inverted.attr = {
            settings.SOLVE_TIME: result.seconds,
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: result,
        }
        return inverted


def find_conflict(problem: Any, *, time_limit: float = math.inf) -> HostConflict:
    """Constraints and bounds of ``problem`` that cannot all hold. Raises a ValueError unless it is infeasible.

    CVXPY's constraints and variables are whole arrays. The names in the conflict's text tell which entries take part.
    """
    data, _, _ = problem.get_problem_data(NAME)
    stuffed = data[settings.PARAM_PROB]
    own = {each.id: each for each in (*problem.constraints, *problem.variables())}
    rows, columns = ([own.get(part.id) for part in parts for _ in range(part.size)] for parts in _parts(stuffed))
    model = named(_Arrays.of(data).model(), functools.partial(_names, stuffed, own))
    last = problem.solver_stats and problem.solver_stats.extra_stats
    return host_conflict(model, last, rows.__getitem__, columns.__getitem__, time_limit)


class _Arrays(NamedTuple):
    """The arguments of ``build_model``."""

    c: np.ndarray
    A: Any
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray | None
    upper: np.ndarray | None
    Q: Any

    @classmethod
    def of(cls, data: dict[str, Any]) -> "_Arrays":
        """CVXPY's rows are Ax = b, then Ax <= b. CVXPY 1.6 leaves the bounds out of ``data``."""
        b, problem = data[settings.B], data[settings.PARAM_PROB]
        row_lower = np.where(np.arange(b.size) < data[ConicSolver.DIMS].zero, b, -np.inf)
        lower = data.get(settings.LOWER_BOUNDS, problem.lower_bounds)
        upper = data.get(settings.UPPER_BOUNDS, problem.upper_bounds)
        A, P = data[settings.A].tocsc(), data.get(settings.P)
        return cls(data[settings.C], A, row_lower, b, lower, upper, None if P is None else P.tocsc())

    def model(self) -> Model:
        return build_model(**self._asdict() | {"Q": _symmetric(self.Q)})


def _symmetric(P: Any) -> Any:
    return None if P is None else (P + P.T) / 2


def _edit(solver: Solver, earlier: _Arrays, now: _Arrays) -> None:
    """A and Q are sent only if they have changed, as the Solver keeps its factor otherwise."""
    rows, columns = map(np.arange, now.A.shape)
    if not np.array_equal(earlier.c, now.c):
        solver.set_costs(columns, now.c)
    if not (np.array_equal(earlier.row_lower, now.row_lower) and np.array_equal(earlier.row_upper, now.row_upper)):
        solver.set_row_bounds(rows, now.row_lower, now.row_upper)
    if not (np.array_equal(earlier.lower, now.lower) and np.array_equal(earlier.upper, now.upper)):  # type: ignore[arg-type]
        solver.set_bounds(columns, now.lower, now.upper)
    if not _is_stored_alike(earlier.A, now.A) and (changed := (earlier.A != now.A).nonzero())[0].size:
        solver.set_coefficients(changed[0], changed[1], np.asarray(now.A[changed]).ravel())
    if not _is_stored_alike(earlier.Q, now.Q):
        solver.set_Q(_symmetric(now.Q))


def _is_stored_alike(first: Any, second: Any) -> bool:
    if first is None or second is None:
        return first is second
    return all(np.array_equal(getattr(first, part), getattr(second, part)) for part in ("data", "indices", "indptr"))


def _parts(stuffed: Any) -> tuple[list[Any], list[Any]]:
    """The constraints and the variables of CVXPY's final form, in the order of the rows and the columns."""
    return stuffed.constraints, sorted(stuffed.variables, key=lambda variable: stuffed.var_id_to_col[variable.id])


def _names(stuffed: Any, own: dict[int, Any] | None = None) -> tuple[list[str], list[str]]:
    """``own`` has the user's constraints and variables by their ids, for the labels and shapes that CVXPY drops."""
    rows, columns = (
        [name for part in parts for name in _entry_names((own or {}).get(part.id, part), part.size)]
        for parts in _parts(stuffed)
    )
    return rows, columns


def _entry_names(part: Any, size: int) -> list[str]:
    """CVXPY lays an array out column by column."""
    stem = getattr(part, "label", None) or (part.name() if isinstance(part, cvxpy.Variable) else f"constraint{part.id}")
    shape = part.shape if part.size == size else (size,)
    return [f"{stem}[{','.join(map(str, place[::-1]))}]" if place else stem for place in np.ndindex(shape[::-1])]


def _status(result: Result) -> str:
    if result.status == "stalled" and not (result.solution and result.solution.e2 <= NEARLY_OPTIMAL_E2):
        return settings.SOLVER_ERROR
    return STATUSES[result.status]


def _register() -> None:
    """CVXPY has no function that adds a solver to its lists. agppa comes last in each, so no default changes."""
    defines.SOLVER_MAP_CONIC[NAME] = Agppa()
    lists = [defines.CONIC_SOLVERS, defines.INSTALLED_SOLVERS, defines.INSTALLED_CONIC_SOLVERS]
    # skfolio makes its own list when it is imported, which may have been before.
    lists.append(getattr(sys.modules.get("skfolio.optimization.convex._base"), "INSTALLED_SOLVERS", []))
    for names in lists:
        if NAME not in names:
            names.append(NAME)


_register()
