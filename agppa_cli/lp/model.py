"""The linear program, as the user stated it and as the solver sees it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from agppa_cli.lp.coupling import Coupling
from agppa_cli.lp.matrices import without_repeated_values
from agppa_cli.lp.names import Names
from agppa_cli.lp.sparse import Matrix
from agppa_kernels.runtime.arrays import Vec

if TYPE_CHECKING:
    from scipy.sparse import csc_array

Form = Literal["primal", "dual"]


@dataclass(frozen=True, eq=False)
class Program:
    """min c'x + offset subject to row_lower <= Ax <= row_upper and lower <= x <= upper.

    A has int32 indices, in any order within a column, and neither duplicate nor zero entries. A missing bound is
    infinite. All arrays are contiguous and writable, as kernels need, but nothing writes to them. The exception is
    the data of a matrix from ``without_repeated_values``.
    """

    A: Matrix
    c: Vec
    row_lower: Vec
    row_upper: Vec
    lower: Vec
    upper: Vec
    offset: float = 0.0

    @property
    def pattern(self) -> Matrix:
        """A matrix with the shape and the nonzero places of A, for those who need no values."""
        return self.A

    @cached_property
    def coupling(self) -> Coupling:
        """A, for products."""
        return Coupling(self.A.columns, self.A.shape[0], transposed=True)

    def origin(self) -> "Point":
        return Point(np.zeros(self.c.size), np.zeros(self.row_lower.size))  # which take no memory until written


class Point(NamedTuple):
    """Column values and row duals of a Program: y_i > 0 at a row's lower bound, and reduced costs are c - A'y."""

    x: Vec
    y: Vec


class _SciPyOnRequest:
    """A field that takes a Matrix or a SciPy array, and always gives a SciPy array."""

    def __get__(self, model: "Model | None", _: type) -> "csc_array":
        if model is None:
            raise AttributeError("A")  # which tells ``dataclass`` that the field has no default
        if isinstance(held := vars(model)["A"], Matrix):
            vars(model)["A"] = held.to_scipy()
        return vars(model)["A"]

    def __set__(self, model: "Model", matrix: "Matrix | csc_array") -> None:
        vars(model)["A"] = matrix


@dataclass(frozen=True, eq=False)
class Model:
    """Minimise or maximise c'x + offset under the constraints of a Program, with names. c is as the user wrote it."""

    if TYPE_CHECKING:
        A: csc_array
    else:
        A: "csc_array" = _SciPyOnRequest()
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
        """The same model in less memory if it is large and its entries are all alike."""
        return self.with_fields(A=without_repeated_values(self.matrix))

    def minimization(self) -> Program:
        c = -self.c if self.maximize else self.c
        return Program(self.matrix, c, self.row_lower, self.row_upper, self.lower, self.upper, self.sense * self.offset)
