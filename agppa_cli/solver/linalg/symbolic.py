"""The shape and cost of a factor, found without computing or storing it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agppa_kernels.factor.graph import panel_rows
from agppa_kernels.factor.layout import Graph, Panels
from agppa_kernels.factor.tree import Prices, column_counts, elimination_tree, group_columns, postorder
from agppa_kernels.runtime.arrays import Int32, Int64
from agppa_kernels.simd.quads import OVERHANG, QUAD

WIDEST = 192  # columns in a panel: enough for BLAS to run near its peak

# Costs in units of work (one nonzero visited by a sparse product).
MULTIPLICATION_WORK = 0.04  # in BLAS
UPDATE_ENTRY_WORK = 1.2  # adding one entry of an update to its panel
ENTRY_WORK = 4.0  # assembling and scaling one entry of a panel
SUBSTITUTION_WORK = 1.0  # one entry of a panel, forwards and backwards
ROW_WORK = 3.0  # one row of a panel in a substitution ...
FACTOR_ROW_WORK = 12.0  # ... and in a factorisation
COLUMN_WORK = 50.0  # the short loops of one column in a factorisation
SOLVES = 7  # with each factor, typically
PRICES = Prices(
    MULTIPLICATION_WORK, ENTRY_WORK + SOLVES * SUBSTITUTION_WORK, UPDATE_ENTRY_WORK, FACTOR_ROW_WORK + SOLVES * ROW_WORK
)


@dataclass(frozen=True, eq=False)
class Shape:
    """The panels of L when the nodes of a graph are eliminated in ``order``."""

    order: Int32
    parent: Int32  # of each column in the elimination tree
    first: Int64  # the first column of each panel, and the number of columns
    heights: Int64

    @cached_property
    def widths(self) -> Int64:
        return np.diff(self.first)

    @cached_property
    def entries(self) -> int:
        return int(self.widths @ self.heights)

    @property
    def update_entries(self) -> int:
        """A bound on the size of one update, or of one strip of it."""
        return max(int(self.widths.max(initial=0)), QUAD) * (int(self.heights.max(initial=0)) + OVERHANG)

    @property
    def bytes(self) -> int:
        return 8 * (self.entries + self.update_entries + WIDEST**2) + 4 * int(self.heights.sum())

    @cached_property
    def factor_work(self) -> float:
        below = (self.heights - self.widths).astype(float)
        multiplications = self.widths @ (below * self.heights / 2 + self.widths**2 / 3)
        dense = MULTIPLICATION_WORK * multiplications + UPDATE_ENTRY_WORK * (below @ below) / 2
        sparse = ENTRY_WORK * self.entries + FACTOR_ROW_WORK * self.heights.sum() + COLUMN_WORK * self.order.size
        return float(dense + sparse)

    @cached_property
    def solve_work(self) -> float:
        return float(SUBSTITUTION_WORK * self.entries + ROW_WORK * self.heights.sum())

    @property
    def work(self) -> float:
        """Of one factorisation and its solves."""
        return self.factor_work + SOLVES * self.solve_work

    def panels(self, graph: Graph) -> Panels:
        count = self.heights.size
        owner = np.repeat(np.arange(count + 1, dtype=np.uint32), np.append(self.widths, 1))
        parent = owner[self.parent[self.first[1:] - 1]].view(np.int32)
        row_start = starts(self.heights)
        rows = np.empty(row_start[-1], np.uint32)
        seen = np.full(count, -1, np.int32)
        panel_rows(graph, self.order, inverse(self.order), owner, parent, seen, row_start.copy(), rows)
        return Panels(self.first, row_start, starts(self.widths * self.heights), rows, owner[:-1])


def factor_shape(graph: Graph, order: Int32) -> Shape:
    """The shape under an order with the same fill as ``order``, in which subtrees are contiguous."""
    size = order.size
    parent = np.empty(size, np.int32)
    elimination_tree(graph, order, inverse(order), np.empty(size, np.int32), parent)
    ranked, parent = _postordered(parent, np.arange(size))
    order = order[ranked]

    count = np.zeros(size + 1, np.int64)
    height = np.zeros(size, np.int64)
    last_seen = np.full(size, -1, np.int32)
    link = np.arange(size + 1, dtype=np.int32)
    column_counts(graph, order, inverse(order), parent, last_seen, link, count)
    # The longest children go next to their parent, whose panel they can then join.
    ranked, parent = _postordered(parent, np.argsort(count[:size], kind="stable"))
    group_columns(parent, count[ranked], WIDEST, PRICES, height)
    first = np.flatnonzero(height)
    return Shape(order[ranked], parent, np.append(first, size), height[first])


def _postordered(parent: Int32, precedence: Int64) -> tuple[Int32, Int32]:
    """The columns in postorder, and the tree in that numbering."""
    members, taken, rank = np.zeros((3, parent.size + 1), np.int32)
    members += 1
    postorder(parent, precedence, members, taken, rank)
    ranked = inverse(rank[:-1])
    return ranked, rank[parent[ranked]]


def inverse(permutation: Int32) -> Int32:
    position = np.empty_like(permutation)
    position[permutation] = np.arange(permutation.size, dtype=np.int32)
    return position


def starts(lengths: Int64) -> Int64:
    """Where each of these runs begins when they are laid end to end, and where the last one ends."""
    out = np.zeros(lengths.size + 1, np.int64)
    np.cumsum(lengths, out=out[1:])
    return out
