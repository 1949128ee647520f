"""A model that can be edited in place.

Every edit checks all its arguments, and then takes effect by one assignment. So an error or a Ctrl-C leaves the model
as it was, or with the whole edit.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from agppa_cli.lp.building.arguments import (
    Entries,
    finite_number,
    finite_numbers,
    finite_vector,
    matrix_entries,
    symmetric_matrix,
    truth_value,
)
from agppa_cli.lp.building.naming import NameSource
from agppa_cli.lp.building.sides import Indices, NewBounds, Side
from agppa_cli.lp.model import Model
from agppa_cli.lp.sparse import Matrix, new_starts
from agppa_kernels.editing import merge_entries
from agppa_kernels.runtime.arrays import Int64, Mask
from agppa_kernels.sparse import Rows


class Identities(NamedTuple):
    """A number for each column and each row. They rise, and no number is given out twice."""

    columns: Int64
    rows: Int64
    coefficient_edits: int  # how often single entries of A have been set

    def places_in(self, earlier: "Identities") -> tuple[Int64, Int64]:
        """Where the columns, and the rows, stood that were there earlier. The others all come after them."""
        return _places(self.columns, earlier.columns), _places(self.rows, earlier.rows)


def _places(now: Int64, earlier: Int64) -> Int64:
    if 0 < earlier.size <= now.size and now[earlier.size - 1] == earlier[-1]:  # so none has gone
        return np.arange(earlier.size)
    return earlier.searchsorted(now[: now.searchsorted(earlier[-1], "right") if earlier.size else 0])


class Revision(NamedTuple):
    """Counts of edits. While a count stays the same, so does its part of the model."""

    matrix: int = 0  # A, with its shape
    hessian: int = 0  # the Q of the minimisation, with its shape, so a change of the sense counts


class _Waiting(NamedTuple):
    """Entries that reach the matrix in one pass when the model is next needed."""

    entries: Entries
    earlier: "_Waiting | None"


class _Version(NamedTuple):
    """All that an edit can change, other than costs and bounds."""

    model: Model  # without the waiting entries. Its vectors are views of the sides', if ``identities`` is there
    columns: Side
    rows: Side
    appended: _Waiting | None = None  # the entries of new rows and columns
    overwritten: _Waiting | None = None  # those that replace others, appended or not
    identities: Identities | None = None
    revision: Revision = Revision()
    coefficient_edits: int = 0

    def with_new_matrix(self, **changes: Any) -> "_Version":
        resizes_q = "columns" in changes and changes["columns"] is not self.columns
        revision = Revision(self.revision.matrix + 1, self.revision.hessian + resizes_q)
        return self._replace(identities=None, revision=revision, **changes)

    def with_new_hessian(self, **fields: Any) -> "_Version":
        revision = Revision(self.revision.matrix, self.revision.hessian + 1)
        return self._replace(model=self.model.with_fields(**fields), revision=revision)


class EditableModel:
    def __init__(self, model: Model) -> None:
        columns = Side.of("columns", "x", model.column_names, model.c, model.lower, model.upper)
        rows = Side.of("rows", "r", model.row_names, np.zeros(model.row_lower.size), model.row_lower, model.row_upper)
        self._now = _Version(_copied(model), columns, rows)

    def __getstate__(self) -> tuple[Any, ...]:
        """Views would come apart in a copy or a pickle, so those are made from the model as edited."""
        model = self.current()[0]
        return model, *((side.source.first_names, side.next_name) for side in (self._now.columns, self._now.rows))

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        model, *namings = state
        now = EditableModel(model)._now
        columns, rows = (
            side._replace(source=NameSource(side.source.prefix, first_names), next_name=next_name)
            for side, (first_names, next_name) in zip((now.columns, now.rows), namings, strict=True)
        )
        self._now = now._replace(columns=columns, rows=rows)

    def current(self) -> tuple[Model, Identities]:
        """Later edits change the model's vectors. The identities are a new object once A has changed."""
        if self._now.identities is None:
            self._now = _assembled(self._now)
        assert self._now.identities is not None
        return self._now.model, self._now.identities

    @property
    def revision(self) -> Revision:
        return self._now.revision

    def copy(self) -> Model:
        return _copied(self.current()[0])

    def set_costs(self, columns: Indices, costs: ArrayLike) -> None:
        self._now.columns.set_costs(columns, costs)

    def set_bounds(self, columns: Indices, lower: NewBounds, upper: NewBounds) -> None:
        self._now.columns.set_bounds(columns, lower, upper)

    def set_row_bounds(self, rows: Indices, lower: NewBounds, upper: NewBounds) -> None:
        self._now.rows.set_bounds(rows, lower, upper)

    def set_coefficients(self, rows: Indices, columns: Indices, values: ArrayLike) -> None:
        now = self._now
        i, j = _paired(now.rows.places(rows, distinct=False), now.columns.places(columns, distinct=False))
        entries = Entries(i.astype(np.int32), j.astype(np.int32), finite_numbers("values", values, i.size), 0)
        if i.size:
            overwritten = _Waiting(entries, now.overwritten)
            self._now = now.with_new_matrix(overwritten=overwritten, coefficient_edits=now.coefficient_edits + 1)

    def set_Q(self, Q: Any) -> None:
        matrix = None if Q is None else symmetric_matrix("Q", Q, self._now.columns.size)
        if matrix is not None or self._now.model.hessian is not None:
            self._now = self._now.with_new_hessian(Q=None if matrix is None else Matrix.of(matrix))

    def set_sense(self, maximize: bool) -> None:
        if (maximize := truth_value("maximize", maximize)) != self._now.model.maximize:
            self._now = self._now.with_new_hessian(maximize=maximize)

    def set_offset(self, offset: float) -> None:
        if (offset := finite_number("offset", offset)) != self._now.model.offset:
            self._now = self._now._replace(model=self._now.model.with_fields(offset=offset))

    def add_columns(self, c: ArrayLike, A: Any, lower: Any, upper: Any, names: Iterable[str] | None) -> None:
        now = self._now
        costs = finite_vector("c", c)
        rows, owners, values, height = matrix_entries("A", A, now.rows.size, costs.size)
        appended = _Waiting(Entries(rows, owners + now.columns.size, values, height), now.appended)
        self._now = now.with_new_matrix(columns=now.columns.extended(costs, lower, upper, names), appended=appended)

    def add_rows(self, A: Any, lower: Any, upper: Any, names: Iterable[str] | None) -> None:
        now = self._now
        rows, owners, values, height = matrix_entries("A", A, None, now.columns.size)
        appended = _Waiting(Entries(rows + now.rows.size, owners, values, height), now.appended)
        self._now = now.with_new_matrix(
            rows=now.rows.extended(np.zeros(height), lower, upper, names), appended=appended
        )

    def delete_columns(self, columns: Indices) -> None:
        self._keep(self._now.columns.others(columns), np.ones(self._now.rows.size, bool))

    def delete_rows(self, rows: Indices) -> None:
        self._keep(np.ones(self._now.columns.size, bool), self._now.rows.others(rows))

    def _keep(self, columns: Mask, rows: Mask) -> None:
        if columns.all() and rows.all():
            return
        model = self.current()[0]
        now = self._now
        Q = model.hessian and model.hessian.principal(columns)
        integers = None if model.integers is None else model.integers[columns]
        model = model.with_fields(A=model.matrix.part(rows, columns), Q=Q if Q and Q.nnz else None, integers=integers)
        self._now = now.with_new_matrix(model=model, columns=now.columns.part(columns), rows=now.rows.part(rows))


