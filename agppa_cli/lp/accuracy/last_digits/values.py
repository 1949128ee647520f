"""Values whose last digits suit rows in which huge terms cancel.

Where b = 0, E2 holds the rows to an absolute tolerance. The nearest numbers to a vertex with terms of 1e8 can miss
1e-8, though their neighbours do not.
"""

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_kernels.runtime import loading
from agppa_kernels.runtime.arrays import Vec

ROUNDS, ITERATIONS = 8, 50  # each moves one coarse value, and then the fine ones by this many iterations of LSQR
FINE = 0.02  # a value can absorb a violation if its last digit is below this share of it
CLEAR = 1e3  # and if it is this many violations away from its bounds


def with_rounded_values(program: Program, point: Point, allowed: float) -> Point:
    """A try at ``point`` with row violations of norm ``allowed`` at most. Values on their bounds stay there."""
    with loading.timed():
        from scipy.sparse.linalg import lsqr

    rows = program.A.to_scipy().tocsr()
    x = point.x.copy()
    best = point.x
    least = np.linalg.norm(violations := _violations(program, x))
    activity = rows @ x
    tight = np.minimum(activity - program.row_lower, program.row_upper - activity) <= CLEAR * least
    inside = np.minimum(x - program.lower, program.upper - x) > CLEAR * least
    fine = inside & (np.spacing(np.abs(x)) < FINE * allowed)
    equations = rows[tight][:, fine]
    for _ in range(ROUNDS if least > allowed else 0):
        row = rows[[worst := int(np.argmax(np.abs(violations)))]]
        if (terms := np.abs(row.data * x[row.indices]) * inside[row.indices]).any():
            x[row.indices[np.argmax(terms)]] -= violations[worst] / row.data[np.argmax(terms)]
        x[fine] -= lsqr(equations, _violations(program, x)[tight], iter_lim=ITERATIONS)[0]
        np.clip(x, program.lower, program.upper, out=x)
        if (norm := np.linalg.norm(violations := _violations(program, x))) < least:
            best = x.copy()
            least = norm
        if least <= allowed:
            break
    return Point(best, point.y)


def _violations(program: Program, x: Vec) -> Vec:
    activity = program.A.times(x)
    return activity - np.clip(activity, program.row_lower, program.row_upper)
