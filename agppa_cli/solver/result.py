"""What a solve reports, while it runs and when it ends."""

from dataclasses import dataclass, field
from typing import Literal

from agppa_cli.lp.basis import Ranges, Statuses
from agppa_cli.lp.certificates import Certificate
from agppa_cli.lp.model import Form
from agppa_cli.lp.names import Names
from agppa_cli.lp.residuals import Residuals
from agppa_kernels.runtime.arrays import Vec

Status = Literal[
    "optimal",
    "time_limit",
    "iteration_limit",
    "stalled",
    "interrupted",
    "infeasible",
    "unbounded",
    "infeasible_or_unbounded",
]
ROUGH_PRICES = "Single values and prices may be rough: pass {} for accurate ones."  # with the caller's words for 1e-8


@dataclass(frozen=True)
class Progress:
    """The latest measured point of a running solve. All numbers are finite."""

    seconds: float
    steps: int  # proximal steps finished
    iterations: int  # of the inner solvers, added up
    passes: float  # work, in units of one product with A and one with A'
    inner: str  # the method at work
    sigma: float  # 0 for a method that has none
    objective: float  # in the model's sense, constant included
    residuals: Residuals
    pivots: int = 0

    @property
    def e2(self) -> float:
        return self.residuals.e2


@dataclass(frozen=True, eq=False)
class Solution:
    """A point of the user's model, measured on it. Duals have the signs of HiGHS: reduced_costs = c - A'duals."""

    x: Vec
    duals: Vec
    reduced_costs: Vec
    activities: Vec
    objective: float  # in the model's sense, constant included
    residuals: Residuals
    basis: Statuses | None = None  # of an optimal vertex
    ranges: Ranges | None = None  # if they were asked for
    # Those of the model that was solved, by which a warm start is matched to a changed one.
    row_names: Names | None = field(default=None, repr=False)
    column_names: Names | None = field(default=None, repr=False)
    exact: bool = False  # whether it is a vertex, or under a quadratic objective the solution of its active set
    rough: bool = False  # whether it is optimal, but neither exact nor accurate to 1e-8

    @property
    def e2(self) -> float:
        return self.residuals.e2


@dataclass(frozen=True, eq=False)
class Result:
    """How a solve ended. An infeasible or unbounded model has a certificate; any other has its best solution."""

    status: Status
    solution: Solution | None
    certificate: Certificate | None
    message: str  # one sentence on why the solve ended; it may hold names from the model
    form: Form
    inner: dict[str, float]  # seconds by method, in the order that they first ran
    steps: int
    iterations: int
    passes: float
    seconds: float  # without compiling and loading kernels
    pivots: int = 0  # changes of the basis
    warnings: tuple[str, ...] = ()  # of reading the model, and of a command's run
    unused_seconds: float = 0.0  # the part of ``seconds`` that went to methods that did not finish

    @property
    def vertex(self) -> bool:
        return self.solution is not None and self.solution.basis is not None
