"""The residuals at an iterate of the interior method, and its move to the next."""

from typing import NamedTuple

from agppa_kernels.barrier.layout import (
    DUAL,
    FIXED,
    FREE,
    RIGID,
    Iterate,
    Layout,
    Residuals,
    Share,
    Span,
    block_from,
    bounds_of,
    dual_of,
    entries_of,
    signed_as,
)
from agppa_kernels.runtime.arrays import Idx, Vec
from agppa_kernels.runtime.jit import kernel, vector_inlined, vector_kernel

ROUNDING = 1e-14  # a residual below this share of its slack is noise, which a huge bound would make the largest of all
# Where ``linearise`` adds its sums: that of t z, and the squares of the residuals, the point and its proximal step.
GAP, SLACK_SQUARE, DUAL_SQUARE, V_SQUARE, Y_SQUARE, X_STEP, Y_STEP, SUMS = range(8)


class Objective(NamedTuple):
    """The costs and the proximal terms of a step, for the head."""

    c: Vec
    center: Vec
    x_weight: float  # 1 / sigma_x
    y_weight: float


@vector_inlined
def _pull(layout: Layout, objective: Objective, v: Vec, equations: Vec, block: Span, sums: Vec) -> None:
    """Turn A'y - Qx into the dual residual but for the multipliers, and Ax into the primal one but for s."""
    x_step = y_step = 0.0
    for j in entries_of(block):
        is_dual = layout.kinds[j] == DUAL
        moved = v[j] - objective.center[j]
        equations[j] = objective.c[j] - equations[j] + moved * (-objective.y_weight if is_dual else objective.x_weight)
        x_step += 0.0 if is_dual else moved * moved
        y_step += moved * moved if is_dual else 0.0
    sums[X_STEP] += x_step
    sums[Y_STEP] += y_step


@vector_inlined
def _add_barrier(layout: Layout, at: Iterate, residuals: Residuals, block: Span, sums: Vec) -> None:
    equations, slack, diagonal = residuals
    for j in entries_of(block):
        kind = layout.kinds[j]
        diagonal[j] = -RIGID if kind == FIXED else -1 / RIGID if kind == FREE else 0.0
    gap = slack_square = 0.0
    for k in bounds_of(block):
        j, t, z = layout.variable[k], at.t[k], at.z[k]
        residual = signed_as(layout, k, at.v[j] - layout.value[k]) - t
        slack[k] = residual = residual if abs(residual) > ROUNDING * t else 0.0
        equations[j] -= signed_as(layout, k, z)
        diagonal[j] -= z / t
        gap += t * z
        slack_square += residual * residual
    dual_square = v_square = y_square = 0.0
    for j in entries_of(block):
        kind, residual, square = layout.kinds[j], equations[j], at.v[j] ** 2
        equations[j] = 0.0 if kind == FIXED else residual
        dual_square += residual * residual if kind < FIXED else 0.0
        v_square += 0.0 if kind == DUAL else square
        y_square += square if kind == DUAL else 0.0
    sums[GAP] += gap
    sums[SLACK_SQUARE] += slack_square
    sums[DUAL_SQUARE] += dual_square
    sums[V_SQUARE] += v_square
    sums[Y_SQUARE] += y_square


@vector_kernel
def linearise(layout: Layout, objective: Objective, at: Iterate, residuals: Residuals, share: Share, sums: Vec) -> None:
    """Write the residuals, but for what ``finish_rows`` adds. The head of the equations comes in as K v."""
    sums[:] = 0.0
    for span in (share.head, share.tail):
        block = Span(0, span.first, 0, span.low)
        while block.stop < span.stop:
            block = block_from(layout, span, block.stop, block.high)
            if block.first < objective.c.size:
                _pull(layout, objective, at.v, residuals.equations, block, sums)
            else:
                for j in entries_of(block):
                    residuals.equations[j] = at.v[dual_of(layout, j)]
            _add_barrier(layout, at, residuals, block, sums)


@vector_kernel
def finish_rows(layout: Layout, v: Vec, residuals: Residuals, mu: float, share: Share) -> float:
    """Complete the primal residuals and the give, and return the squared norm of the former.

    A row's slack is about sqrt(give mu), and its activity is no more exact than its slack.
    """
    equations, _, diagonal = residuals
    square = 0.0
    for j in entries_of(share.tail):
        row = dual_of(layout, j)
        diagonal[j] = diagonal[row] = give = -1 / diagonal[j]
        primal = equations[row] + v[j]
        equations[row] = primal = 0.0 if primal**2 <= ROUNDING**2 * mu * give else primal
        square += primal**2
    return square


@vector_kernel
def damp(layout: Layout, diagonal: Vec, of_x: float, of_y: float, share: Share) -> None:
    for j in entries_of(share.head):
        diagonal[j] += of_y if layout.kinds[j] == DUAL else -of_x


@vector_kernel
def move(layout: Layout, at: Iterate, change: Iterate, primal: float, dual: float, share: Share) -> None:
    """Take steps of these lengths, in place."""
    for span in (share.head, share.tail):
        for j in entries_of(span):
            kind = layout.kinds[j]
            at.v[j] += (dual if kind == DUAL else 0.0 if kind == FIXED else primal) * change.v[j]
        for k in bounds_of(span):
            at.t[k] += primal * change.t[k]
        for k in bounds_of(span):
            at.z[k] += dual * change.z[k]


@kernel
def spread(v: Vec, order: Idx, out: Vec) -> None:
    """Put the head of v into the order of the program: the columns, and then the rows."""
    for node in range(order.size):
        out[order[node]] = v[node]
