"""The vectors of the interior method, in the order of its linear system. They are allocated once, and reused."""

from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from agppa_cli.lp.model import Point
from agppa_cli.solver.interior.variables import Position, Variables
from agppa_cli.solver.linalg.matrix import places, stable_order
from agppa_cli.system.team import team
from agppa_kernels.barrier.directions import SURVEY, Corrector
from agppa_kernels.barrier.iterates import spread
from agppa_kernels.barrier.layout import BOUNDED, DUAL, FIXED, FREE, Iterate, Layout, Residuals, Share, Span
from agppa_kernels.runtime.arrays import Idx, Table, Vec
from agppa_kernels.runtime.jit import Kernel

T = TypeVar("T")
ENTRY_WORK = 4  # of one pass over the vectors, for each entry
TALLY_ROOM = 2 * SURVEY  # numbers for each thread's sums, so that no two share a cache line


class Workspace:
    """``order`` is that of the system. Its kernels' ``layout.py`` describes the vectors."""

    def __init__(self, variables: Variables, order: Idx) -> None:
        self._order = order
        self._columns = n = variables.columns
        rows = np.flatnonzero(order >= n).astype(np.uint32)
        self._row_order = order[rows] - np.uint32(n)
        size = order.size + rows.size
        entry = places(order)
        entry[n + self._row_order] = np.arange(order.size, size, dtype=np.uint32)
        kinds = np.full(size, BOUNDED, np.uint8)
        kinds[rows] = DUAL
        kinds[entry[variables.fixed]] = FIXED
        kinds[entry[variables.free]] = FREE
        bounds = variables.bounds
        self._bound_order = of_bounds = stable_order(entry := entry[bounds.variable], size)
        is_upper = (bounds.sign < 0).view(np.uint8)
        values = np.zeros(of_bounds.size)  # most are 0, and take no memory unless they are written
        placed = np.flatnonzero((bounds.value != 0)[of_bounds])
        values[placed] = bounds.value[of_bounds[placed]]
        self.layout = Layout(kinds, rows, entry[of_bounds], is_upper[of_bounds], values)
        self.c = self.head_of(Point(variables.program.c, np.zeros(rows.size)))
        count = of_bounds.size
        self.at, self.change = (Iterate(np.empty(size), np.empty(count), np.empty(count)) for _ in range(2))
        self.residuals = Residuals(np.empty(size), np.empty(count), np.empty(size))
        self.corrector = Corrector(np.empty(size), np.empty(count))
        self._shares = {1: (self._split([0, order.size]), np.empty((1, TALLY_ROOM)))}

    def head(self, vector: Vec) -> Vec:
        return vector[: self._order.size]

    def head_of(self, point: Point) -> Vec:
        if not (point.x.any() or point.y.any()):
            return np.zeros(self._order.size)  # which take no memory
        return np.concatenate(point)[self._order]

    def point(self, vector: Vec) -> Point:
        """The x and y of a vector, in the order of the program."""
        spread(vector, self._order, both := np.empty(self._order.size))
        return Point(both[: self._columns], both[self._columns :])

    def take(self, position: Position) -> None:
        v, t, z = self.at
        n = self._columns
        self.head(v)[:] = self.head_of(Point(position.v[:n], position.y))
        v[self._order.size :] = position.v[n:][self._row_order]
        t[:] = position.t[self._bound_order]
        z[:] = position.z[self._bound_order]

    def position(self) -> Position:
        x, y = self.point(self.at.v)
        s, t, z = np.empty_like(y), np.empty_like(self.at.t), np.empty_like(self.at.z)
        s[self._row_order] = self.at.v[self._order.size :]
        t[self._bound_order] = self.at.t
        z[self._bound_order] = self.at.z
        return Position(np.concatenate((x, s)), y, t, z)

    def run(self, kernel: Kernel[..., T], *arguments: Any) -> list[T]:
        """Call a kernel that takes the layout, these arguments and a share, on each thread."""
        shares, _ = self._team_shares()
        return team().run(kernel, [(self.layout, *arguments, share) for share in shares])

    def tally(self, kernel: Kernel[..., None], *arguments: Any) -> list[list[float]]:
        """The same for a kernel whose last argument is a vector for its sums. Returns those of each thread."""
        shares, sums = self._team_shares()
        calls = [(self.layout, *arguments, share, sums[rank]) for rank, share in enumerate(shares)]
        team().run(kernel, calls)
        return sums.tolist()

    def _team_shares(self) -> tuple[list[Share], Table]:
        threads = team().size_for(ENTRY_WORK * self.layout.kinds.size)
        if threads not in self._shares:
            work = np.cumsum(1 + (self.layout.kinds[: self._order.size] == DUAL))  # a row has two entries
            cuts = work.searchsorted(work[-1] * np.arange(1, threads) // threads).tolist()
            self._shares[threads] = self._split([0, *cuts, work.size]), np.empty((threads, TALLY_ROOM))
        return self._shares[threads]

    def _split(self, cuts: list[int]) -> list[Share]:
        heads = np.array(cuts, np.uint32)
        tails = (self._order.size + self.layout.rows.searchsorted(heads)).astype(np.uint32)
        return [Share(*spans) for spans in zip(self._spans(heads), self._spans(tails), strict=True)]

    def _spans(self, cuts: Idx) -> list[Span]:
        of_bounds = pairwise(self.layout.variable.searchsorted(cuts).tolist())
        return [Span(*entries, *bounds) for entries, bounds in zip(pairwise(cuts.tolist()), of_bounds, strict=True)]
