"""Points carried back along the trail of presolve, or forward.

``x`` and ``dual`` are indexed by line: ``dual`` holds y_i for a row and the reduced cost for a column. Every choice
goes by the sign of a dual and keeps the dual objective, so the points need not be exact, nor vertices.
"""

from typing import Any

import numpy as np

from agppa_kernels.presolve.records import FIX, FORCE, LOOSEN, MERGE, PIVOT, RELAX, REPAIR, TIGHTEN, Entries, Steps
from agppa_kernels.runtime.arrays import Mask, Vec
from agppa_kernels.runtime.jit import helper, kernel

# A row that pins its columns may take any dual above the least. Along a chain of such rows the least ones can grow to
# 1e40, and only this much more keeps rounding errors from turning the reduced costs the wrong way.
SURPLUS = 1e-13


@helper
def _dot(step: np.record, saved: Entries, vector: Vec) -> float:
    total = 0.0
    for k in range(step.start, step.stop):
        total += saved[k].value * vector[saved[k].other]
    return total


@helper
def _swap(basic: Mask, leaving: int, entering: int) -> None:
    if basic[leaving] and not basic[entering]:
        basic[leaving] = False
        basic[entering] = True


@helper
def _undo_force(step: np.record, saved: Entries, dual: Vec, basic: Mask) -> None:
    """Give the row about the least dual that turns each of its reduced costs towards the bound it is pinned at."""
    size = 0.0
    decisive = step.line
    for k in range(step.start, step.stop):
        if step.side * dual[saved[k].other] / saved[k].value > size:
            size = step.side * dual[saved[k].other] / saved[k].value
            decisive = saved[k].other
    size *= 1 + SURPLUS
    dual[step.line] = step.side * size
    for k in range(step.start, step.stop):
        dual[saved[k].other] -= saved[k].value * step.side * size
    _swap(basic, step.line, decisive)


@kernel
def undo_steps(steps: Steps, saved: Entries, rows: int, x: Vec, dual: Vec, basic: Mask) -> None:
    """Fill in the lines that the steps removed, which start as zeros, and as basic just if they are rows.

    Under a quadratic objective, the dual of a column that was fixed starts as its entry of Qx.
    Each step keeps the number of basic lines. For a vertex they are a basis but for rare ties, which pivots then mend.
    """
    repaired: Any = np.int32(0)  # the row that a column was last moved for
    for number in range(steps.size - 1, -1, -1):
        step = steps[number]
        line, other, factor = step.line, step.other, step.factor
        if step.kind == FIX:
            x[line] = step.lower
            dual[line] = dual[line] + step.cost - _dot(step, saved, dual)
        elif step.kind == TIGHTEN:
            pressed = dual[line] * step.side > 0
            if pressed:
                pins = line >= rows and x[line] == (step.upper if step.side > 0 else step.lower)
                surplus = SURPLUS * pins * dual[line]
                dual[other] = dual[other] + (dual[line] + surplus) / factor
                dual[line] = -surplus
            if pressed or (line >= rows and step.side != 0 and step.lower < x[line] < step.upper):
                _swap(basic, other, line)
        elif step.kind == FORCE:
            _undo_force(step, saved, dual, basic)
        elif step.kind == REPAIR:
            activity = _dot(step, saved, x)
            value = x[other] + (min(max(activity, step.lower), step.upper) - activity) / factor
            decides = value != x[other] and step.other_lower <= value <= step.other_upper
            x[other] = min(max(value, step.other_lower), step.other_upper)
            if decides or step.lower == step.upper:
                _swap(basic, line, repaired if basic[other] else other)
                repaired = line
        elif step.kind == PIVOT:
            # The row stood for the column's bounds, so its dual was the column's reduced cost over -factor.
            kept = dual[other]
            dual[other] = 0.0
            dual[line], dual[other] = -factor * kept, kept + (step.cost - _dot(step, saved, dual)) / factor
        elif step.kind == MERGE:
            excess = x[line] - min(max(x[line], step.lower), step.upper)
            x[other] = min(max(excess / factor, step.other_lower), step.other_upper)
            x[line] -= factor * x[other]
            dual[other] = factor * dual[line]
            if excess != 0 and step.other_lower < x[other] < step.other_upper:
                _swap(basic, line, other)


@kernel
def redo_steps(steps: Steps, saved: Entries, x: Vec, y: Vec) -> None:
    """Move the values and duals of the lines that the steps removed to those that took their place."""
    for number in range(steps.size):
        step = steps[number]
        line, other, factor = step.line, step.other, step.factor
        if step.kind == TIGHTEN:
            y[line] = y[line] + factor * y[other]
            y[other] = 0.0
        elif step.kind == LOOSEN and y[line] * step.side > 0:
            y[line] = 0.0
        elif step.kind == MERGE:
            x[line] += factor * x[other]
        elif step.kind == PIVOT:
            y[other] = (_dot(step, saved, y) - step.cost) / factor
        elif step.kind == RELAX:
            y[other] += step.side * max(step.side * (step.cost - _dot(step, saved, y)), 0.0) / factor
