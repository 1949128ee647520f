"""The interior method's variables v = (x, s) in the order of the program, as starts and checkpoints have them."""

from typing import NamedTuple

import numpy as np

from agppa_cli.lp.model import Program
from agppa_kernels.runtime.arrays import Idx, Vec


class Position(NamedTuple):
    """An iterate, with a slack t and a multiplier z for each of the bounds."""

    v: Vec
    y: Vec
    t: Vec
    z: Vec


class Bounds(NamedTuple):
    """The finite bounds of the variables that are not fixed: the lower ones, and then the upper ones."""

    variable: Idx
    sign: np.ndarray  # 1 for a lower bound, -1 for an upper
    value: Vec


class Variables:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.columns = program.c.size
        self.size = self.columns + program.row_lower.size
        lower, upper = self.limits()
        self.fixed = np.flatnonzero(lower == upper).astype(np.uint32)
        self.free = np.flatnonzero(np.isinf(lower) & np.isinf(upper))
        below, above = (np.flatnonzero(np.isfinite(bound) & (lower != upper)) for bound in (lower, upper))
        self.bounds = Bounds(
            np.concatenate((below, above), dtype=np.uint32, casting="unsafe"),
            np.repeat(np.array((1, -1), np.int8), (below.size, above.size)),
            np.concatenate((lower[below], upper[above])),
        )
        self.boxed = (np.isfinite(lower) & np.isfinite(upper))[self.bounds.variable]

    def limits(self) -> tuple[Vec, Vec]:
        program = self.program
        return np.concatenate((program.lower, program.row_lower)), np.concatenate((program.upper, program.row_upper))

    def activities(self, x: Vec) -> Vec:
        return self.program.coupling.times(x)[0]

    def reduced_costs(self, y: Vec, c: Vec) -> Vec:
        """Of x for the gradient c, and then of s."""
        return np.concatenate((c - self.program.coupling.transposed_times(y)[0], y))

    def slacks(self, v: Vec) -> Vec:
        return self.bounds.sign * (v[self.bounds.variable] - self.bounds.value)

    def multipliers(self, reduced_costs: Vec) -> Vec:
        """The z that goes with these. A negative entry is a violation; two bounds never need one."""
        z = reduced_costs[self.bounds.variable]
        z *= self.bounds.sign
        return np.maximum(z, 0.0, out=z, where=self.boxed)


def largest(vector: Vec) -> float:
    return float(max(vector.max(initial=0.0), -vector.min(initial=0.0)))
