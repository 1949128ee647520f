"""Iterative refinement with residuals in twice the working precision, which lets it reach the last digit."""

from numpy import uint64

from agppa_kernels.lu.records import DISCARD, PLAIN, TRANSPOSED, Sparse
from agppa_kernels.lu.solves import solve
from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.runtime.intrinsics import fused_multiply_add
from agppa_kernels.runtime.jit import helper, kernel
from agppa_kernels.runtime.records import wide
from agppa_kernels.simplex.records import BASIC, Tableau
from agppa_kernels.sparse import Rows

LAST_DIGIT = 1e-13  # a correction this small beside the solution leaves an error of about its square
CORRECTION_ERROR = 1e-10  # an entry this far below the last correction is that correction's own error


@helper
def _subtract(K: Rows, u: Vec, total: Vec, errors: Vec) -> None:
    for i in range(K.start.size - 1):
        factor = -u[i]
        if factor != 0:
            for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
                j, product = K.columns[k], K.value[k] * factor
                high = total[j]
                total[j] = added = high + product
                part = added - high
                errors[j] += (
                    (high - (added - part)) + (product - part) + fused_multiply_add(K.value[k], factor, -product)
                )
    for at in range(total.size):
        total[at], errors[at] = total[at] + errors[at], 0.0


@kernel
def subtract_accurately(K: Rows, u: Vec, total: Vec, errors: Vec) -> None:
    """total -= K'u, with the rounding error of each product and each sum carried along in ``errors``, which are 0."""
    _subtract(K, u, total, errors)


@helper
def _correct(solution: Vec, change: Sparse, count: int, may_go_on: bool) -> bool:
    """Apply a correction. Returns whether it was the last that is needed.

    Entries that may be its own errors become 0, or a solution of zeros would never be reached. Another round brings
    back any that were true.
    """
    size = 0.0
    for k in range(count):
        solution[change.where[k]] += change.value[k]
        size = max(size, abs(change.value[k]))
    is_last = size == 0
    for entry in solution:
        if size <= LAST_DIGIT * abs(entry):
            is_last = True
            break
    for k in range(count if is_last or may_go_on else 0):
        if abs(solution[change.where[k]]) < CORRECTION_ERROR * size:
            solution[change.where[k]] = 0.0
    return is_last


@helper
def _refine_values(t: Tableau, values: Vec, most_rounds: int) -> tuple[int, bool]:
    residual = t.column.value[: t.rows.start.size - 1]
    for done in range(most_rounds):
        residual[:] = 0.0
        _subtract(t.columns, values, residual, t.dense)
        count = wide(0)
        for i in range(residual.size):
            entry = residual[i]
            t.column.where[uint64(count)], residual[uint64(count)] = i, entry
            count += entry != 0
        count = solve(t.factor, PLAIN, t.column, wide(0), count, t.spare, DISCARD, 0.0)
        if _correct(values, t.spare, count, done + 1 < most_rounds):
            return done + 1, True
    return most_rounds, False


@helper
def _refine_duals(t: Tableau, costs: Vec, y: Vec, reduced: Vec, most_rounds: int) -> tuple[int, bool]:
    rounds, count, is_enough = 0, wide(0), False
    while rounds < most_rounds and not is_enough:
        for j in range(costs.size):
            reduced[j] = costs[j]
        _subtract(t.rows, y, reduced, t.dense)
        priced = wide(0)
        for j in range(costs.size):
            t.column.where[uint64(priced)], t.column.value[uint64(priced)] = j, reduced[j]
            priced += (t.state[j] == BASIC) & (reduced[j] != 0)
        count = solve(t.factor, TRANSPOSED, t.column, wide(0), priced, t.spare, DISCARD, 0.0)
        rounds, is_enough = rounds + 1, _correct(y, t.spare, count, rounds + 1 < most_rounds)
    for k in range(count):  # the last correction, of which y may be too coarse to hold anything
        i = t.spare.where[k]
        for at in range(uint64(t.rows.start[i]), uint64(t.rows.start[i + 1])):
            reduced[t.rows.columns[at]] -= t.spare.value[k] * t.rows.value[at]
    for j in range(costs.size):
        reduced[j] = 0.0 if t.state[j] == BASIC else reduced[j]
    return rounds, is_enough


@kernel
def refine_values(t: Tableau, values: Vec, most_rounds: int) -> tuple[int, bool]:
    """Change the basic entries so that [A, -I] values = 0. Returns the rounds taken, and whether they were enough."""
    t.factor.extent[0].work = 0
    return _refine_values(t, values, most_rounds)


@kernel
def refine_duals(t: Tableau, costs: Vec, y: Vec, reduced: Vec, most_rounds: int) -> tuple[int, bool]:
    """Change y so that no basic variable has a reduced cost, and write those of the others. Returns the same."""
    t.factor.extent[0].work = 0
    return _refine_duals(t, costs, y, reduced, most_rounds)


@kernel
def refine_solution(t: Tableau, y: Vec, value_rounds: int, dual_rounds: int, room: Vec) -> tuple[int, bool]:
    """Both, for the tableau's own solution. 0 rounds skip a side. ``room`` has two numbers for each variable."""
    size = t.state.size
    given, reduced = room[:size], room[size:]
    rounds, is_enough = 0, True
    t.factor.extent[0].work = 0
    if value_rounds:
        for j in range(size):
            given[j] = t.variables[j].value
        rounds, is_enough = _refine_values(t, given, value_rounds)
        for j in range(size):
            t.variables[j].value = given[j]
    if dual_rounds:
        for j in range(size):
            given[j] = t.variables[j].cost
        more, is_also_enough = _refine_duals(t, given, y, reduced, dual_rounds)
        rounds, is_enough = rounds + more, is_enough and is_also_enough
        for j in range(size):
            t.variables[j].dual = reduced[j]
    return rounds, is_enough
