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
def _subtract(K: Rows, u: Vec, total: Vec) -> None:
    for i in range(K.start.size - 1):
        high, low = total[i], 0.0
        for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
            factor = -u[K.columns[k]]
            product = K.value[k] * factor
            added = high + product
            part = added - high
            low += (high - (added - part)) + (product - part) + fused_multiply_add(K.value[k], factor, -product)
            high = added
        total[i] = high + low


@kernel
def subtract_accurately(K: Rows, u: Vec, total: Vec) -> None:
    """total -= K u, with the rounding error of each product and each sum carried along."""
    _subtract(K, u, total)


@helper
def _correct(solution: Vec, change: Sparse, count: int) -> bool:
    """Apply a correction. Returns whether it was the last that is needed."""
    size = 0.0
    for k in range(count):
        solution[change.where[k]] += change.value[k]
        size = max(size, abs(change.value[k]))
    for entry in solution:
        if size <= LAST_DIGIT * abs(entry):
            for k in range(count):
                if abs(solution[change.where[k]]) < CORRECTION_ERROR * size:
                    solution[change.where[k]] = 0.0
            return True
    return size == 0


@kernel
def refine_values(t: Tableau, values: Vec, most_rounds: int) -> tuple[int, bool]:
    """Change the basic entries so that [A, -I] values = 0. Returns the rounds taken, and whether they were enough."""
    rows = t.rows.start.size - 1
    for done in range(most_rounds):
        for i in range(rows):
            t.column.where[i], t.column.value[i] = i, 0.0
        _subtract(t.rows, values, t.column.value)
        if _correct(values, t.spare, solve(t.factor, PLAIN, t.column, wide(0), rows, t.spare, DISCARD, 0.0)):
            return done + 1, True
    return most_rounds, False


@kernel
def refine_duals(t: Tableau, costs: Vec, y: Vec, reduced: Vec, most_rounds: int) -> tuple[int, bool]:
    """Change y so that no basic variable has a reduced cost, and write those of the others. Returns the same."""
    rounds, count, is_enough = 0, wide(0), False
    while rounds < most_rounds and not is_enough:
        for j in range(costs.size):
            reduced[j] = costs[j]
        _subtract(t.columns, y, reduced)
        basics = wide(0)
        for j in range(costs.size):
            t.column.where[basics], t.column.value[basics] = j, reduced[j]
            basics += t.state[j] == BASIC
        count = solve(t.factor, TRANSPOSED, t.column, wide(0), basics, t.spare, DISCARD, 0.0)
        rounds, is_enough = rounds + 1, _correct(y, t.spare, count)
    for k in range(count):  # the last correction, of which y may be too coarse to hold anything
        i = t.spare.where[k]
        for at in range(uint64(t.rows.start[i]), uint64(t.rows.start[i + 1])):
            reduced[t.rows.columns[at]] -= t.spare.value[k] * t.rows.value[at]
    for k in range(y.size):
        reduced[t.column.where[k]] = 0.0
    return rounds, is_enough
