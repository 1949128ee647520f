"""Solving K u = r for K = [[-D - Q, A'], [A, E]], with positive diagonal D and E and positive semidefinite Q."""

import math

import numpy as np

from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.linalg.agenda import agenda_for, parts_of_solve, updates_of
from agppa_cli.solver.linalg.analysis import Analysis
from agppa_cli.solver.linalg.blas import dgemm_address
from agppa_cli.solver.linalg.schur import SLICE_WORK, links_of, system_matrix
from agppa_cli.solver.linalg.symbolic import MULTIPLICATION_WORK, WIDEST, inverse, starts
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task
from agppa_cli.system.team import members, team
from agppa_kernels.factor.assembly import assemble
from agppa_kernels.factor.graph import renumber
from agppa_kernels.factor.layout import Numbers, Symmetric
from agppa_kernels.factor.numeric import Agenda, Scratch, factorise
from agppa_kernels.factor.shared_solve import Part, substitute_together
from agppa_kernels.factor.solve import complete, eliminate, substitute
from agppa_kernels.runtime.arrays import Int32, Vec
from agppa_kernels.runtime.teamwork import HALT
from agppa_kernels.simd.quads import OVERHANG

PIVOT_NOISE = 1e-15  # each pivot grows by this fraction of the terms that made it, to outweigh their rounding errors
PIVOT_BOOST = 1e-8  # one that is lost all the same becomes this fraction of them
THREAD_CAUTION = 10.0  # threads that wait for each other need this many times the usual work to gain
SOLVE_CAUTION = 3.0  # the same for a solve ...
SHARED_PANEL = 300  # ... which gains only if the panels have this many entries on average
ASSEMBLY_WORK = 10  # an entry of K, in entries of a panel
REFINEMENTS = 12  # at most, for one right-hand side
USEFUL = 0.9  # a round of refinement that leaves more than this share of the residual is idle ...
PATIENCE = 3  # ... and this many in a row end it


class QuasiDefiniteSystem:
    """Vectors have one entry per column of A, then one per row."""

    def __init__(self, A: Matrix, analysis: Analysis, usage: Usage, Q: Matrix | None = None) -> None:
        self._analysis = analysis
        self._usage = usage
        self._curvature = np.append(Q.diagonal, np.zeros(A.shape[0])) if Q else None
        shape = analysis.shape
        self._kept = shape.order.size
        self._size = sum(A.shape)
        order = _kept_first(analysis.reduction.kept[shape.order], self._size)
        self._matrix = _renumbered(system_matrix(A, links_of(Q)), order, inverse(order))
        self._order = order.view(np.uint32)
        self._panels = shape.panels(analysis.graph)
        self._numbers = Numbers(np.zeros(shape.entries + OVERHANG), np.empty(self._kept), np.empty(self._kept))
        self._updates, self._panel_work = updates_of(self._panels)
        self._agendas: dict[int, Agenda] = {}
        self._parts: list[Part] = []
        self._scratches: list[Scratch] = []
        self._local = np.zeros(self._kept + OVERHANG)
        self._reduced = np.zeros(self._kept)
        self._diagonal = np.empty(self._size)
        self._refinements = 0  # rounds, with the current factor
        self._pauses = analysis.work > SLICE_WORK  # else a whole iteration is one short slice

    @property
    def is_wasteful(self) -> bool:
        """Whether refining the solves with this factor has cost more than a whole iteration should."""
        return self._refinements * self._analysis.solve_work > max(self._analysis.work, SLICE_WORK)

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self._numbers.pivots).all())

    def factorise(self, diagonal: Vec, boost: float = PIVOT_BOOST) -> Task[None]:
        """``diagonal`` is -D and then E. A pivot of the wrong sign becomes ``boost`` times the size of its terms."""
        diagonal = diagonal if self._curvature is None else diagonal - self._curvature
        self._diagonal = diagonal.take(self._order)
        self._refinements = 0
        threads = team().size_for(self._analysis.factor_work / THREAD_CAUTION)
        yield from self._assemble(threads)
        yield from self._eliminate(threads, boost)
        self._usage.add(self._analysis.factor_work)

    def _assemble(self, threads: int) -> Task[None]:
        cuts = self._column_cuts(threads)
        reached = cuts[:-1]
        own = [(np.zeros(self._kept), self._matrix.start.copy()) for _ in range(threads)]
        while reached != cuts[1:]:
            self._usage.add(0.0)
            if self._pauses:
                yield
            shared = (self._matrix, self._diagonal, self._panels, self._numbers)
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

    def solve(
        self, rhs: Vec, units: tuple[float, float] = (1.0, 1.0), enough: float = math.inf
    ) -> Task[tuple[Vec, float]]:
        """A solution and the norm of its residual, in these units for the columns' and the rows' equations.

        It is refined while that norm is more than enough.
        """
        solution, image, error = yield from self._solve_once(rhs, units)
        if error > enough:
            unit = np.where(self._diagonal[: self._kept] < 0, *units)
            error = yield from self._refine(solution, (rhs[self._order[: self._kept]] - image) / unit, unit, enough)
        return solution, error

    def _refine(self, solution: Vec, residual: Vec, unit: Vec, enough: float) -> Task[float]:
        """Flexible GMRES, in place, which undoes k spoilt pivots in about k rounds. Returns the residual's norm.

        After an idle round the residual would give the same change again, so the next one starts from that change's
        image, as in Arnoldi's process.
        """
        lead = residual
        error = math.sqrt(residual @ residual)
        idle = 0
        rhs = np.zeros(self._size)
        earlier = list[tuple[Vec, Vec]]()
        while error > enough and len(earlier) < REFINEMENTS and idle < PATIENCE:
            rhs[self._order[: self._kept]] = lead * unit
            change, image, _ = yield from self._solve_once(rhs)
            image /= unit
            for old_change, old_image in earlier:
                overlap = (image @ old_image) / (old_image @ old_image)
                change -= overlap * old_change
                image -= overlap * old_image
            if not math.isfinite(length := (image @ residual) / (image @ image)):
                break
            solution += length * change
            residual -= length * image
            before = error
            error = math.sqrt(residual @ residual)
            lead, idle = (residual, 0) if error <= USEFUL * before else (image, idle + 1)
            earlier.append((change, image))
        self._refinements += len(earlier)
        return error

    def _solve_once(self, rhs: Vec, units: tuple[float, float] = (1.0, 1.0)) -> Task[tuple[Vec, Vec, float]]:
        """u from the factor, the kept part of K u in the factor's order, and its error. The rest of K u is exact."""
        solution = np.empty(self._size)
        image = np.empty(self._kept)
        reduced = self._reduced
        eliminate(self._matrix, self._diagonal, self._order, rhs, reduced)
        self._substitute(reduced)
        square = complete(self._matrix, self._diagonal, self._order, rhs, reduced, solution, image, *units)
        self._usage.add(self._analysis.solve_work)
        if self._pauses:
            yield
        return solution, image, math.sqrt(square)

    def _substitute(self, x: Vec) -> None:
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


def _kept_first(kept: Int32, size: int) -> Int32:
    eliminated = np.ones(size, bool)
    eliminated[kept] = False
    return np.concatenate((kept, np.flatnonzero(eliminated)), dtype=np.int32)


def _renumbered(matrix: Symmetric, order: Int32, position: Int32) -> Symmetric:
    start = starts(np.diff(matrix.start)[order])
    out = Symmetric(start, np.empty_like(matrix.nodes), np.empty_like(matrix.value))
    renumber(matrix, order, position, start.copy(), out)
    return out
