"""Sensitivity ranges of an optimal basis."""

import math

import numpy as np

from agppa_cli.lp.basis import Ranges, Statuses
from agppa_cli.lp.model import Program
from agppa_cli.lp.transforms.scaling import typical
from agppa_cli.solver.simplex.basis import Basis
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task
from agppa_kernels.runtime.arrays import Int64, Vec
from agppa_kernels.simplex.accurate import subtract_accurately
from agppa_kernels.simplex.ranging import find_ranges
from agppa_kernels.simplex.records import FINISHED

LEAST_ENTRY = 1e-11  # a smaller entry of the scaled tableau is a rounding error
CANCELLATION = 1e4  # an end that is this many times smaller than the number that it was found from is found again ...
INSIDE = 1e-11  # ... from this share of the way back, which is more than its error


def ranges_of(program: Program, statuses: Statuses, sense: float, memory: int, usage: Usage) -> Task[Ranges]:
    """For the model whose costs are ``sense`` times the program's. Each basic column and tight row takes a solve."""
    basis = Basis(program, memory, usage)
    yield from basis.take_statuses(statuses)
    yield from basis.refine()
    n = basis.form.n
    chosen = np.flatnonzero(basis.basic == (np.arange(basis.state.size) < basis.form.n))
    low, high = yield from _ends(basis, chosen)
    for j in _cancelled(basis, chosen, low, high).tolist():
        low[j], high[j] = yield from _ends_from_nearby(basis, j, low[j], high[j])
    cost_low, cost_high = _cost_ranges(basis, low[:n], high[:n])
    costs = (cost_low + 0.0, cost_high + 0.0) if sense > 0 else (0.0 - cost_high, 0.0 - cost_low)
    return Ranges(*costs, *_bound_ranges(basis, statuses.rows, low[n:], high[n:]))


def _present(basis: Basis) -> Vec:
    """What is ranged: each column's cost, and each row's activity."""
    return np.concatenate((basis.costs[: basis.form.n], basis.values[basis.form.n :]))


def _ends(basis: Basis, chosen: Int64) -> Task[tuple[Vec, Vec]]:
    """How low and how high the cost of each chosen basic column, or the value of each chosen tight row, can be."""
    down = np.full(basis.state.size, -math.inf)
    up = np.full(basis.state.size, math.inf)
    basis.list_candidates(chosen)
    basis.control["least_pivot"] = LEAST_ENTRY
    while basis.pivot(lambda tableau: find_ranges(tableau, down, up)) != FINISHED:
        yield
    return _present(basis) + down, _present(basis) + up


def _cancelled(basis: Basis, chosen: Int64, low: Vec, high: Vec) -> Int64:
    """Those whose own number is so large, as a penalty's is, that an end of ordinary size has lost digits to it."""
    n = basis.form.n
    sizes = np.abs(_present(basis))
    usual = np.where(chosen < n, typical(basis.costs), typical(np.concatenate((basis.lower, basis.upper))))
    return chosen[sizes[chosen] > CANCELLATION * np.maximum(usual, np.minimum(abs(low), abs(high))[chosen])]


def _ends_from_nearby(basis: Basis, j: int, low: float, high: float) -> Task[tuple[float, float]]:
    """Find the end that is nearer to 0 again, from a point just inside it."""
    own = basis.costs if j < basis.form.n else basis.values
    is_low = abs(low) < abs(high)
    present = float(own[j])
    end = low if is_low else high
    own[j] = end + INSIDE * (present - end)
    basis.recompute()
    lows, highs = yield from _ends(basis, np.array([j]))
    own[j] = present
    basis.recompute()
    return (lows[j], high) if is_low else (low, highs[j])


def _cost_ranges(basis: Basis, low: Vec, high: Vec) -> tuple[Vec, Vec]:
    """A nonbasic column stays until its cost equals the price of its entries, which its own cost has no part in."""
    form = basis.form
    n = basis.form.n
    priced = np.zeros(basis.state.size)
    subtract_accurately(form.rows, -basis.y, priced, basis.tableau.dense)
    basic, values, costs = basis.basic[:n], basis.values[:n], basis.costs[:n]
    low = np.where(~basic & (values < form.upper[:n]), np.minimum(priced[:n], costs), low)
    high = np.where(~basic & (values > form.lower[:n]), np.maximum(priced[:n], costs), high)
    return low / form.unit[:n], high / form.unit[:n]


def _bound_ranges(basis: Basis, statuses: np.ndarray, low: Vec, high: Vec) -> tuple[Vec, Vec]:
    """A tight bound stops at the row's other one, and a slack bound at the activity."""
    form = basis.form
    lower = form.program.row_lower
    upper = form.program.row_upper
    unit = form.unit[form.n :]
    activity = np.clip(basis.values[form.n :] * unit, lower, upper)
    basic = statuses == "basic"
    ranged = lower < upper
    of_lower = np.where(basic, activity - lower <= upper - activity, statuses == "lower")
    low = np.where(basic, np.where(of_lower & ranged, -math.inf, activity), low * unit)
    high = np.where(basic, np.where(~of_lower & ranged, math.inf, activity), high * unit)
    low = np.where(ranged & ~of_lower, np.maximum(low, lower), low)
    high = np.where(ranged & of_lower, np.minimum(high, upper), high)
    free = np.isinf(lower) & np.isinf(upper)
    return np.where(free, -math.inf, low) + 0.0, np.where(free, math.inf, high) + 0.0
