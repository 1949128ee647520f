"""Bringing a basis up to date after an edit of its program."""

import math

import numpy as np
from numpy import uint64

from agppa_kernels.lu.records import KEEP, TRANSPOSED, Factor
from agppa_kernels.lu.solves import solve
from agppa_kernels.lu.triangles import append_row
from agppa_kernels.runtime.arrays import Bytes, Int64, Vec
from agppa_kernels.runtime.jit import inlined, kernel
from agppa_kernels.runtime.records import wide
from agppa_kernels.simplex.records import BASIC, FIXED, NOISE, NONBASIC, Tableau, Variables


@kernel
def follow_numbers(variables: Variables, state: Bytes, lower: Vec, upper: Vec, costs: Vec) -> tuple[bool, bool]:
    """Move each nonbasic variable with the bound that it is on. Returns whether any has to move, and any cost differs.

    If that bound is gone, the variable stays, for a push to move. So does a fixed one that is set free at no cost.
    """
    has_moved = is_repriced = False
    for j in range(state.size):
        variable = variables[j]
        is_repriced |= variable.cost != costs[j]
        if (variable.lower != lower[j] or variable.upper != upper[j]) and state[j] != BASIC:
            value = variable.value
            at_lower, at_upper = value <= variable.lower, value >= variable.upper
            bound = upper[j] if at_upper and (variable.dual < 0 or not at_lower) else lower[j]
            stays = at_lower and at_upper and variable.dual == 0
            if (at_lower or at_upper) and abs(bound) < math.inf and not stays:
                variable.value = bound
            has_moved |= variable.value != value or not lower[j] <= value <= upper[j]
            state[j] = FIXED if lower[j] == upper[j] else NONBASIC
    return has_moved, is_repriced


@inlined
def _still_fits(variable: np.record, is_basic: bool, lower: float, upper: float) -> bool:
    """Whether a variable of an optimal basis can keep its value under other bounds."""
    if is_basic:
        return lower <= variable.value <= upper
    return (variable.value == lower and variable.dual >= 0) or (variable.value == upper and variable.dual <= 0)


@kernel
def count_misfits(
    variables: Variables, state: Bytes, is_optimal: bool, lower: Vec, upper: Vec, costs: Vec, other: Variables
) -> tuple[int, int, bool]:
    """The number of new bounds that spoil a basis's solution, how many of those are ``other``'s, and if a cost is new.

    Unless the basis is optimal, every new bound counts.
    """
    misfits = shared = 0
    is_repriced = False
    for j in range(state.size):
        variable = variables[j]
        is_repriced |= variable.cost != costs[j]
        is_new = variable.lower != lower[j] or variable.upper != upper[j]
        if is_new and not (is_optimal and _still_fits(variable, state[j] == BASIC, lower[j], upper[j])):
            misfits += 1
            shared += other[j].lower == lower[j] and other[j].upper == upper[j]
    return misfits, shared, is_repriced


@kernel
def carry_variables(
    old: Variables, old_state: Bytes, places: Int64, n: int, new: Variables, state: Bytes, lower: Vec, upper: Vec
) -> None:
    """Variable j was ``old[places[j]]``. If that place is negative, a column is put on a bound, and a row is basic."""
    for j in range(places.size):
        if places[j] >= 0:
            new[j], state[j] = old[places[j]], old_state[places[j]]
        else:
            variable, bound = new[j], lower[j] if -lower[j] <= upper[j] else upper[j]
            variable.value, variable.weight = bound if abs(bound) < math.inf else 0.0, 1.0
            state[j] = BASIC if j >= n else FIXED if lower[j] == upper[j] else NONBASIC


@kernel
def renumber_factor(old: Factor, places: Int64, state: Bytes, new: Factor) -> int:
    """Give the basic variables that were at ``places`` their new numbers in the factor. Returns how many there are."""
    count = 0
    for j in range(places.size):
        if places[j] >= 0 and state[j] == BASIC:
            new.variable_position[j] = position = old.variable_position[places[j]]
            new.variable_at[position] = j
            count += 1
    return count


@kernel
def border_factor(t: Tableau, first_row: int, has_dual_weights: bool) -> None:
    """Extend the factor by the rows from ``first_row`` on, whose own variables are basic, until it is full."""
    f, rows = t.factor, t.rows.start.size - 1
    n = t.state.size - rows
    for i in range(first_row, rows):
        if f.extent[0].full:
            return
        count = wide(0)
        for at in range(uint64(t.rows.start[i]), uint64(t.rows.start[i + 1])):
            j = t.rows.columns[at]
            t.spare.where[count], t.spare.value[count] = j, t.rows.value[at]
            count += j < n and t.state[j] == BASIC
        count = solve(f, TRANSPOSED, t.spare, wide(0), count, t.inverse_row, KEEP, NOISE)
        for k in range(count if has_dual_weights else 0):  # the new row of the inverse is that solution, and then -1
            t.variables[n + i].weight += t.inverse_row.value[k] ** 2
        append_row(f, i, n + i)
