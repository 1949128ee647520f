"""Proofs that a program has no optimum, and their checks."""

from dataclasses import dataclass
from typing import Literal

from agppa_kernels.arrays import Vec

Kind = Literal["farkas", "ray", "row_bounds", "column_bounds"]


@dataclass(frozen=True, eq=False)
class Certificate:
    """Evidence, the same whether the model is minimised or maximised.

    farkas         one multiplier per row, positive on a lower bound: no x satisfies that combination of the rows
    ray            one entry per column: a direction that improves the objective and never meets a bound
    row_bounds     one entry per row, 1 where its own bounds contradict each other and 0 elsewhere
    column_bounds  the same per column
    """

    kind: Kind
    vector: Vec
