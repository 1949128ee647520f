"""The norms of K that step sizes and the choice between methods rest on."""

import math
from functools import cached_property

import numpy as np

from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.solver.failures import in_range
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task, finish
from agppa_kernels.runtime.arrays import Vec

POWER_STEPS = 40
POWER_MARGIN = 1.05  # the power method approaches ||K|| from below


class Norms:
    """Each norm is computed when first needed. Those of a matrix without entries count as 1."""

    def __init__(self, K: Coupling, usage: Usage) -> None:
        self._K = K
        self._usage = usage
        self._spectral = 0.0

    @cached_property
    def _squares(self) -> tuple[Vec, Vec]:
        return self._K.squared_norms()

    @property
    def row_squares(self) -> Vec:
        return self._squares[0]

    @cached_property
    def frobenius(self) -> float:
        return in_range("the norm of the matrix", math.sqrt(self.row_squares.sum()) or 1.0)

    @cached_property
    def largest_column(self) -> float:
        return math.sqrt(self._squares[1].max(initial=0.0)) or 1.0

    @property
    def spectral(self) -> float:
        return self._spectral or finish(self.find_spectral())

    def find_spectral(self) -> Task[float]:
        """The power method takes many passes, so whoever is sure to need ``spectral`` runs this first."""
        if not self._spectral:
            estimate = yield from self._power_method()
            self._spectral = min(max(POWER_MARGIN * estimate, self.largest_column), self.frobenius)
        return self._spectral

    def _power_method(self) -> Task[float]:
        u = np.random.default_rng(0).normal(size=self._K.shape[1])
        estimate = 0.0
        for _ in range(POWER_STEPS):
            Ku, visited = self._K.times(u / (np.linalg.norm(u) or 1.0))
            u, revisited = self._K.transposed_times(Ku)
            self._usage.add(visited + revisited)
            estimate = math.sqrt(np.linalg.norm(u))
            yield
        return estimate
