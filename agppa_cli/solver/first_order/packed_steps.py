"""PDHG's steps on one working set, which is packed for them."""

import math

import numpy as np

from agppa_cli.lp.products.selection import submatrix
from agppa_cli.solver.first_order.blocks import aligned_zeros, pack_rows
from agppa_cli.solver.first_order.subproblem import Pair, Subproblem
from agppa_cli.solver.first_order.tuning import PDHG
from agppa_cli.system.tasks import Task
from agppa_cli.system.team import members, team
from agppa_kernels.first_order import pdhg as kernels
from agppa_kernels.first_order.blocks import LINE
from agppa_kernels.first_order.pdhg import KINKS, TERMS, Half, Origin, Schedule, Shares
from agppa_kernels.first_order.saddle import Separable
from agppa_kernels.runtime.arrays import Idx, Vec
from agppa_kernels.runtime.jit import Kernel
from agppa_kernels.simd.lanes import WIDTH


class PackedSteps:
    """``rows`` and ``columns`` are the set's coordinates of v and of u. The others stay at the anchor."""

    def __init__(self, problem: Subproblem, rows: Idx, columns: Idx, norm_bound: float) -> None:
        self.norm = self._norm_bound = norm_bound  # of K on the set, as far as the step sizes go
        self._usage = problem.usage
        self.rows = rows
        self.columns = columns
        self.size = rows.size + columns.size
        is_whole = (rows.size, columns.size) == problem.shape
        K, visited = (problem.K, 0) if is_whole else submatrix(problem.K, rows, columns, is_read_often=False)
        self._K = pack_rows(K)
        self._u = _half(np.arange(columns.size, dtype=np.uint32), math.ceil(columns.size / WIDTH), problem.f.h)
        self._v = _half(self._K.slot, self._K.start.size - 1, problem.g.h)
        self._reflected = aligned_zeros(self._u.current.size)
        self._force = aligned_zeros(self._u.current.size)
        self._step_work = 2 * K.nonzeros + self.size
        self.step_effort = PDHG.step_cost * self._step_work + 1
        self._sigmas = 1.0, 1.0
        self._origins: tuple[Origin, ...] = ()
        self._usage.add(visited + self._step_work, cost=PDHG.packing_cost)

    def estimate_norm(self) -> Task[None]:
        """By the power method. A small set has a smaller norm than the whole of K, and so allows longer steps."""
        u = self._reflected
        u[:] = np.random.default_rng(0).standard_normal(u.size, np.float32) + 1
        estimate = 0.0
        for _ in range(PDHG.power_steps):
            u /= math.sqrt(u @ u) or 1.0
            self._force[:] = 0.0
            kernels.add_normal_product(self._K, u, self._force)
            self._usage.add(self._step_work, cost=PDHG.step_cost)
            u[:] = self._force
            if not (estimate := float(u @ u) ** 0.25 / PDHG.power_share) < self._norm_bound:
                return
            yield
        self.norm = estimate or self._norm_bound

    def begin(self, problem: Subproblem, anchor: Pair, u: Vec, v: Vec) -> None:
        """Go on from Halpern's z = (u, v). The step sizes are the problem's sigmas over the norm."""
        self._origins = Origin(problem.f.h, anchor.u, self.columns), Origin(problem.g.h, anchor.v, self.rows)
        kernels.set_origin(self._u, self._origins[0], 1.0, anchor.Ktv, u)
        kernels.set_origin(self._v, self._origins[1], -1.0, anchor.Ku, v)
        self._force[:] = 0.0
        kernels.add_force(self._K, self._v.current, self._force)
        self._sigmas = PDHG.step_share * problem.f.sigma / self.norm, PDHG.step_share * problem.g.sigma / self.norm
        self._usage.wait(PDHG.line_effort * self.size)

    def advance(self, done: int, count: int) -> None:
        """Take ``count`` steps, after the ``done`` that the round has had."""
        threads = self._threads(count)
        shares = self._shares(threads)
        arguments = self._K, self._u, self._v, Schedule(done, count, *self._sigmas), shares
        team().run(kernels.halpern_steps, [(*arguments, member) for member in members(threads)])
        if threads > 1:
            shares.forces.reshape(threads, -1).sum(axis=0, out=self._force)
        self._usage.add(count * self._step_work, count, PDHG.step_cost)

    def _threads(self, count: int) -> int:
        """Each thread adds a vector like u to the work of a step."""
        worthwhile = self._step_work // (PDHG.meeting_work + 2 * self.columns.size)
        return min(team().size_for(count * self._step_work), max(worthwhile, 1))

    def _shares(self, threads: int) -> Shares:
        start = self._K.start
        of_u = np.arange(threads + 1) * (self._force.size // WIDTH) // threads
        if threads == 1:
            return Shares(of_u, np.array([0, start.size - 1]), self._reflected, self._force)
        work = start + PDHG.block_lines * LINE * np.arange(start.size)
        forces = aligned_zeros(threads * self._force.size)
        forces[: self._force.size] = self._force
        return Shares(of_u, work.searchsorted(np.arange(threads + 1) * work[-1] // threads), self._reflected, forces)

    def checked_length(self) -> float | None:
        """The M-norm of the last step, or None if that shows the estimate of the norm to be too small. It is raised.

        Steps that are too long diverge along a singular vector, where dv'K du / (|du| |dv|) is its singular value.
        """
        of_u, of_v, coupled = kernels.step_products(self._K, self._u.change, self._v.change)
        self._usage.add(self._step_work / 2, cost=PDHG.step_cost)
        if self.norm < self._norm_bound and not abs(coupled) <= self.norm * math.sqrt(of_u * of_v) < math.inf:
            self.norm = min(PDHG.norm_growth * self.norm, self._norm_bound)
            return None
        return math.sqrt(abs(of_u / self._sigmas[0] + of_v / self._sigmas[1] - 2 * coupled))

    def proximal_point(self) -> tuple[Vec, Vec]:
        """The (u, v) that the last step led to."""
        return self._whole(kernels.add_proximal)

    def halpern_point(self) -> tuple[Vec, Vec]:
        """The (u, v) from which the next step goes, which may lie outside the bounds."""
        return self._whole(kernels.add_current)

    def _whole(self, add_correction: Kernel[..., None]) -> tuple[Vec, Vec]:
        u, v = (origin.anchor.copy() for origin in self._origins)
        add_correction(self._u, self._origins[0], u)
        add_correction(self._v, self._origins[1], v)
        return u, v


def _half(slot: Idx, blocks: int, h: Separable) -> Half:
    """It has at least one block, as the padding of K reads the first slot of u."""
    widths = TERMS, 0 if h.above is h.below else KINKS, WIDTH, WIDTH, WIDTH
    return Half(slot, *(aligned_zeros(max(blocks, 1) * width) for width in widths))
