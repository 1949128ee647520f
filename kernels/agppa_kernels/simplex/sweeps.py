"""The passes over all variables that come before, between and after the pivots.

A variable that is marked as ``tolerated`` counts as having no violation.
"""

import math

from agppa_kernels.runtime.arrays import Bytes, Mask, Vec
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.simplex.pricing import dual_violation, primal_violation, rate
from agppa_kernels.simplex.records import BASIC, FIXED, NONBASIC, Tableau


@kernel
def follow_bounds(t: Tableau, lower: Vec, upper: Vec) -> None:
    """Move each nonbasic variable with the bound that it is on. If that bound is gone, it stays, for a push to move."""
    for j in range(t.state.size):
        variable = t.variables[j]
        if t.state[j] != BASIC:
            at_lower, at_upper = variable.value <= variable.lower, variable.value >= variable.upper
            bound = upper[j] if at_upper and (variable.dual < 0 or not at_lower) else lower[j]
            if (at_lower or at_upper) and abs(bound) < math.inf:
                variable.value = bound
            t.state[j] = FIXED if lower[j] == upper[j] else NONBASIC


@kernel
def remove_shifts(t: Tableau, lower: Vec, upper: Vec, costs: Vec) -> bool:
    """Put back the true bounds and costs. Returns whether a nonbasic variable is left between its bounds."""
    is_loose = False
    for j in range(t.state.size):
        variable = t.variables[j]
        variable.lower, variable.upper, variable.cost = lower[j], upper[j], costs[j]
        if t.state[j] != BASIC:
            variable.value = value = min(max(variable.value, lower[j]), upper[j])
            room = min(value - lower[j], upper[j] - value)
            is_loose |= room > 0 and (room < math.inf or value != 0)
    return is_loose


@kernel
def survey(t: Tableau, tolerated: Mask, held: Vec, paid: Vec) -> tuple[float, float, int, int]:
    """The largest primal and dual violations, and how many sizes were written to ``held`` and to ``paid``.

    Those are the sizes of the nonbasic values and of the basic costs, without the zeros.
    """
    primal = dual = 0.0
    values = costs = 0
    for j in range(t.state.size):
        variable = t.variables[j]
        if t.state[j] == BASIC:
            paid[costs] = abs(variable.cost)
            costs += variable.cost != 0
            if not (primal_violation(variable) <= primal or tolerated[j]):
                primal = primal_violation(variable) if abs(variable.value) < math.inf else math.inf
        else:
            held[values] = abs(variable.value)
            values += variable.value != 0
            if not (dual_violation(variable) <= dual or tolerated[j]):
                dual = dual_violation(variable) if abs(variable.dual) < math.inf else math.inf
    return primal, dual, values, costs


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
def find_statuses(t: Tableau, codes: Bytes) -> None:
    """0 to 3 for basic, lower, upper and neither. A fixed variable is on the bound that its reduced cost presses on."""
    for j in range(t.state.size):
        variable = t.variables[j]
        at_lower, at_upper = variable.value == variable.lower, variable.value == variable.upper
        on_lower = at_lower and not (at_upper and variable.dual < 0)
        codes[j] = 0 if t.state[j] == BASIC else 1 if on_lower else 2 if at_upper else 3
