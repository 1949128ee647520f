"""A model that can be edited in place.

Every edit checks all its arguments, and then takes effect by one assignment. So an error or a Ctrl-C leaves the model
as it was, or with the whole edit.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agppa_cli.lp.building.arguments import (
    Entries,
    bound_vector,
    finite_vector,
    index_vector,
    matrix_entries,
    real_array,
)
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_cli.lp.sparse import Matrix
from agppa_kernels.runtime.arrays import Int32, Int64, Mask, Vec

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


class _Side(NamedTuple):
    """The columns or the rows. The arrays have room at the end, in which an edit can prepare more of them."""

    prefix: str  # of the names of new ones
    size: int
    room: Vec  # with the rows COSTS, LOWER and UPPER
    identity_room: Int64
    issued: int  # identities
    names: Names  # of the first ones; the others get theirs when the model is next needed
    first_names: "_FirstNames"
    next_name: int

    @classmethod
    def of(cls, prefix: str, names: Names, costs: Vec, lower: Vec, upper: Vec) -> "_Side":
        size = costs.size
        room = np.array([costs, lower, upper], float)
        return cls(prefix, size, room, np.arange(size), size, names, _FirstNames(names), size)

    @property
    def numbers(self) -> Vec:
        return self.room[:, : self.size]

    @property
    def identities(self) -> Int64:
        return self.identity_room[: self.size]

    def set_bounds(self, argument: str, places: ArrayLike, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        indices = index_vector(argument, places, self.size)
        self.room[LOWER:, indices] = _bounds(lower, upper, indices.size)

    def extended(self, costs: Vec, lower: Vec, upper: Vec) -> "_Side":
        start = self.size
        stop = self.size + costs.size
        issued = self.issued + costs.size
        room = self.room
        identity_room = self.identity_room
        if stop > identity_room.size:
            room = np.hstack((self.numbers, np.empty((3, stop))))
            identity_room = np.append(self.identities, np.empty(stop, np.int64))
        room[:, start:stop] = costs, lower, upper
        identity_room[start:stop] = np.arange(self.issued, issued)
        return self._replace(size=stop, room=room, identity_room=identity_room, issued=issued)

    def named(self) -> "_Side":
        """New ones get names that have never been in the model, so that matching a result by name stays right."""
        new = list[str]()
        number = self.next_name
        while len(self.names) + len(new) < self.size:
            if (name := f"{self.prefix}{number}") not in self.first_names.as_set:
                new.append(name)
            number += 1
        if not new:
            return self
        return self._replace(names=Names(self.names.packed + Names.of(new).packed, self.size), next_name=number)

    def part(self, kept: Mask) -> "_Side":
        if kept.all():
            return self
        names = Names.of(name for name, stays in zip(self.names, kept.tolist(), strict=True) if stays)
        room = np.ascontiguousarray(self.numbers[:, kept])
        return self._replace(size=len(names), room=room, identity_room=self.identities[kept], names=names)


class _FirstNames:
    def __init__(self, names: Names) -> None:
        self._names = names

    @cached_property
    def as_set(self) -> set[str]:
        return set(self._names)


def _bounds(lower: ArrayLike | None, upper: ArrayLike | None, size: int) -> tuple[Vec, Vec]:
    return bound_vector("lower", lower, size, -np.inf), bound_vector("upper", upper, size, np.inf)


class _Waiting(NamedTuple):
    """Appended entries, which join the matrix in one pass when the model is next needed."""

    entries: Entries
    earlier: "_Waiting | None"


class _Version(NamedTuple):
    """All that changes when a row or a column comes or goes."""

    model: Model  # without the waiting entries. Its vectors are views of the sides', if ``identities`` is there
    columns: _Side
    rows: _Side
    waiting: _Waiting | None = None
    identities: Identities | None = None


class EditableModel:
    def __init__(self, model: Model) -> None:
        columns = _Side.of("x", model.column_names, model.c, model.lower, model.upper)
        rows = _Side.of("r", model.row_names, np.zeros(model.row_lower.size), model.row_lower, model.row_upper)
        self._now = _Version(_copied(model), columns, rows)

    def __getstate__(self) -> tuple[Any, ...]:
        """Views would come apart in a copy or a pickle, so those are made from the model as edited."""
        model = self.current()[0]
        return model, *((side.first_names, side.next_name) for side in (self._now.columns, self._now.rows))

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        model, *namings = state
        now = EditableModel(model)._now
        columns, rows = (
            side._replace(first_names=first_names, next_name=next_name)
            for side, (first_names, next_name) in zip((now.columns, now.rows), namings, strict=True)
        )
        self._now = now._replace(columns=columns, rows=rows)

    def current(self) -> tuple[Model, Identities]:
        """Later edits change the model's vectors. Both objects are new once a row or a column has come or gone."""
        if self._now.identities is None:
            self._now = _assembled(self._now)
        assert self._now.identities is not None
        return self._now.model, self._now.identities

    def copy(self) -> Model:
        return _copied(self.current()[0])

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        indices = index_vector("columns", columns, self._now.columns.size)
        values = real_array("costs", costs)
        values = finite_vector("costs", values if values.ndim else np.full(indices.size, values), indices.size)
        self._now.columns.room[COSTS, indices] = values

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        self._now.columns.set_bounds("columns", columns, lower, upper)

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        self._now.rows.set_bounds("rows", rows, lower, upper)

    def add_columns(self, c: ArrayLike, A: Any, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        now = self._now
        costs = finite_vector("c", c)
        entries = matrix_entries("A", A, now.rows.size, costs.size)
        columns = now.columns.extended(costs, *_bounds(lower, upper, costs.size))
        waiting = _Waiting(entries._replace(columns=entries.columns + now.columns.size), now.waiting)
        self._now = _Version(now.model, columns, now.rows, waiting)

    def add_rows(self, A: Any, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        now = self._now
        entries = matrix_entries("A", A, None, now.columns.size)
        rows = now.rows.extended(np.zeros(entries.height), *_bounds(lower, upper, entries.height))
        waiting = _Waiting(entries._replace(rows=entries.rows + now.rows.size), now.waiting)
        self._now = _Version(now.model, now.columns, rows, waiting)

    def delete_columns(self, columns: ArrayLike) -> None:
        self._keep(_others("columns", columns, self._now.columns.size), np.ones(self._now.rows.size, bool))

    def delete_rows(self, rows: ArrayLike) -> None:
        self._keep(np.ones(self._now.columns.size, bool), _others("rows", rows, self._now.rows.size))

    def _keep(self, columns: Mask, rows: Mask) -> None:
        model = self.current()[0]
        Q = model.hessian and model.hessian.principal(columns)
        integers = None if model.integers is None else model.integers[columns]
        model = model.with_fields(A=model.matrix.part(rows, columns), Q=Q if Q and Q.nnz else None, integers=integers)
        self._now = _Version(model, self._now.columns.part(columns), self._now.rows.part(rows))


def _copied(model: Model) -> Model:
    vectors = {name: getattr(model, name).copy() for name in ("c", "lower", "upper", "row_lower", "row_upper")}
    integers = None if model.integers is None else model.integers.copy()
    Q = model.hessian and model.hessian.copy()
    return model.with_fields(A=model.matrix.copy(), Q=Q, integers=integers, **vectors)


def _assembled(now: _Version) -> _Version:
    columns = now.columns.named()
    rows = now.rows.named()
    A = now.model.matrix
    Q = now.model.hessian
    integers = now.model.integers
    n = columns.size
    if now.waiting:
        A = A.joined(Matrix.of_entries(*_all_entries(now.waiting), (rows.size, n)), 0)
    if Q and Q.shape[1] < n:
        Q = Matrix(Q.data, Q.indices, np.pad(Q.indptr, (0, n - Q.shape[1]), mode="edge"), n)
    if integers is not None:
        integers = np.pad(integers, (0, n - integers.size))
    c, lower, upper = columns.numbers
    _, row_lower, row_upper = rows.numbers
    vectors = {"c": c, "lower": lower, "upper": upper, "row_lower": row_lower, "row_upper": row_upper}
    names = {"column_names": columns.names, "row_names": rows.names}
    model = now.model.with_fields(A=A, Q=Q, integers=integers, **vectors, **names)
    return _Version(model, columns, rows, None, Identities(columns.identities, rows.identities))


def _all_entries(waiting: _Waiting | None) -> tuple[Int32, Int32, Vec]:
    parts = []
    while waiting:
        parts.append(waiting.entries[:3])
        waiting = waiting.earlier
    rows, columns, values = map(np.concatenate, zip(*reversed(parts), strict=True))
    return rows, columns, values


def _others(argument: str, places: ArrayLike, size: int) -> Mask:
    kept = np.ones(size, bool)
    kept[index_vector(argument, places, size)] = False
    return kept
