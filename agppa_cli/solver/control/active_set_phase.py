"""The exact finish of a quadratic program: the phase after the turns, in place of the vertex."""

import math

from agppa_cli.solver.control.turns import Slices
from agppa_cli.solver.control.vertex_phase import VertexPhase

SHARP_ERROR = 1e-9  # the interior method goes on to this error, from which the active set is easy to guess
MOST_ITERATIONS = 60


class ActiveSetPhase(VertexPhase):
    def is_ready(self) -> bool:
        return self._incumbent.final

    def run(self) -> Slices:
        if not (self._is_welcome and self._incumbent.accepted):
            return
        interior, usage = self._table.interior, self._usage
        last = math.inf if self._is_required else usage.effort + self._allowance()
        if not self._is_required:
            return
        end = usage.iterations + MOST_ITERATIONS
        if interior in self._table.rows:
            yield from self._turns.run(interior, lambda: interior.error <= SHARP_ERROR or usage.iterations >= end)
        yield from self._pivot(last)
