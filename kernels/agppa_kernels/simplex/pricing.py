"""The choice of the most infeasible variable, measured along its edge."""

import numpy as np
from numpy import uint64

from agppa_kernels.runtime.jit import helper, inlined
from agppa_kernels.runtime.records import wide
from agppa_kernels.simplex.records import Tableau

MOST_RETRIES = 3  # candidates that are measured and sent back before one pivot, each at the cost of a solve
BLOCK = 128  # candidates
SCANNED_PER_WORK = 4


@inlined
def primal_violation(variable: np.record) -> float:
    return max(variable.lower - variable.value, variable.value - variable.upper)


@inlined
def dual_violation(variable: np.record) -> float:
    """The gain per unit of moving a nonbasic variable, if its bounds let it move that way."""
    rises = variable.dual < 0  # without a branch, which the processor could not foresee
    free_to_gain = (rises & (variable.value < variable.upper)) | ((not rises) & (variable.value > variable.lower))
    return abs(variable.dual) if free_to_gain else 0.0


@inlined
def rate(t: Tableau, j: int, violation: float, tolerance: float) -> None:
    """Bring the merit of variable j up to date, after any change to its violation or its weight."""
    variable, control = t.variables[j], t.control[0]
    if violation > tolerance:
        if variable.place < 0:
            variable.place, t.candidates[control.candidates] = control.candidates, j
            control.candidates += 1
        t.merits[variable.place] = violation * violation / variable.weight
    elif variable.place >= 0:
        control.candidates -= 1
        last = t.candidates[control.candidates]
        t.candidates[variable.place], t.merits[variable.place] = last, t.merits[control.candidates]
        t.variables[last].place = variable.place
        variable.place = -1


@helper
def steepest_candidate(t: Tableau) -> int:
    """The variable of the largest merit, or -1."""
    merits, count, best, best_merit = t.merits, t.control[0].candidates, wide(-1), 0.0
    for first in range(0, count, BLOCK):
        start, stop, better = uint64(first), uint64(min(first + BLOCK, count)), 0
        for k in range(start, stop):  # this loop vectorises, and the next seldom runs
            better += merits[k] > best_merit
        for k in range(start, stop if better else start):
            if merits[k] > best_merit:
                best, best_merit = wide(t.candidates[k]), merits[k]
    t.factor.extent[0].work += count // SCANNED_PER_WORK
    return best
