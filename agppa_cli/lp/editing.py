"""A model that can be edited in place. Every edit checks all its arguments before it changes anything."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agppa_cli.lp.arguments import Entries, bound_vector, finite_vector, index_vector, matrix_entries, real_array
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_cli.lp.sparse import Matrix
from agppa_kernels.runtime.arrays import Int64, Mask, Vec

COSTS, LOWER, UPPER = range(3)


class Identities(NamedTuple):
    """A number for each column and each row. They rise, and no number is given out twice."""

    columns: Int64
    rows: Int64

    def places_in(self, earlier: "Identities") -> tuple[Int64, Int64]:
        """Where the columns, and the rows, stood that were there earlier. The others all come after them."""
        return _places(self.columns, earlier.columns), _places(self.rows, earlier.rows)


def _places(now: Int64, earlier: Int64) -> Int64:
    return earlier.searchsorted(now[: now.searchsorted(earlier[-1], "right") if earlier.size else 0])


class _Side:
    """The columns or the rows, with room at the end for more."""

    def __init__(self, prefix: str, names: Names, costs: Vec, lower: Vec, upper: Vec) -> None:
        self.size = self._issued = self._next_name = costs.size
        self._numbers, self._identities = np.array([costs, lower, upper], float), np.arange(self.size)
        self._prefix, self._names, self._new_names = prefix, names, list[str]()
        self._taken: set[str] | None = None  # the names at the start; later ones cannot repeat

    @property
    def numbers(self) -> Vec:
        """A view with the rows COSTS, LOWER and UPPER."""
        return self._numbers[:, : self.size]

    @property
    def identities(self) -> Int64:
        return self._identities[: self.size]

    @property
    def names(self) -> Names:
        if self._new_names:
            self._names, self._new_names = Names(self._names.packed + Names.of(self._new_names).packed, self.size), []
        return self._names

    def set_bounds(self, argument: str, places: ArrayLike, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        indices = index_vector(argument, places, self.size)
        self._numbers[LOWER, indices], self._numbers[UPPER, indices] = _bounds(lower, upper, indices.size)

    def append(self, costs: Vec, lower: Vec, upper: Vec) -> None:
        start, stop = self.size, self.size + costs.size
        if stop > self._identities.size:
            self._numbers = np.hstack((self.numbers, np.empty((3, stop))))
            self._identities = np.append(self.identities, np.empty(stop, np.int64))
        self._numbers[:, start:stop] = costs, lower, upper
        self._identities[start:stop] = np.arange(self._issued, self._issued + costs.size)
        self._new_names += [self._new_name() for _ in range(costs.size)]
        self.size, self._issued = stop, self._issued + costs.size

    def keep(self, kept: Mask) -> None:
        self._names_at_start()
        names = Names.of(name for name, stays in zip(self.names, kept.tolist(), strict=True) if stays)
        self._numbers, self._identities = np.ascontiguousarray(self.numbers[:, kept]), self.identities[kept]
        self._names, self.size = names, len(names)

    def _new_name(self) -> str:
        """A name that has never been in the model, so that matching an earlier result by name stays right."""
        while True:
            name, self._next_name = f"{self._prefix}{self._next_name}", self._next_name + 1
            if name not in self._names_at_start():
                return name

    def _names_at_start(self) -> set[str]:
        if self._taken is None:
            self._taken = set(self._names)
        return self._taken


def _bounds(lower: ArrayLike | None, upper: ArrayLike | None, size: int) -> tuple[Vec, Vec]:
    return bound_vector("lower", lower, size, -np.inf), bound_vector("upper", upper, size, np.inf)


class EditableModel:
    """Appended entries wait in a list, and join the matrix in one pass when the model is next needed."""

    def __init__(self, model: Model) -> None:
        self._template = model.with_fields(A=model.matrix.copy(), Q=model.hessian and model.hessian.copy())
        self._columns = _Side("x", model.column_names, model.c, model.lower, model.upper)
        self._rows = _Side("r", model.row_names, np.zeros(model.row_lower.size), model.row_lower, model.row_upper)
        self._waiting: list[Entries] = []
        self._settled: tuple[Model, Identities] | None = None

    def current(self) -> tuple[Model, Identities]:
        """Later edits change the model's vectors. Both objects are new once a row or a column has come or gone."""
        if self._settled is None:
            self._template = self._assembled(self._template.matrix, self._template.hessian)
            self._settled = self._template, Identities(self._columns.identities, self._rows.identities)
        return self._settled

    def copy(self) -> Model:
        model = self.current()[0]
        vectors = {name: getattr(model, name).copy() for name in ("c", "lower", "upper", "row_lower", "row_upper")}
        return model.with_fields(A=model.matrix.copy(), Q=model.hessian and model.hessian.copy(), **vectors)

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        indices, values = index_vector("columns", columns, self._columns.size), real_array("costs", costs)
        values = finite_vector("costs", values if values.ndim else np.full(indices.size, values), indices.size)
        self._columns.numbers[COSTS, indices] = values

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        self._columns.set_bounds("columns", columns, lower, upper)

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        self._rows.set_bounds("rows", rows, lower, upper)

    def add_columns(self, c: ArrayLike, A: Any, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        costs = finite_vector("c", c)
        entries, bounds = matrix_entries("A", A, self._rows.size, costs.size), _bounds(lower, upper, costs.size)
        self._waiting.append(entries._replace(columns=entries.columns + self._columns.size))
        self._columns.append(costs, *bounds)
        self._settled = None

    def add_rows(self, A: Any, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        entries = matrix_entries("A", A, None, self._columns.size)
        bounds = _bounds(lower, upper, entries.height)
        self._waiting.append(entries._replace(rows=entries.rows + self._rows.size))
        self._rows.append(np.zeros(entries.height), *bounds)
        self._settled = None

    def delete_columns(self, columns: ArrayLike) -> None:
        self._keep(_others("columns", columns, self._columns.size), np.ones(self._rows.size, bool))

    def delete_rows(self, rows: ArrayLike) -> None:
        self._keep(np.ones(self._columns.size, bool), _others("rows", rows, self._rows.size))

    def _keep(self, columns: Mask, rows: Mask) -> None:
        model = self.current()[0]
        A, Q = model.matrix.part(rows, columns), model.hessian and model.hessian.principal(columns)
        for side, kept in ((self._columns, columns), (self._rows, rows)):
            if not kept.all():
                side.keep(kept)
        self._template, self._settled = model.with_fields(A=A, Q=Q if Q and Q.nnz else None), None

    def _assembled(self, A: Matrix, Q: Matrix | None) -> Model:
        m, n = self._rows.size, self._columns.size
        if self._waiting:
            rows, columns, values = map(np.concatenate, list(zip(*self._waiting, strict=True))[:3])
            A, self._waiting = A.joined(Matrix.of_entries(rows, columns, values, (m, n)), 0), []
        if Q and Q.shape[1] < n:
            Q = Matrix(Q.data, Q.indices, np.pad(Q.indptr, (0, n - Q.shape[1]), mode="edge"), n)
        (c, lower, upper), (_, row_lower, row_upper) = self._columns.numbers, self._rows.numbers
        vectors = {"c": c, "lower": lower, "upper": upper, "row_lower": row_lower, "row_upper": row_upper}
        names = {"column_names": self._columns.names, "row_names": self._rows.names}
        return self._template.with_fields(A=A, Q=Q, **vectors, **names)


def _others(argument: str, places: ArrayLike, size: int) -> Mask:
    kept = np.ones(size, bool)
    kept[index_vector(argument, places, size)] = False
    return kept
