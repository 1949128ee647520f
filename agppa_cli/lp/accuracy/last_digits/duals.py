"""Duals whose last digits suit huge entries, and bounds that stand for infinity.

A reduced cost that should be 0 comes out as 1e-16 of its terms. With times of 1e12 in a free column, that is a dual
violation of 1e-4. And the gap counts it times the distance to the bound that its sign points to, which is 0.1 for a
bound of 1e15. A change in the duals' last digits gives it a harmless sign or, if there is none, makes it exactly 0.
"""

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.residuals import finite
from agppa_kernels.runtime import loading
from agppa_kernels.runtime.arrays import Mask, Vec

NOISE = 1e-12  # a reduced cost below this share of its terms is a rounding error
DUST = 1e-15  # and so is a dual below this share of the largest
MARGIN = 2e-14  # the share of its terms that a reduced cost is given on the harmless side
TILTS, TILT_ITERATIONS = 6, 200  # least-squares problems for that, and the iterations of each
WALK_WORK, WALK_STEPS = 3e7, 2000  # at most: nonzeros visited, and trials, in the search for exact zeros
STRIDE = 3.0  # a trial aims at 0, and goes between this many times less and more far


def rounding_ceilings(program: Program) -> tuple[float, float]:
    """Generous guesses at the gap, and at the dual violation, that rounding errors can cause."""
    bounds = np.abs(finite(program.lower)).sum() + np.abs(finite(program.upper)).sum()
    noise = NOISE * np.abs(program.c).max(initial=0.0)
    entries = program.A.data
    return float(noise * bounds), float(noise * max(entries.max(initial=0.0), -entries.min(initial=0.0)))


def with_rounded_duals(program: Program, point: Point, gap: float, violation: float) -> Point | None:
    """A try at ``point`` within this gap and dual violation. None if rounding errors are not all that is wrong."""
    x = point.x
    y = np.where(np.abs(point.y) > DUST * np.abs(point.y).max(initial=0.0), point.y, 0.0)
    # The share of what is allowed that a reduced cost of 1, or of -1, would take up.
    rooms = x - program.lower, program.upper - x
    positive, negative = (np.where(np.isfinite(room), room / gap, 1 / violation) for room in rooms)
    reduced = program.c - program.A.transposed_times(y)
    terms = np.abs(program.c) + abs(program.A).transposed_times(np.abs(y))
    shares = np.where(reduced > 0, positive, -negative) * reduced
    noisy = np.abs(reduced) <= NOISE * terms
    if shares[~noisy].max(initial=0.0) > 1:
        return None
    may_rise, may_fall = (MARGIN * terms * share <= 1 / x.size for share in (positive, negative))
    exposed = noisy & ~(may_rise & may_fall)
    columns = _Columns(program, exposed, may_rise[exposed], may_fall[exposed])
    y = columns.walk_to_zeros(columns.tilted(y, MARGIN * terms[exposed]))
    return Point(x, y)


class _Columns:
    """Those whose reduced cost is noise, and must not be positive, or negative, or either."""

    def __init__(self, program: Program, chosen: Mask, may_rise: Mask, may_fall: Mask) -> None:
        self._transpose = program.A.to_scipy()[:, chosen].T
        self._c = program.c[chosen]
        self._side = may_rise.astype(float) - may_fall

    def tilted(self, y: Vec, margins: Vec) -> Vec:
        """The nearest duals, relatively, that leave each reduced cost about its margin on its harmless side."""
        with loading.timed():
            from scipy.sparse.linalg import lsqr

        held = self._side == 0
        for _ in range(TILTS):
            reduced = self._c - self._transpose @ y
            short = self._side * reduced < np.abs(self._side) * margins / 4
            if not short.any():
                break
            held |= short
            equations = self._transpose[held].multiply(y).multiply(1 / margins[held, None]) * MARGIN
            excess = (reduced / margins - self._side)[held]
            y = y + y * MARGIN * lsqr(equations.tocsr(), excess, iter_lim=TILT_ITERATIONS)[0]
        return y

    def walk_to_zeros(self, y: Vec) -> Vec:
        """Move one dual of one offending column at a time, and keep the move unless more columns then offend."""
        K = self._transpose
        random = np.random.default_rng(0)
        reduced, offenders = self._offenders(y)
        for _ in range(int(min(WALK_STEPS, WALK_WORK / (1 + K.nnz + y.size)))):
            if not offenders.size:
                break
            j = offenders[random.integers(offenders.size)]
            entry = random.integers(K.indptr[j], K.indptr[j + 1])
            i = K.indices[entry]
            step = reduced[j] / K.data[entry] * STRIDE ** random.uniform(-1, 1)
            if abs(step) < abs(before := y[i]):
                y[i] += np.copysign(max(abs(step), np.spacing(abs(before))), step)
                if (trial := self._offenders(y))[1].size <= offenders.size:
                    reduced, offenders = trial
                else:
                    y[i] = before
        return y

    def _offenders(self, y: Vec) -> tuple[Vec, np.ndarray]:
        reduced = self._c - self._transpose @ y
        return reduced, np.flatnonzero((reduced != 0) & (reduced * self._side <= 0))
