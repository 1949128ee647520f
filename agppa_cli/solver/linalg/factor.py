"""The factor L D L' of the normal equations S of a matrix K whose kept nodes come first."""

import numpy as np

from agppa_cli.solver.linalg.agenda import agenda_for, parts_of_solve, updates_of
from agppa_cli.solver.linalg.analysis import Analysis
from agppa_cli.solver.linalg.blas import dgemm_address
from agppa_cli.solver.linalg.schur import SLICE_WORK
from agppa_cli.solver.linalg.symbolic import MULTIPLICATION_WORK, WIDEST
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task
from agppa_cli.system.team import members, team
from agppa_kernels.factor.assembly import assemble
from agppa_kernels.factor.layout import Numbers, Symmetric
from agppa_kernels.factor.numeric import Agenda, Scratch, factorise
from agppa_kernels.factor.shared_solve import Part, substitute_together
from agppa_kernels.factor.solve import substitute
from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.runtime.teamwork import HALT
from agppa_kernels.simd.quads import OVERHANG

PIVOT_NOISE = 1e-15  # each pivot grows by this fraction of the terms that made it, to outweigh their rounding errors
PIVOT_BOOST = 1e-8  # one that is lost all the same becomes this fraction of them
THREAD_CAUTION = 10.0  # threads that wait for each other need this many times the usual work to gain
SOLVE_CAUTION = 3.0  # the same for a solve ...
SHARED_PANEL = 300  # ... which gains only if the panels have this many entries on average
ASSEMBLY_WORK = 10  # an entry of K, in entries of a panel


class Factor:
    def __init__(self, matrix: Symmetric, analysis: Analysis, usage: Usage) -> None:
        shape = analysis.shape
        self._matrix = matrix
        self._analysis = analysis
        self._usage = usage
        self._kept = shape.order.size
        self._panels = shape.panels(analysis.graph)
        self._updates, self._panel_work = updates_of(self._panels)
        self._numbers = Numbers(np.zeros(shape.entries + OVERHANG), np.empty(self._kept), np.empty(self._kept))
        self._agendas: dict[int, Agenda] = {}
        self._parts: list[Part] = []
        self._scratches: list[Scratch] = []
        self._local = np.zeros(self._kept + OVERHANG)
        self._pauses = analysis.work > SLICE_WORK  # else a whole iteration is one short slice

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self._numbers.pivots).all())

    def compute(self, diagonal: Vec, boost: float) -> Task[None]:
        threads = team().size_for(self._analysis.factor_work / THREAD_CAUTION)
        yield from self._assemble(diagonal, threads)
        yield from self._eliminate(threads, boost)
        self._usage.add(self._analysis.factor_work)

    def _assemble(self, diagonal: Vec, threads: int) -> Task[None]:
        cuts = self._column_cuts(threads)
        reached = cuts[:-1]
        own = [(np.zeros(self._kept), self._matrix.start.copy()) for _ in range(threads)]
        while reached != cuts[1:]:
            self._usage.add(0.0)
            if self._pauses:
                yield
            shared = (self._matrix, diagonal, self._panels, self._numbers)
            each = zip(own, reached, cuts[1:], strict=True)
            reached = team().run(
                assemble, [(*shared, *arrays, first, stop, SLICE_WORK) for arrays, first, stop in each]
            )

    def _column_cuts(self, threads: int) -> list[int]:
        if threads == 1:
            return [0, self._kept]
        heights = np.diff(self._panels.row_start)[self._panels.owner]
        lengths = np.diff(self._matrix.start)
        work = np.cumsum(heights + ASSEMBLY_WORK * lengths[: self._kept])
        return [0, *work.searchsorted(work[-1] * np.arange(1, threads) / threads).tolist(), self._kept]

    def _eliminate(self, threads: int, boost: float) -> Task[None]:
        if threads not in self._agendas:
            self._agendas[threads] = agenda_for(threads, self._updates, self._panel_work)
        agenda = self._agendas[threads]
        crew = members(threads)
        agenda.finished[:] = 0
        self._scratches += [self._new_scratch() for _ in range(threads - len(self._scratches))]
        for scratch in self._scratches:
            scratch.at[:] = 0
        shared = self._panels, self._updates, agenda, self._numbers
        settings = dgemm_address(), PIVOT_NOISE, boost, int(SLICE_WORK / MULTIPLICATION_WORK)
        calls = [(*shared, scratch, *settings, member) for scratch, member in zip(self._scratches, crew, strict=False)]
        while True:
            self._usage.add(0.0)
            if self._pauses:
                yield
            crew[0].board[HALT] = 0
            if all(team().run(factorise, calls)):
                return

    def _new_scratch(self) -> Scratch:
        place, targets = np.empty((2, self._kept), np.uint32)
        update = np.empty(self._analysis.shape.update_entries)
        return Scratch(np.zeros(3, np.int64), place, targets, np.empty(WIDEST**2), update)

    def substitute(self, x: Vec) -> None:
        """Overwrite x with S^-1 x."""
        factor = self._panels, self._numbers.entries, self._numbers.pivots
        entries = self._numbers.entries.size
        if (
            entries < SHARED_PANEL * self._panels.first.size
            or (threads := team().size_for(entries / SOLVE_CAUTION)) == 1
        ):
            substitute(*factor, self._local, x)
            return
        if len(self._parts) != threads:
            self._parts = parts_of_solve(threads, self._panels, self._updates)
        each = zip(self._parts, members(threads), strict=True)
        team().run(substitute_together, [(*factor, x, part, member) for part, member in each])
