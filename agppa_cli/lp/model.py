"""The linear or convex quadratic program, as the user stated it and as the solver sees it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from agppa_cli.lp.names import Names
from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.lp.products.passes import without_repeated_values
from agppa_cli.lp.sparse import Matrix, as_repeatable, for_kernel
from agppa_cli.lp.vectors import Stowed
from agppa_kernels.runtime.arrays import Mask, Vec

if TYPE_CHECKING:
    from scipy.sparse import csc_array

Form = Literal["primal", "dual"]
BOUNDS = ("row_lower", "row_upper", "lower", "upper")


@dataclass(frozen=True, eq=False)
class Program:
    """min c'x + x'Qx / 2 + offset subject to row_lower <= Ax <= row_upper and lower <= x <= upper.

    A has int32 row indices, in any order within a column, and neither duplicate nor zero entries. A missing bound is
    infinite. All arrays are contiguous and writable, as kernels need, but nothing writes to them. The exceptions are
    the data of a matrix and the bounds, which may be one number that is broadcast. Q is the whole symmetric matrix, or
    None in a linear program.
    """

    A: Matrix
    c: Vec
    row_lower: Vec
    row_upper: Vec
    lower: Vec
    upper: Vec
    offset: float = 0.0
    Q: Matrix | None = None

    @property
    def pattern(self) -> Matrix:
        """A matrix with the shape and the nonzero places of A, for those who need no values."""
        return self.A

    @cached_property
    def coupling(self) -> Coupling:
        """A, for products."""
        return Coupling(self.A.columns, self.A.shape[0], transposed=True)

    @property
    def pass_work(self) -> int:
        """The work of one product with A, one with A', and their vectors."""
        return 2 * self.pattern.nnz + sum(self.pattern.shape)

    @property
    def stacked(self) -> "Program":
        """The linear program with the further rows Qx = 0. Its rays are those of this program."""
        return self if self.Q is None else self._with_rows_of_q  # caching itself would delay freeing a linear program

    @cached_property
    def _with_rows_of_q(self) -> "Program":
        assert self.Q is not None
        lower, upper = (np.append(bounds, np.zeros(self.c.size)) for bounds in (self.row_lower, self.row_upper))
        return Program(self.A.above(self.Q), self.c, lower, upper, self.lower, self.upper, self.offset)

    @property
    def curved(self) -> Mask:
        """The columns that Q touches."""
        return np.zeros(self.c.size, bool) if self.Q is None else np.diff(self.Q.indptr) > 0

    @property
    def known_costs(self) -> Vec:
        """The gradient where it is the same for all x. Elsewhere it is NaN, so that no comparison with it holds."""
        return self.c if self.Q is None else np.where(self.curved, np.nan, self.c)

    def gradient(self, x: Vec) -> Vec:
        """c + Qx"""
        return self.c if self.Q is None else self.c + self.Q.times(x)

    def tangent(self, x: Vec) -> "Program":
        """The linear program whose costs are the gradient at x."""
        return self if self.Q is None else replace(self, c=self.gradient(x), Q=None)

    def origin(self) -> "Point":
        return Point(np.zeros(self.c.size), np.zeros(self.row_lower.size))  # which take no memory until written


class Point(NamedTuple):
    """Column values and row duals of a Program: y_i > 0 at a lower bound, and reduced costs are c + Qx - A'y."""

    x: Vec
    y: Vec


class StowedPoint(NamedTuple):
    """A point that is kept for later, in less memory if most of it is 0."""

    x: Stowed
    y: Stowed

    @classmethod
    def of(cls, point: Point) -> "StowedPoint":
        return cls(*map(Stowed.of, point))

    def whole(self) -> Point:
        return Point(self.x.whole(), self.y.whole())


