"""What the compact solver makes of A and Q, once: the scaled matrix in a good order, and room for its factor."""

import math

import numpy as np

from agppa_cli.lp.model import Program
from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.linalg.matrix import links_of, system_graph, system_matrix
from agppa_cli.solver.linalg.minimum_degree import greedy_order
from agppa_cli.solver.linalg.schur import SLICE_WORK
from agppa_cli.solver.memory import Memory
from agppa_cli.solver.quadratic.convexity import LAST_DIGITS
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task
from agppa_kernels.compact import factor, problem
from agppa_kernels.compact.factor import Factor, Pattern
from agppa_kernels.compact.problem import Problem
from agppa_kernels.runtime.arrays import Mask

ENTRY_BYTES = 20  # of the factor: a value, a row, and a column and a place in that row's list
NONZERO_BYTES, NODE_BYTES = 36, 300  # for K and its graph, and for the vectors
MOST_ENTRIES = 2**31  # as they are numbered in 32 bits


class System:
    def __init__(self, problem: Problem, pattern: Pattern, multiplications: float) -> None:
        size = problem.order.size
        self.problem = problem
        self.pattern = pattern
        pivots, diagonal, scratch = np.zeros((3, size))
        self.factor = Factor(np.empty(pattern.rows.size), pivots, np.empty(size, bool), diagonal, scratch)
        self.multiplications = multiplications  # of a factor that holds all nodes
        self.factor_work = 0  # of the latest factorisation
        self.solve_work = 2 * pattern.rows.size + problem.K.nodes.size + size  # with a product

    def load(self, program: Program) -> bool:
        """Take in the costs and the bounds. False if any bounds cross."""
        return problem.load(self.problem, program.c, program.lower, program.upper, program.row_lower, program.row_upper)

    def factorise(
        self, usage: Usage, last_effort: float = math.inf, least_pivots: tuple[float, float] = (0.0, 0.0)
    ) -> Task[int | None]:
        """For the factor's diagonal and held nodes. Returns the number of lost pivots; None if the effort runs out."""
        column = total = lost = 0
        while column < self.problem.order.size:
            if usage.effort > last_effort:
                return None
            if column:
                yield
            parts = self.problem.K, self.pattern, self.factor
            column, work, more = factor.factorise(*parts, *least_pivots, column, SLICE_WORK)
            usage.add(work)
            total, lost = total + work, lost + more
        self.factor_work = total
        return lost

    def update(self, wanted: Mask, usage: Usage) -> bool:
        """Make the factor hold just these nodes. False if a new one would be less work."""
        budget = min(self.factor_work, SLICE_WORK)
        is_done, work = factor.modify(self.problem.K, self.pattern, self.factor, wanted, budget)
        usage.add(work)
        return is_done

    def is_plainly_convex(self, Q: Matrix, usage: Usage) -> Task[bool]:
        """Whether Q has a factor once its diagonal is raised in the last digits. It then needs no further test."""
        curvature = self.problem.curvature
        np.greater(curvature, 0.0, out=self.factor.held)
        if np.count_nonzero(self.factor.held) != np.count_nonzero(Q.indptr[1:] > Q.indptr[:-1]):
            return False
        np.multiply(curvature, -1 - LAST_DIGITS, out=self.factor.diagonal)
        return links_of(Q) is None or (yield from self.factorise(usage)) == 0


def system_of(A: Matrix, Q: Matrix, memory: Memory, ordering_work: float, most: float) -> Task[System | None]:
    """None if the order takes more work, or the factor more than the ``most`` multiplications, or more ``memory``."""
    m, n = A.shape
    own_bytes = NONZERO_BYTES * (A.nnz + Q.nnz) + NODE_BYTES * (m + n)
    if not (memory.has_room_for(own_bytes) and A.can_be_factorised):
        return None
    links = links_of(Q)
    found, _ = yield from greedy_order(system_graph(A, links), by_fill=False, budget=ordering_work)
    if found is None:
        return None
    order = found.view(np.uint32)
    unit, norms = np.empty((2, m + n))
    problem.choose_units(A.columns, Q.diagonal, unit, norms)
    of_columns, of_rows = unit[:n], unit[n:]
    scaled = Coupling(A.columns, m, outer=of_columns, inner=of_rows)
    K = system_matrix(scaled, links and links.scaled(of_columns, of_columns), order)
    yield
    parent, seen, counts = np.zeros((3, m + n), np.uint32)
    entries, multiplications = factor.count_entries(K, parent, seen, counts, most)
    if multiplications > most or entries > MOST_ENTRIES or not memory.has_room_for(own_bytes + ENTRY_BYTES * entries):
        return None
    yield
    start, row_start = np.empty((2, m + n + 1), np.uint32)
    rows, columns, places = np.empty((3, entries), np.uint32)
    pattern = Pattern(start, rows, row_start, columns, places, np.empty(m + n, bool))
    factor.list_entries(K, parent, seen, counts, pattern)
    curvature = np.zeros(m + n)
    curvature[:n] = Q.diagonal * of_columns * of_columns
    nodes = Problem(K, curvature[order], order >= n, order, unit[order], *np.empty((3, m + n)))
    return System(nodes, pattern, multiplications)
