"""The least total change of row bounds that makes a model feasible, as a linear program of its own."""

from dataclasses import dataclass

import numpy as np

from agppa_cli.lp.accuracy.rounding import without_residue
from agppa_cli.lp.certificates.certificate import contradictory
from agppa_cli.lp.certificates.conditions import CANCELLATION
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_cli.lp.sparse import Matrix, start_kind
from agppa_kernels.runtime.arrays import Int64, Vec


@dataclass(frozen=True, eq=False)
class Repair:
    model: Model  # the whole model, with the changed row bounds
    rows: Int64  # the row of each change, the largest change first
    amounts: Vec  # what is added to the bound: a negative amount lowers a lower bound, a positive one raises an upper
    least: bool  # whether no smaller total will do; a limit may end the search before that is known

    @property
    def total(self) -> float:
        return float(np.abs(self.amounts).sum())

    @property
    def row_names(self) -> list[str]:
        return [self.model.row_names[row] for row in self.rows.tolist()]

    @property
    def bounds(self) -> Vec:
        """The new value of each changed bound."""
        return np.where(self.amounts < 0, self.model.row_lower[self.rows], self.model.row_upper[self.rows])


def obstacle(model: Model) -> str | None:
    """Why no change of row bounds makes the model feasible, if none does."""
    meant = without_residue(model.minimization())
    if (crossed := contradictory(meant, "column_bounds")).any():
        name = model.column_names[int(crossed.argmax())]
        return f"no change of row bounds helps, as no value lies within the bounds of column {name}"
    if (endless := (meant.row_lower == np.inf) | (meant.row_upper == -np.inf)).any():
        name = model.row_names[int(endless.argmax())]
        return f"no finite change helps, as row {name} has an infinite bound on the wrong side"
    return None


def elastic(model: Model) -> Model:
    """min sum(p + q) subject to row_lower <= Ax + p - q <= row_upper, with a p or q >= 0 for each finite bound.

    Bounds that cross are swapped: every value between them needs the same change, and one outside needs that much more.
    """
    A = model.matrix
    height, width = A.shape
    lifted, lowered = (np.flatnonzero(np.isfinite(bound)) for bound in (model.row_lower, model.row_upper))
    count = lifted.size + lowered.size
    matrix = Matrix(
        np.concatenate([A.data, np.ones(lifted.size), -np.ones(lowered.size)]),
        np.concatenate([A.indices, lifted, lowered], dtype=np.int32),
        np.concatenate([A.indptr, A.nnz + 1 + np.arange(count)], dtype=start_kind(A.nnz + count)),
        height,
    )
    return model.with_fields(
        A=matrix,
        c=np.append(np.zeros(width), np.ones(count)),
        row_lower=np.minimum(model.row_lower, model.row_upper),
        row_upper=np.maximum(model.row_lower, model.row_upper),
        lower=np.append(model.lower, np.zeros(count)),
        upper=np.append(model.upper, np.full(count, np.inf)),
        column_names=Names.numbered("x", width + count),
        offset=0.0,
        maximize=False,
        Q=None,
        integers=None,
    )


def repair_at(model: Model, x: Vec, least: bool) -> Repair:
    """Each row bound that x violates by more than a rounding error moves to x, so any x gives a feasible model."""
    x = np.clip(x, model.lower, model.upper)
    A = model.matrix
    activities = A.times(x)
    rounding = CANCELLATION * A.with_values(np.abs(A.data)).times(np.abs(x))
    rounding[model.row_lower > model.row_upper] = 0.0  # such bounds must meet exactly
    is_short, is_over = activities < model.row_lower - rounding, activities > model.row_upper + rounding
    rows = np.append(np.flatnonzero(is_short), np.flatnonzero(is_over))
    amounts = activities[rows] - np.append(model.row_lower[is_short], model.row_upper[is_over])
    order = np.argsort(-np.abs(amounts), kind="stable")
    mended = model.with_fields(
        row_lower=np.where(is_short, activities, model.row_lower),
        row_upper=np.where(is_over, activities, model.row_upper),
    )
    return Repair(mended, rows[order], amounts[order], least)