class _SciPyOnRequest:
    """A field that takes a Matrix or a SciPy array, and always gives a SciPy array. It may be None if ``optional``."""

    def __init__(self, name: str, optional: bool = False) -> None:
        self._name = name
        self._optional = optional

    def __get__(self, model: "Model | None", _: type) -> "csc_array | None":
        if model is None and self._optional:
            return None
        if model is None:
            raise AttributeError(self._name)  # which tells ``dataclass`` that the field has no default
        if isinstance(held := vars(model)[self._name], Matrix):
            vars(model)[self._name] = held.to_scipy()
        return vars(model)[self._name]

    def __set__(self, model: "Model", matrix: "Matrix | csc_array | None") -> None:
        vars(model)[self._name] = matrix


@dataclass(frozen=True, eq=False)
class Model:
    """Minimise or maximise c'x + x'Qx / 2 + offset under the constraints of a Program, with names.

    c and Q are as the user wrote them. Q is the whole symmetric matrix, or None in a linear program.
    """

    if TYPE_CHECKING:
        A: csc_array
    else:
        A: "csc_array" = _SciPyOnRequest("A")
    c: Vec
    row_lower: Vec
    row_upper: Vec
    lower: Vec
    upper: Vec
    row_names: Names
    column_names: Names
    offset: float = 0.0
    maximize: bool = False
    name: str = ""
    warnings: tuple[str, ...] = ()  # the doubts about the file that it was read from
    if TYPE_CHECKING:
        Q: csc_array | None = None
    else:
        Q: "csc_array | None" = _SciPyOnRequest("Q", optional=True)
    integers: Mask | None = None  # the columns that a file declared integer, if any. They are solved as continuous

    @property
    def is_relaxation(self) -> bool:
        return self.integers is not None and bool(self.integers.any())

    @property
    def hessian(self) -> Matrix | None:
        """Q, without the import of SciPy."""
        return None if (held := vars(self)["Q"]) is None else Matrix.of(held)

    def objective_at(self, x: Vec) -> float:
        curvature = 0.0 if (Q := self.hessian) is None else x @ Q.times(x)
        return float(self.c @ x + curvature / 2 + self.offset)

    @property
    def matrix(self) -> Matrix:
        """A, without the import of SciPy."""
        return Matrix.of(vars(self)["A"])

    def with_fields(self, **changes: Any) -> "Model":
        """What ``dataclasses.replace`` gives, without the import of SciPy."""
        return Model(**vars(self) | changes)

    @property
    def sense(self) -> float:
        """The factor between this model's objective and duals and those of its minimisation."""
        return -1.0 if self.maximize else 1.0

    @property
    def m_I(self) -> int:
        """The number of rows that are not equalities."""
        return int(np.count_nonzero(self.row_lower != self.row_upper))

    @property
    def m_E(self) -> int:
        """The number of equalities."""
        return self.row_lower.size - self.m_I

    @property
    def n_b(self) -> int:
        """The number of columns with a finite bound."""
        return int(np.count_nonzero(np.isfinite(self.lower) | np.isfinite(self.upper)))

    @property
    def natural_form(self) -> Form:
        """The paper's choice: the form whose inner problem has the fewer bounds."""
        return "primal" if self.m_I > self.n_b else "dual"

    def lean(self) -> "Model":
        """The same model in less memory if it is large, and has entries or bounds all alike or numbered names."""
        A = without_repeated_values(self.matrix)
        bounds = {name: as_repeatable(getattr(self, name)) for name in BOUNDS}
        return self.with_fields(A=A, row_names=self.row_names.lean(), column_names=self.column_names.lean(), **bounds)

    def minimization(self) -> Program:
        c = for_kernel(-self.c if self.maximize else self.c)
        Q = self.hessian
        Q = Q.with_values(-Q.data) if Q and self.maximize else Q
        row_lower, row_upper, lower, upper = (as_repeatable(getattr(self, name)) for name in BOUNDS)
        return Program(self.matrix, c, row_lower, row_upper, lower, upper, self.sense * self.offset, Q)
