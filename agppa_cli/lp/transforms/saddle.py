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
from agppa_cli.lp.sparse import for_kernel
from agppa_cli.lp.vectors import entrywise, lean
from agppa_kernels.first_order.saddle import Separable

COPY_VECTORS = 8  # equal values are written out only if they take no more memory than this many vectors


@dataclass(frozen=True, eq=False)
class Saddle:
    K: Coupling
    f: Separable
    g: Separable


def saddle_of(program: Program, form: Form) -> Saddle:
    of_x = Separable(program.lower, program.upper, program.c, program.c)
    of_y = _row_function(program)
    K = replace(program.coupling, sign=-1.0) if form == "primal" else replace(program.coupling, transposed=False)
    if K.nonzeros <= LARGE and (K.transposed or K.stored.value.size > 1 or K.nonzeros <= COPY_VECTORS * sum(K.shape)):
        K = K.explicit()
    return Saddle(K, of_x, of_y) if form == "primal" else Saddle(K, of_y, of_x)


def _row_function(program: Program) -> Separable:
    """-y_i row_lower_i where y_i > 0 and -y_i row_upper_i where y_i < 0; an infinite bound forbids that sign."""
    row_lower, row_upper = program.row_lower, program.row_upper
    lower = lean(entrywise(lambda bound: np.where(np.isfinite(bound), -np.inf, 0.0), row_upper))
    upper = lean(entrywise(lambda bound: np.where(np.isfinite(bound), np.inf, 0.0), row_lower))
    for own, other in ((row_lower, row_upper), (row_upper, row_lower)):
        if np.isfinite(own).all() and (np.isinf(other) | (other == own)).all():
            slope = for_kernel(own)
            return Separable(lower, upper, slope, slope, -1.0)
    above = np.where(np.isfinite(row_lower), row_lower, finite(row_upper))
    below = np.where(np.isfinite(row_upper), row_upper, above)
    return Separable(lower, upper, above if np.array_equal(below, above) else below, above, -1.0)
