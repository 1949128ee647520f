"""The norms of K that step sizes and the choice between methods rest on."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.coupling import Coupling
from agppa_cli.solver.usage import Usage
from agppa_cli.tasks import Task, finish
from agppa_kernels.runtime.arrays import Vec

POWER_STEPS, ROUGH_POWER_STEPS = 40, 6  # the second finds only a singular value that stands out
POWER_MARGIN = 1.05  # the power method approaches ||K|| from below
SAMPLE_ENTRIES, SAMPLE_COLUMNS = 1_000_000, 100  # at least


class Overlap(NamedTuple):
    """How much two columns that move at once get in each other's way."""

    size: float  # the mean of |k_j|'|k_l|, relative to that of ||k_j||^2
    coherence: float  # ||K|| over || |K| ||: the share of that which counts, as mixed signs cancel


class Norms:
    """Each norm is computed when first needed. Those of a matrix without entries count as 1."""

    def __init__(self, K: Coupling, usage: Usage, whole: "Norms | None" = None) -> None:
        """``whole`` are those of a matrix that K is a part of."""
        self._K, self._usage, self._whole = K, usage, whole
        self._spectral = 0.0

    @cached_property
    def _squares(self) -> tuple[Vec, Vec]:
        return self._K.squared_norms()

    @property
    def row_squares(self) -> Vec:
        return self._squares[0]

    @cached_property
    def frobenius(self) -> float:
        return math.sqrt(self.row_squares.sum()) or 1.0

    @property
    def is_of_part(self) -> bool:
        return self._whole is not None

    @property
    def rough_frobenius(self) -> float:
        sample = self._sample
        return sample.frobenius * math.sqrt(self._K.nonzeros / max(sample._K.nonzeros, 1))

    @property
    def overlap(self) -> Overlap:
        return self._sample._overlap

    @cached_property
    def _sample(self) -> "Norms":
        """Of some columns of the whole matrix, which stand in for it and its parts where an estimate will do."""
        if self._whole:
            return self._whole._sample
        (m, n), share = self._K.shape, min(SAMPLE_ENTRIES / max(self._K.nonzeros, 1), 1.0)
        columns = np.flatnonzero(np.random.default_rng(0).random(n) <= max(share, SAMPLE_COLUMNS / n))
        return Norms(self._K.submatrix(np.arange(m, dtype=np.uint32), columns.astype(np.uint32))[0], self._usage)

    @cached_property
    def _overlap(self) -> Overlap:
        unsigned = float(np.linalg.norm(self._K.absolute_row_sums())) / math.sqrt(self._K.shape[1])  # <= || |K| ||
        size = max((unsigned / self.frobenius) ** 2 - 1 / self._K.shape[1], 0.0)
        return Overlap(size, min(finish(self._power_method(ROUGH_POWER_STEPS)) / (unsigned or 1.0), 1.0))

    @cached_property
    def largest_column(self) -> float:
        return math.sqrt(self._squares[1].max(initial=0.0)) or 1.0

    @property
    def spectral(self) -> float:
        return self._spectral or finish(self.find_spectral())

    def find_spectral(self) -> Task[float]:
        """The power method takes many passes, so whoever is sure to need ``spectral`` runs this first."""
        if not self._spectral:
            estimate = yield from self._power_method(POWER_STEPS)
            self._spectral = min(max(POWER_MARGIN * estimate, self.largest_column), self.frobenius)
        return self._spectral

    def _power_method(self, steps: int) -> Task[float]:
        u, estimate = np.random.default_rng(0).normal(size=self._K.shape[1]), 0.0
        for _ in range(steps):
            Ku, visited = self._K.times(u / (np.linalg.norm(u) or 1.0))
            u, revisited = self._K.transposed_times(Ku)
            self._usage.add(visited + revisited)
            estimate = math.sqrt(np.linalg.norm(u))
            yield
        return estimate
