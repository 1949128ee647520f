"""Pivots that move the duals: the dual simplex method, and the dual push of crossover."""

import math

from numpy import uint64

from agppa_kernels.lu.records import Sparse
from agppa_kernels.runtime.jit import helper, inlined, kernel
from agppa_kernels.runtime.records import wide
from agppa_kernels.simplex.pricing import MOST_RETRIES, primal_violation, rate, steepest_candidate
from agppa_kernels.simplex.ratio_tests import dual_ratio_test
from agppa_kernels.simplex.records import BASIC, BLOCKED, FINISHED, PAUSED, UNSTABLE, Tableau
from agppa_kernels.simplex.tableau import (
    PRESENT,
    entry_of,
    exchange,
    find_column,
    find_inverse_row,
    find_row,
    is_steady,
    may_go_on,
    solve_to_spare,
)

LEAST_WEIGHT = 1e-4  # an update that starts from guessed weights can fall to zero or below
UNDERESTIMATE = 4.0  # a variable whose true weight is this many times the guess goes back to compete again


@inlined
def _rate(t: Tableau, j: int) -> None:
    rate(t, j, primal_violation(t.variables[j]), t.control[0].primal_tol)


@inlined
def _move_duals(t: Tableau, count: int, step: float) -> None:
    for k in range(count if step != 0 else 0):
        t.variables[t.row.where[k]].dual -= step * t.row.value[k]


@helper
def _move_basics(t: Tableau, change: Sparse, count: int, step: float) -> None:
    where, value = change
    for k in range(count):
        variable = t.variables[where[k]]
        variable.value -= step * value[k]
        _rate(t, wide(where[k]))


@helper
def _flip_bounds(t: Tableau, flips: int, sign: float) -> int:
    """Move the variables that the ratio test passed to their other bounds. The rows' change goes to ``spare``."""
    start, rows, value = t.columns
    for n in range(flips):
        k = t.spare.where[n]
        variable = t.variables[t.row.where[k]]
        target = variable.upper if sign * t.row.value[k] > 0 else variable.lower
        t.spare.where[n], t.spare.value[n], variable.value = t.row.where[k], target - variable.value, target
    count = 0
    for n in range(flips):
        for at in range(uint64(start[t.spare.where[n]]), uint64(start[t.spare.where[n] + 1])):
            t.row.where[count] = i = rows[at]
            count += t.dense[i] == 0
            t.dense[i] = t.dense[i] + t.spare.value[n] * value[at] + PRESENT
    for k in range(count):
        t.row.value[k], t.dense[t.row.where[k]] = t.dense[t.row.where[k]], 0.0
    return solve_to_spare(t, t.row, count)


@helper
def _update_weights(t: Tableau, inverse_count: int, count: int, pivot: float, weight: float) -> None:
    """Forrest and Goldfarb: w_i += k (k w_r - 2 tau_i), with k = column_i / pivot and tau = B^-1 inverse_row."""
    tau_count = solve_to_spare(t, t.inverse_row, inverse_count)
    for k in range(tau_count):
        t.dense[t.spare.where[k]] = t.spare.value[k]
    for k in range(count):
        variable, ratio = t.variables[t.column.where[k]], t.column.value[k] / pivot
        variable.weight = max(variable.weight + ratio * (ratio * weight - 2 * t.dense[t.column.where[k]]), LEAST_WEIGHT)
    for k in range(tau_count):
        t.dense[t.spare.where[k]] = 0.0


@kernel
def dual_simplex(t: Tableau) -> int:
    """Remove primal violations with dual steepest edge. A wrong reduced cost is mended by shifting the cost."""
    control, retries = t.control[0], 0
    while may_go_on(t):
        r = steepest_candidate(t)
        if r < 0:
            return FINISHED
        leaving, inverse_count, weight = t.variables[r], find_inverse_row(t, r), 0.0
        for k in range(inverse_count):
            weight += t.inverse_row.value[k] ** 2
        guess, leaving.weight = leaving.weight, weight
        retries = retries + 1 if weight > UNDERESTIMATE * guess and retries < MOST_RETRIES else 0
        if retries:
            _rate(t, r)
            continue
        sign = 1.0 if leaving.value > leaving.upper else -1.0
        control.culprit, control.sign = r, sign
        row_count = find_row(t, inverse_count)
        at, step, flips = dual_ratio_test(t, row_count, sign, math.inf, primal_violation(leaving))
        if at < 0:
            return BLOCKED
        q, again = wide(t.row.where[at]), t.row.value[at]
        entering, count = t.variables[q], find_column(t, q)
        pivot = entry_of(t.column, count, r)
        if not is_steady(t, pivot, again):
            return UNSTABLE
        _move_duals(t, row_count, sign * step)
        entering.cost -= entering.dual
        entering.dual, leaving.dual = 0.0, -sign * step
        if flips:
            _move_basics(t, t.spare, _flip_bounds(t, flips, sign), 1.0)
        _update_weights(t, inverse_count, count, pivot, weight)
        bound = leaving.upper if sign > 0 else leaving.lower
        travel = (leaving.value - bound) / pivot
        _move_basics(t, t.column, count, travel)
        leaving.value, entering.value, entering.weight = bound, entering.value + travel, weight / pivot**2
        _rate(t, r)
        _rate(t, q)
        exchange(t, r, q, pivot)
    return PAUSED


@kernel
def push_duals(t: Tableau) -> int:
    """Bring the reduced cost of each candidate to 0, or else take it out of the basis. No value moves."""
    control = t.control[0]
    while may_go_on(t):
        if not control.candidates:
            return FINISHED
        control.culprit = r = wide(t.candidates[control.candidates - 1])
        leaving = t.variables[r]
        if t.state[r] == BASIC:
            sign, row_count = math.copysign(1.0, leaving.dual), find_row(t, find_inverse_row(t, r))
            at, step, _ = dual_ratio_test(t, row_count, sign, abs(leaving.dual), 0.0)
            if at >= 0:
                q = wide(t.row.where[at])
                pivot = entry_of(t.column, find_column(t, q), r)
                if not is_steady(t, pivot, t.row.value[at]):
                    return UNSTABLE
                t.variables[q].dual = sign * step * t.row.value[at]
                exchange(t, r, q, pivot)
            _move_duals(t, row_count, sign * step)
            leaving.dual -= sign * step
        control.candidates -= 1
    return PAUSED
