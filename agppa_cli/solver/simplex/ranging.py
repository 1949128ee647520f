"""Sensitivity ranges of an optimal basis."""

import math
from functools import partial

import numpy as np

from agppa_cli.lp.basis import Ranges, Statuses
from agppa_cli.lp.model import Program
from agppa_cli.solver.simplex.basis import Basis
from agppa_cli.solver.usage import Usage
from agppa_cli.tasks import Task
from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.simplex.ranging import find_ranges
from agppa_kernels.simplex.records import FINISHED

LEAST_ENTRY = 1e-11  # a smaller entry of the scaled tableau is a rounding error


def ranges_of(program: Program, statuses: Statuses, sense: float, memory: int, usage: Usage) -> Task[Ranges]:
    """For the model whose costs are ``sense`` times the program's. Each basic column and tight row takes a solve."""
    basis = Basis(program, memory, usage)
    yield from basis.take_statuses(statuses)
    yield from basis.refine()
    n, down, up = basis.form.n, np.full(basis.state.size, -math.inf), np.full(basis.state.size, math.inf)
    basis.list_candidates(np.flatnonzero(basis.basic == (np.arange(basis.state.size) < n)))
    basis.control["least_pivot"] = LEAST_ENTRY
    while basis.pivot(partial(find_ranges, down=down, up=up)) != FINISHED:
        yield
    low, high = _cost_ranges(basis, down[:n], up[:n])
    costs = (low + 0.0, high + 0.0) if sense > 0 else (0.0 - high, 0.0 - low)
    return Ranges(*costs, *_bound_ranges(basis, statuses.rows, down[n:], up[n:]))


def _cost_ranges(basis: Basis, down: Vec, up: Vec) -> tuple[Vec, Vec]:
    """A nonbasic column stays until its reduced cost is 0."""
    form = basis.form
    basic, values, duals = basis.basic[: form.n], basis.values[: form.n], basis.duals[: form.n]
    down = np.where(~basic & (values < form.upper[: form.n]), np.minimum(-duals, 0.0), down)
    up = np.where(~basic & (values > form.lower[: form.n]), np.maximum(-duals, 0.0), up)
    return form.program.c + down / form.unit[: form.n], form.program.c + up / form.unit[: form.n]


def _bound_ranges(basis: Basis, statuses: np.ndarray, down: Vec, up: Vec) -> tuple[Vec, Vec]:
    """A tight bound stops at the row's other one, and a slack bound at the activity."""
    form = basis.form
    lower, upper, unit = form.program.row_lower, form.program.row_upper, form.unit[form.n :]
    activity = np.clip(basis.values[form.n :] * unit, lower, upper)
    basic, ranged = statuses == "basic", lower < upper
    of_lower = np.where(basic, activity - lower <= upper - activity, statuses == "lower")
    low = np.where(basic, np.where(of_lower & ranged, -math.inf, activity), activity + down * unit)
    high = np.where(basic, np.where(~of_lower & ranged, math.inf, activity), activity + up * unit)
    low, high = (
        np.where(ranged & ~of_lower, np.maximum(low, lower), low),
        np.where(ranged & of_lower, np.minimum(high, upper), high),
    )
    free = np.isinf(lower) & np.isinf(upper)
    return np.where(free, -math.inf, low) + 0.0, np.where(free, math.inf, high) + 0.0
