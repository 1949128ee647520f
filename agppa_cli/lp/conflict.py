"""Rows and bounds of a model that cannot all hold."""

from dataclasses import dataclass

import numpy as np

from agppa_cli.lp.certificates import Certificate
from agppa_cli.lp.certificates.conditions import CANCELLATION
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_kernels.runtime.arrays import Int64, Mask, Vec


@dataclass(frozen=True, eq=False)
class Conflict:
    model: Model  # those rows, whole, and those bounds, under their names and without an objective
    rows: Int64  # where its rows and columns stand in the model that it is a part of
    columns: Int64
    minimal: bool  # whether the rest is known to hold once any one row or bound is taken away


def conflict_of(model: Model, certificate: Certificate, minimal: bool) -> Conflict:
    """What a certificate of infeasibility uses; of lines whose own bounds cross, the first."""
    kind, vector = certificate.kind, certificate.vector
    used = np.flatnonzero(vector)[: None if kind == "farkas" else 1]
    rows = used[:0] if kind == "column_bounds" else used
    A = model.A[rows].tocsc()
    columns = used if kind == "column_bounds" else np.flatnonzero(np.diff(A.indptr))
    A = A[:, columns].tocsc()
    A.indices, A.indptr = A.indices.astype(np.int32), A.indptr.astype(np.int32)
    y = vector[rows] * (kind == "farkas")
    z = -(A.T @ y)
    z[np.abs(z) <= CANCELLATION * (abs(A).T @ np.abs(y))] = 0.0
    whole_rows = (model.row_lower[rows] == model.row_upper[rows]) | (kind == "row_bounds")
    part = Model(
        A,
        np.zeros(columns.size),
        *_sides_in_use(model.row_lower[rows], model.row_upper[rows], y, whole_rows),
        *_sides_in_use(model.lower[columns], model.upper[columns], z, np.full(columns.size, kind == "column_bounds")),
        Names.of(model.row_names[row] for row in rows.tolist()),
        Names.of(model.column_names[column] for column in columns.tolist()),
        name=model.name,
    )
    return Conflict(part, rows, columns, minimal or kind != "farkas")


def _sides_in_use(lower: Vec, upper: Vec, multipliers: Vec, whole: Mask) -> tuple[Vec, Vec]:
    return np.where(whole | (multipliers > 0), lower, -np.inf), np.where(whole | (multipliers < 0), upper, np.inf)
