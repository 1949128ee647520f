"""``linprog`` with the arguments, status codes and result fields of ``scipy.optimize.linprog``."""

import dataclasses
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult, OptimizeWarning

from agppa_cli.adapters.options import FIELDS, translate
from agppa_cli.api import build_model, solve
from agppa_cli.api.incremental import Solver
from agppa_cli.lp.building.arguments import finite_vector, own_matrix, real_array
from agppa_cli.lp.model import Model
from agppa_cli.lp.residuals import supported
from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Progress, Result, Solution, Status
from agppa_cli.solver.simplex.forecast import is_tiny
from agppa_kernels.runtime.arrays import Vec

STATUS_CODES: dict[Status, int] = {
    "optimal": 0,
    "time_limit": 1,
    "iteration_limit": 1,
    "interrupted": 1,
    "infeasible": 2,
    "unbounded": 3,
    "infeasible_or_unbounded": 4,
    "stalled": 4,
}
DEFAULTS, BY_PIVOTS = Options(), Options(inner="simplex")
Callback = Callable[[Any], bool | None]
CONSTRAINT_FIELDS = ("ineqlin", "eqlin", "lower", "upper")


@dataclasses.dataclass(frozen=True, kw_only=True)
class Intermediate(Progress):
    """What the callback gets: a Progress that also has the fields that SciPy gives to its callbacks."""

    x: Vec
    slack: Vec
    con: Vec
    phase: int = 2
    status: int = 0
    success: bool = False
    message: str = "The solve is under way."

    @property
    def fun(self) -> float:
        return self.objective

    @property
    def nit(self) -> int:
        return self.iterations

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str | None = None,
    callback: Callback | None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> OptimizeResult:
    """Minimise c'x subject to A_ub x <= b_ub, A_eq x = b_eq and the bounds.

    ``options`` takes the fields of Options, and SciPy's ``maxiter``. ``x0`` is a warm start, and ``callback`` gets an
    Intermediate. ``method`` and the option ``disp`` are accepted and ignored, so that existing calls run unchanged.
    """
    if integrality is not None and np.any(integrality):
        raise ValueError("integrality must be all 0: agppa has no integer variables")
    costs = _squeezed("c", c)
    inequalities, upper_sides = _rows("A_ub", A_ub, "b_ub", b_ub, costs.size)
    equalities, equal_sides = _rows("A_eq", A_eq, "b_eq", b_eq, costs.size)
    lower, upper = _bounds(bounds, costs.size)
    sides = np.concatenate([upper_sides, equal_sides])
    model = build_model(
        costs,
        inequalities.above(equalities) if equal_sides.size else inequalities,
        row_lower=np.concatenate([np.full(upper_sides.size, -np.inf), equal_sides]),
        row_upper=sides,
        lower=lower,
        upper=upper,
    )
    start = None if x0 is None else _squeezed("x0", x0, costs.size)
    chosen = _options(options) if options else DEFAULTS
    if start is None and not callback and _suits_pivots(model, chosen):
        result = Solver(model, dataclasses.replace(chosen, inner="simplex") if options else BY_PIVOTS).solve()
    else:
        hooks, told = _watching(callback, model, sides, upper_sides.size) if callback else (None, None)
        result = solve(model, chosen, callback=told, warm_start=start, hooks=hooks)
    return _optimize_result(model, result, sides, upper_sides.size)


def _suits_pivots(model: Model, options: Options) -> bool:
    """Pivots alone are quickest on a tiny model, unless the caller's options are meant for another method."""
    return options.allows_pivots and options.max_iter is None and is_tiny(model.minimization())


def _watching(callback: Callback, model: Model, sides: Vec, inequalities: int) -> tuple[Hooks, Callback]:
    """The hooks that pass on each point, and the callback for ``solve``."""
    latest = [np.zeros(model.c.size)]

    def told(progress: Progress) -> bool | None:
        x = latest[0].copy()
        slack, con = np.split(sides - model.matrix.times(x), [inequalities])
        return callback(Intermediate(**vars(progress), x=x, slack=slack, con=con))

    return Hooks(point=lambda x: latest.__setitem__(0, x)), told


def _squeezed(argument: str, value: ArrayLike, size: int | None = None) -> Vec:
    """SciPy takes a number, a row or a column for a vector."""
    return finite_vector(argument, np.atleast_1d(real_array(argument, value).squeeze()), size)


def _rows(matrix_name: str, A: Any, side_name: str, b: ArrayLike | None, columns: int) -> tuple[Matrix, Vec]:
    if A is None and b is None:
        return Matrix.without_rows(columns), np.empty(0)
    matrix = Matrix.without_rows(columns) if A is None else own_matrix(matrix_name, A, columns)
    sides = _squeezed(side_name, [] if b is None else b)
    if sides.size != matrix.shape[0]:
        raise ValueError(
            f"{side_name} must have an entry per row of {matrix_name}: {matrix.shape[0]}, not {sides.size}"
        )
    return matrix, sides


def _bounds(bounds: Any, columns: int) -> tuple[Vec, Vec]:
    """One pair (lower, upper) for all columns or a pair for each, with None or NaN for no bound."""
    if isinstance(bounds, Bounds):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    pairs = real_array("bounds", () if bounds is None else bounds)
    if pairs.size == 0:
        return np.zeros(columns), np.full(columns, np.inf)
    absent = np.isnan(pairs)
    if pairs.shape not in ((2,), (1, 2), (2, 1), (columns, 2)):
        raise ValueError(f"bounds must be one pair or have shape ({columns}, 2), not shape {pairs.shape}")
    pairs = np.where(absent.reshape(-1, 2), (-np.inf, np.inf), pairs.reshape(-1, 2))
    lower, upper = np.broadcast_to(pairs, (columns, 2)).T
    return lower, upper


def _options(given: Mapping[str, Any]) -> Options:
    """An option that is ignored gets a warning, as in SciPy."""
    values, ignored = translate({name: value for name, value in given.items() if name != "disp"}, FIELDS)
    for text in ignored:
        warnings.warn(f"agppa: {text}", OptimizeWarning, stacklevel=3)
    return Options(**values)


def _optimize_result(model: Model, result: Result, sides: Vec, inequalities: int) -> OptimizeResult:
    solution = result.solution
    parts = _parts(model, solution, sides, inequalities) if solution else [(None, None)] * len(CONSTRAINT_FIELDS)
    constraints = {
        name: OptimizeResult(residual=residual, marginals=marginals)
        for name, (residual, marginals) in zip(CONSTRAINT_FIELDS, parts, strict=True)
    }
    return OptimizeResult(
        x=solution.x if solution else None,
        fun=solution.objective if solution else None,
        slack=constraints["ineqlin"].residual,
        con=constraints["eqlin"].residual,
        success=result.status == "optimal",
        status=STATUS_CODES[result.status],
        message=result.message,
        nit=result.iterations,
        crossover_nit=0,
        **constraints,
    )


def _parts(model: Model, solution: Solution, sides: Vec, inequalities: int) -> list[tuple[Any, Any]]:
    """The residuals and marginals of CONSTRAINT_FIELDS."""
    slack = sides - solution.activities
    duals = solution.duals
    bound_duals = supported(solution.reduced_costs, model.lower, model.upper)
    return [
        (slack[:inequalities], duals[:inequalities]),
        (slack[inequalities:], duals[inequalities:]),
        (solution.x - model.lower, np.maximum(bound_duals, 0.0)),
        (model.upper - solution.x, np.minimum(bound_duals, 0.0)),
    ]
