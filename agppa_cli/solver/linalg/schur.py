"""The ways to reduce K to normal equations S, by eliminating nodes. A column with a link is never eliminated."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.products.passes import column_lengths
from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.linalg.symbolic import starts
from agppa_cli.system.tasks import Task
from agppa_kernels.factor.graph import schur_neighbours, spread_marks
from agppa_kernels.factor.layout import Graph
from agppa_kernels.runtime.arrays import Int32, Int64, Mask

SLICE_WORK = 50_000_000  # between pauses
SHORT = 12  # a cautious reduction keeps all longer nodes, and leaves it to the order when they go
ROWS_HANDICAP = 2.0  # eliminating rows divides by the tiny diagonal of each equality, so it must win by this factor
SAMPLE = 64  # nodes, one for each bit of a word
CHUNK = 1 << 22  # neighbours written between checks of the memory taken


class Reduction(NamedTuple):
    """A choice of nodes to eliminate, all columns or all rows, and what can be said of it at a glance."""

    kept: Int32
    eliminates_rows: bool
    cautious: bool
    products: float  # multiplications to form the lower triangle of S
    edges: float  # a bound on the entries of S below its diagonal
    links: float = 0.0  # those of them that come from Q

    @property
    def handicap(self) -> float:
        return ROWS_HANDICAP if self.eliminates_rows else 1.0


def reductions(A: Matrix, links: Matrix | None = None) -> Iterator[Reduction]:
    """For the columns and for the rows, a bold one and a cautious one. The first is the most promising at a glance."""
    m, n = A.shape
    sides = []
    row_lengths = column_lengths(A.columns, m).astype(np.int64)
    linked = np.diff(links.indptr) > 0 if links else None
    for by_rows, lengths, others in ((False, np.diff(A.indptr), m), (True, row_lengths, n)):
        longest, entries = _longest_sparse(lengths if by_rows or linked is None else lengths[~linked], others)
        sides.append((entries * (ROWS_HANDICAP if by_rows else 1.0), by_rows, lengths, longest))
    for _, by_rows, lengths, longest in sorted(sides, key=lambda side: side[:2]):
        for limit in (longest, SHORT) if longest > SHORT else (longest,):
            is_kept = lengths > limit if by_rows or linked is None else (lengths > limit) | linked
            yield _reduction(A, by_rows, limit < longest, lengths, is_kept, links.nnz / 2 if links else 0.0)


def _longest_sparse(lengths: Int64, others: int) -> tuple[int, float]:
    """The length above which a node should be kept, and a guess at the entries of the factor then.

    An eliminated node joins all its neighbours to each other; a kept one adds a row to the factor, full at worst.
    """
    tally = np.bincount(lengths, minlength=1).astype(float)
    length = np.arange(tally.size)
    dense = lengths.size - np.cumsum(tally)
    entries = np.minimum(np.cumsum(tally * length * (length + 1) / 2), others**2 / 2) + dense * (others + dense / 2)
    return int(np.argmin(entries)), float(entries.min())


def _reduction(A: Matrix, by_rows: bool, cautious: bool, lengths: Int64, dense: Mask, links: float) -> Reduction:
    others = np.ones(sum(A.shape) - lengths.size, bool)
    kept = np.flatnonzero(np.concatenate((others, dense) if by_rows else (dense, others))).astype(np.int32)
    short = lengths[~dense].astype(float)
    products = float(short @ (short + 1) / 2)
    edges = min(products, others.size**2 / 2) + float(lengths[dense].sum()) + links
    return Reduction(kept, by_rows, cautious, products, edges, links)


def sampled_edges(A: Matrix, reduction: Reduction) -> float:
    """An estimate of the edges of S, from the neighbours of evenly spaced nodes. Two passes over A, and no copy.

    Only the side that is kept whole is sampled, since the long nodes of the other would swamp a sample.
    """
    m, n = A.shape
    kept = reduction.kept
    whole = np.arange(n) if reduction.eliminates_rows else np.arange(n, n + m)
    if not whole.size:
        return reduction.links
    sample = whole[:: -(-whole.size // SAMPLE)]
    marks, relayed, reached = np.zeros((3, m + n), np.uint64)
    marks[sample] = np.uint64(1) << np.arange(sample.size, dtype=np.uint64)
    spread_marks(A.columns, marks, relayed)
    across = np.bitwise_count(relayed[kept]).sum()
    relayed[kept] = 0
    spread_marks(A.columns, relayed, reached)
    return float(across + np.bitwise_count(reached).sum() / 2) * whole.size / sample.size + reduction.links


def schur_graph(matrix: Graph, reduction: Reduction, most_entries: float) -> Task[Graph | None]:
    """The graph of S, or None if it has more than ``most_entries`` entries in both triangles."""
    kept = reduction.kept
    label, seen = np.full((2, matrix.start.size - 1), -1, np.int32)
    label[kept] = np.arange(kept.size)
    degree = np.empty(kept.size, np.int64)
    chunks = [np.empty(0, np.uint32)]
    buffer = np.empty(int(min(CHUNK, most_entries, 2 * reduction.edges)) + kept.size + 1, np.uint32)
    node = entries = 0
    while node < kept.size:
        yield
        node, written = schur_neighbours(matrix, kept, label, node, SLICE_WORK, seen, degree, buffer)
        entries += written
        if entries > most_entries:
            return None
        chunks.append(buffer[:written].copy())
    return Graph(starts(degree), np.concatenate(chunks))
