"""A conflict in the terms of a host."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from agppa_cli.api import find_conflict
from agppa_cli.formats.printing.algebra import in_algebra
from agppa_cli.lp.certificates import check_certificate
from agppa_cli.lp.model import Model
from agppa_cli.solver.result import Result

WIDTH = 100


@dataclass(frozen=True, eq=False)
class HostConflict:
    """Constraints, and bounds of variables, that cannot all hold. As text it is their algebra."""

    constraints: list[Any]  # as the host holds them
    variables: list[Any]  # those whose bounds take part
    minimal: bool  # whether the rest is known to hold once any one row or bound is taken away
    model: Model  # those rows and bounds under the host's names, as for write_model

    def __str__(self) -> str:
        return "\n".join(in_algebra(self.model, WIDTH))


def host_conflict(
    model: Model,
    last: object,
    constraint_at: Callable[[int], Any],
    variable_at: Callable[[int], Any],
    time_limit: float = math.inf,
) -> HostConflict:
    """``last`` is what the host kept of its last solve. Unless that proves this model infeasible, it is solved again.

    The two functions give the host's object for a row or a column, or None if the host made that one up itself.
    """
    proof = last if isinstance(last, Result) and _proves_infeasible(last, model) else None
    conflict = find_conflict(model, proof, time_limit=time_limit)
    bounded = np.isfinite(conflict.model.lower) | np.isfinite(conflict.model.upper)
    constraints = _distinct(list(map(constraint_at, conflict.rows.tolist())))
    variables = _distinct(list(map(variable_at, conflict.columns[bounded].tolist())))
    return HostConflict(constraints, variables, conflict.minimal, conflict.model)


def _proves_infeasible(result: Result, model: Model) -> bool:
    certificate = result.certificate if result.status == "infeasible" else None
    return certificate is not None and check_certificate(model.minimization(), certificate).holds


def _distinct(objects: list[Any]) -> list[Any]:
    """By identity, as the hosts give == another meaning."""
    return list({id(each): each for each in objects if each is not None}.values())