def _paired(rows: Int64, columns: Int64) -> tuple[Int64, Int64]:
    """A single row goes with all the columns, and a single column with all the rows."""
    if rows.size != columns.size and 1 not in (rows.size, columns.size):
        raise ValueError(f"columns must have one entry, or as many as rows, which has {rows.size}, not {columns.size}")
    rows, columns = np.broadcast_arrays(rows, columns)
    seen = set()
    for pair in zip(rows.tolist(), columns.tolist(), strict=True):
        if pair in seen:
            raise ValueError(f"rows and columns hold the entry {pair} more than once")
        seen.add(pair)
    return rows, columns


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
    if now.appended or now.overwritten:
        A = _merged(A, _in_order(now.appended), _in_order(now.overwritten), rows.size, n)
    if Q and Q.shape[1] < n:
        Q = Matrix(Q.data, Q.indices, np.pad(Q.indptr, (0, n - Q.shape[1]), mode="edge"), n)
    if integers is not None:
        integers = np.pad(integers, (0, n - integers.size))
    c, lower, upper = columns.numbers
    _, row_lower, row_upper = rows.numbers
    vectors = {"c": c, "lower": lower, "upper": upper, "row_lower": row_lower, "row_upper": row_upper}
    names = {"column_names": columns.names, "row_names": rows.names}
    model = now.model.with_fields(A=A, Q=Q, integers=integers, **vectors, **names)
    identities = Identities(columns.identities, rows.identities, now.coefficient_edits)
    return _Version(model, columns, rows, None, None, identities, now.revision, now.coefficient_edits)


def _in_order(waiting: _Waiting | None) -> list[Entries]:
    parts = []
    while waiting:
        parts.append(waiting.entries)
        waiting = waiting.earlier
    return parts[::-1]


def _merged(A: Matrix, appended: list[Entries], overwritten: list[Entries], m: int, n: int) -> Matrix:
    parts = [entries[:3] for entries in appended + overwritten]
    rows, columns, values = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
    room = A.nnz + values.size
    out = Rows(new_starts(n, room), np.empty(room, np.uint32), np.empty(room))
    adding = sum(entries.values.size for entries in appended)
    count = merge_entries(A.columns, rows, columns, values, adding, np.zeros(values.size + n + m, np.int64), out)
    return Matrix.with_columns(Rows(out.start, out.columns[:count], out.value[:count]), m)
