"""The passes over all variables that come before, between and after the pivots.

A variable that is marked as ``tolerated`` counts as having no violation.
"""

import math

from numpy import uint64

from agppa_kernels.runtime.arrays import Bytes, Int64, Mask, Vec
from agppa_kernels.runtime.jit import helper, kernel
from agppa_kernels.runtime.records import wide
from agppa_kernels.simplex.pricing import dual_violation, primal_violation, rate
from agppa_kernels.simplex.records import BASIC, Tableau, Variables


@kernel
def remove_shifts(variables: Variables, state: Bytes, lower: Vec, upper: Vec, costs: Vec) -> bool:
    """Put back the true bounds and costs. Returns whether a nonbasic variable is left between its bounds."""
    is_loose = False
    for j in range(state.size):
        variable = variables[j]
        variable.lower, variable.upper, variable.cost = lower[j], upper[j], costs[j]
        if (variable.value != lower[j]) & (variable.value != upper[j]) & (state[j] != BASIC):  # which is seldom
            variable.value = value = min(max(variable.value, lower[j]), upper[j])
            room = min(value - lower[j], upper[j] - value)
            is_loose |= room > 0 and (room < math.inf or value != 0)
    return is_loose


@helper
def _lower_median(sizes: Vec, count: int) -> float:
    """Of the first ``count``, which it reorders, by Hoare's selection; 0 if there are none."""
    low, high, middle = 0, count - 1, (count - 1) // 2
    while low < high:
        pivot, i, j = sizes[middle], low, high
        while i <= j:
            while sizes[i] < pivot:
                i += 1
            while pivot < sizes[j]:
                j -= 1
            if i <= j:
                sizes[i], sizes[j] = sizes[j], sizes[i]
                i, j = i + 1, j - 1
        low, high = i if j < middle else low, j if middle < i else high
    return sizes[middle] if count else 0.0


@kernel
def survey(
    variables: Variables, state: Bytes, tolerated: Mask, held: Vec, paid: Vec
) -> tuple[float, float, float, float]:
    """The largest primal and dual violations, and the median sizes of the nonbasic values and of the basic costs.

    A median leaves out the zeros, and is 0 if that leaves nothing. ``held`` and ``paid`` are room for the sizes.
    """
    primal = dual = 0.0
    values = costs = wide(0)
    for j in range(state.size):
        variable, is_basic = variables[j], state[j] == BASIC
        paid[uint64(costs)], held[uint64(values)] = abs(variable.cost), abs(variable.value)
        costs += is_basic & (variable.cost != 0)
        values += (not is_basic) & (abs(variable.value) > 0)
        if is_basic & (not (variable.lower - variable.value <= primal) & (variable.value - variable.upper <= primal)):
            if not (primal_violation(variable) <= primal or tolerated[j]):
                primal = primal_violation(variable) if abs(variable.value) < math.inf else math.inf
        elif (not is_basic) & (not dual_violation(variable) <= dual) and not tolerated[j]:
            dual = dual_violation(variable) if abs(variable.dual) < math.inf else math.inf
    return primal, dual, _lower_median(held, values), _lower_median(paid, costs)


@kernel
def flip_to_other_bounds(t: Tableau, tolerated: Mask, least_violation: float, widest: float) -> bool:
    """Mend the larger dual violations of variables whose bounds are near each other. Returns whether any moved."""
    has_moved = False
    for j in range(t.state.size):
        variable = t.variables[j]
        if dual_violation(variable) > least_violation and variable.upper - variable.lower < widest and not tolerated[j]:
            variable.value, has_moved = variable.upper if variable.dual < 0 else variable.lower, True
    return has_moved


@kernel
def list_violations(t: Tableau, tolerated: Mask, for_dual_method: bool) -> None:
    """Make the candidates for pricing. The dual method allows no dual violations, so costs are shifted to end them."""
    control = t.control[0]
    control.candidates = 0
    for j in range(t.state.size):
        variable = t.variables[j]
        variable.place = -1
        if tolerated[j]:
            variable.weight = math.inf
        elif not for_dual_method:
            rate(t, j, dual_violation(variable), control.dual_tol)
        elif t.state[j] == BASIC:
            rate(t, j, primal_violation(variable), control.primal_tol)
        elif dual_violation(variable) > control.dual_tol:
            variable.cost, variable.dual = variable.cost - variable.dual, 0.0


@kernel
def find_statuses(variables: Variables, state: Bytes, codes: Int64) -> None:
    """0 to 3 for basic, lower, upper and neither. A fixed variable is on the bound that its reduced cost presses on."""
    for j in range(state.size):
        variable = variables[j]
        at_lower, at_upper = variable.value == variable.lower, variable.value == variable.upper
        on_lower = at_lower & (not at_upper & (variable.dual < 0))
        codes[j] = (state[j] != BASIC) * (1 + (not on_lower) * (2 - at_upper))
