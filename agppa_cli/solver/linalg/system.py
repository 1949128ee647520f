"""Solving K u = r for K = [[-D - Q, A'], [A, E]], with positive diagonal D and E and positive semidefinite Q."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.linalg.analysis import Analysis
from agppa_cli.solver.linalg.factor import PIVOT_BOOST, Factor
from agppa_cli.solver.linalg.matrix import kept_first, links_of, system_matrix
from agppa_cli.solver.linalg.schur import SLICE_WORK
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task
from agppa_cli.system.team import team
from agppa_kernels.factor.solve import complete, eliminate, finish_residual, multiply_eliminated, multiply_kept
from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.runtime.jit import Kernel

REFINEMENTS = 12  # at most, for one right-hand side
USEFUL = 0.9  # a round of refinement that leaves more than this share of the residual is idle ...
PATIENCE = 3  # ... and this many in a row end it


class OrderedSystem:
    """Entry k of a vector belongs to node order[k], where the nodes are the columns of A and then its rows.

    The kept nodes come first, in the factor's order, so that a solve runs through all its arrays from end to end.
    """

    def __init__(self, A: Coupling, analysis: Analysis, usage: Usage, Q: Matrix | None = None) -> None:
        self._analysis = analysis
        self._usage = usage
        self._kept = kept = analysis.shape.order.size
        self.order = kept_first(A, analysis.reduction.kept[analysis.shape.order])
        self._curvature = np.append(Q.diagonal, np.zeros(A.shape[0]))[self.order] if Q else None
        self._matrix = start, nodes, _ = system_matrix(A, links_of(Q), self.order)
        used = np.flatnonzero(start[:kept] < start[1 : kept + 1])
        self._joined = used[nodes[start[used]] < kept].astype(np.uint32)
        self.factor = Factor(self._matrix, analysis, usage)
        self._residual = np.empty(kept)
        self._diagonal = np.empty(0)
        self._refinements = 0  # rounds, with the current factor
        self._pauses = analysis.work > SLICE_WORK

    @property
    def is_wasteful(self) -> bool:
        """Whether refining the solves with this factor has cost more than a whole iteration should."""
        return self._refinements * self._analysis.solve_work > max(self._analysis.work, SLICE_WORK)

    def multiply(self, u: Vec, out: Vec) -> None:
        """Overwrite ``out`` with A'y - Qx for the columns, and Ax for the rows."""
        of_kept = out[: self._kept]
        of_kept[:] = 0.0
        multiply_kept(self._matrix, self._joined, 1.0, u, of_kept)
        self._sweep(multiply_eliminated, (self._matrix, u, out), of_kept)
        if self._curvature is not None:
            out -= self._curvature * u

    def factorise(self, diagonal: Vec, boost: float = PIVOT_BOOST) -> Task[None]:
        """``diagonal`` holds -D and E, and must stay as it is while the factor is in use.

        A pivot of the wrong sign becomes ``boost`` times the size of its terms.
        """
        self._diagonal = diagonal if self._curvature is None else diagonal - self._curvature
        self._refinements = 0
        return self.factor.compute(self._diagonal, boost)

    def solve(self, u: Vec, units: tuple[float, float] = (1.0, 1.0), enough: float = math.inf) -> Task[float]:
        """Turn the right-hand side in ``u`` into the solution, and refine that until its residual is small enough.

        Returns the norm of the residual, in these units for the columns' and the rows' equations.
        """
        self._residual[:] = u[: self._kept]
        error = yield from self._solve_once(u, self._residual, units)
        if error > enough:
            unit = np.where(self._diagonal[: self._kept] < 0, *units)
            error = yield from self._refine(u, self._residual / unit, unit, enough)
        return error

    def _refine(self, solution: Vec, residual: Vec, unit: Vec, enough: float) -> Task[float]:
        """Flexible GMRES, in place, which undoes k spoilt pivots in about k rounds. Returns the residual's norm.

        After an idle round the residual would give the same change again, so the next one starts from that change's
        image, as in Arnoldi's process.
        """
        lead = residual
        error = math.sqrt(residual @ residual)
        idle = 0
        earlier = list[tuple[Vec, Vec]]()
        while error > enough and len(earlier) < REFINEMENTS and idle < PATIENCE:
            change = np.zeros(solution.size)
            change[: self._kept] = lead * unit
            yield from self._solve_once(change, image := np.zeros(self._kept))
            image /= -unit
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

    def _solve_once(self, u: Vec, residual: Vec, units: tuple[float, float] = (1.0, 1.0)) -> Task[float]:
        """Solve in place, take the kept part of K u from ``residual``, and return its norm. The rest is exact."""
        of_kept = u[: self._kept]
        self._sweep(eliminate, (self._matrix, self._diagonal, u), of_kept)
        self.factor.substitute(of_kept)
        self._sweep(complete, (self._matrix, self._diagonal, u), residual)
        if self._joined.size:
            multiply_kept(self._matrix, self._joined, -1.0, u, residual)
        square = finish_residual(self._diagonal, u, residual, *units)
        self._usage.add(self._analysis.solve_work)
        if self._pauses:
            yield
        return math.sqrt(square)

    def _sweep(self, kernel: Kernel[..., None], shared: tuple[Any, ...], sums: Vec) -> None:
        """Run a kernel over the eliminated nodes. Each thread adds to a copy of its own of the kept nodes' sums."""
        start = self._matrix.start
        kept = self._kept
        if team().size == 1 or (threads := team().size_for(start[-1] - start[kept] - kept)) == 1:
            kernel(*shared, kept, self.order.size, sums)
            return
        marks = np.linspace(start[kept], start[-1], threads, endpoint=False).astype(np.int64)[1:]
        spans = pairwise([kept, *np.maximum(start.searchsorted(marks), kept).tolist(), self.order.size])
        own = [sums, *np.zeros((threads - 1, kept))]
        team().run(kernel, [(*shared, *span, each) for span, each in zip(spans, own, strict=True)])
        for other in own[1:]:
            sums += other


class QuasiDefiniteSystem:
    """The same for vectors that have one entry for each column of A, and then one for each row."""

    def __init__(self, ordered: OrderedSystem) -> None:
        self._ordered = ordered

    def factorise(self, diagonal: Vec, boost: float = PIVOT_BOOST) -> Task[None]:
        return self._ordered.factorise(diagonal[self._ordered.order], boost)

    def solve(
        self, rhs: Vec, units: tuple[float, float] = (1.0, 1.0), enough: float = math.inf
    ) -> Task[tuple[Vec, float]]:
        """The solution and the norm of its residual."""
        order = self._ordered.order
        error = yield from self._ordered.solve(u := rhs[order], units, enough)
        solution = np.empty_like(u)
        solution[order] = u
        return solution, error
