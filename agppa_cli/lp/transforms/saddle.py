"""The primal and the dual form as one saddle problem: min over u, max over v, of f(u) + v'Ku - g(v).

Primal: u = x, v = y, K = -A. Dual: u = y, v = x, K = A'. Both have the same proximal steps; they differ in which side
an inner solver iterates on (u) and which it gets in closed form (v).
"""

from dataclasses import dataclass, replace

import numpy as np

from agppa_cli.lp.model import Form, Program
from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.lp.products.passes import LARGE
from agppa_cli.lp.residuals import finite
from agppa_kernels.first_order.saddle import Separable

COPY_VECTORS = 8  # a large matrix is transposed only if it has no more entries than this many vectors


@dataclass(frozen=True, eq=False)
class Saddle:
    K: Coupling
    f: Separable
    g: Separable


def saddle_of(program: Program, form: Form) -> Saddle:
    of_x = Separable(program.lower, program.upper, program.c, program.c)
    of_y = _row_function(program)
    K = replace(program.coupling, sign=-1.0) if form == "primal" else replace(program.coupling, transposed=False)
    few = COPY_VECTORS * sum(K.shape)
    if K.nonzeros <= (max(LARGE, few) if K.transposed else LARGE if K.stored.value.size > 1 else min(LARGE, few)):
        K = K.explicit()
    return Saddle(K, of_x, of_y) if form == "primal" else Saddle(K, of_y, of_x)


def _row_function(program: Program) -> Separable:
    """-y_i row_lower_i where y_i > 0 and -y_i row_upper_i where y_i < 0; an infinite bound forbids that sign."""
    has_lower, has_upper = np.isfinite(program.row_lower), np.isfinite(program.row_upper)
    above = -np.where(has_lower, program.row_lower, finite(program.row_upper))
    below = np.where(has_upper, -program.row_upper, above)
    below = above if np.array_equal(below, above) else below
    return Separable(np.where(has_upper, -np.inf, 0.0), np.where(has_lower, np.inf, 0.0), below, above)
