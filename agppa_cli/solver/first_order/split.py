"""How threads divide K for APPROX. Each way buys rare meetings with shorter steps, and so with longer runs.

Long columns are split by rows. The threads add up their parts of the gradients of a batch of columns, which then all
move at once. A batch's curvature grows with the rows that its columns share.

Short columns are dealt out, and each thread works through an epoch on its own copy of their rows. If t threads change
a row by d_1 ... d_t, then (sum d)^2 <= t sum d^2. So each takes that row for t times as stiff, and their moves can be
added. This pays where few rows are shared.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.coupling import Coupling
from agppa_cli.solver.first_order.norms import Norms, Overlap
from agppa_cli.team import team
from agppa_kernels.first_order.lanes import WIDTH
from agppa_kernels.first_order.split import breadth_first, row_spans
from agppa_kernels.runtime.arrays import Idx, Vec

# In entries of an epoch: a column's own work, that of agreeing on a shared row, and a meeting with its wait.
COLUMN_WORK, SHARED_ROW_WORK, MEETING_WORK = 3, 1.5, 400
BATCHING_EPOCHS = 5  # the extra work of packing for batches
STIFFNESS_POWER = 0.7  # by which the epochs of a solve grow with the stiffness, as measured; those of one run by 0.5
LEAST_GAIN = 1.1  # by the forecast
LONG_COLUMNS = 20  # entries, on average, from which on no order keeps many rows private
LONG_RUN = 50  # epochs; a shorter one does not repay the search for an order
LINKING = 8  # times the mean length: the search follows no row this long, which would lead everywhere
BATCHES = 2 ** np.arange(9)  # the numbers of blocks that are tried


class Split(NamedTuple):
    columns: list[Idx]  # of each thread
    rows: list[Idx]  # likewise, with the shared ones first
    stiffness: Vec = np.empty(0)  # of each shared row
    batch: int = 0  # blocks between two meetings, if each thread has all columns
    coherence: float = 1.0  # the share of their overlap that their curvature allows for


Offer = tuple[float, Callable[[], Split]]  # the work of an epoch times the growth of the run, and how to get that


def split_for_team(K: Coupling, norms: Norms, epochs: float) -> Split:
    """The one that promises the least time, which may be for one thread. ``epochs`` are those expected on one."""
    (m, n), most = K.shape, team().size_for(epochs * K.nonzeros)
    sizes = sorted({most >> halvings for halvings in range(most.bit_length() - 1)})
    offers: list[Offer] = [((K.nonzeros + COLUMN_WORK * n) / LEAST_GAIN, lambda: Split([_all(n)], [_all(m)]))]
    if K.nonzeros >= LONG_COLUMNS * n:
        offers += (_by_rows(K, norms.overlap, threads, epochs) for threads in sizes)
    elif sizes and epochs >= LONG_RUN:
        orders = Order(K, _all(n)), Order(K, _searched_order(K))
        offers += (order.offer(threads) for order in orders for threads in sizes)
    return min(offers, key=lambda offer: offer[0])[1]()


def _all(count: int) -> Idx:
    return np.arange(count, dtype=np.uint32)


def _by_rows(K: Coupling, overlap: Overlap, threads: int, epochs: float) -> Offer:
    m, n = K.shape
    padding = 1 + math.sqrt(2 * n * (threads - 2) / K.nonzeros)  # of blocks; sorting evens out two threads' parts
    entries = (padding + BATCHING_EPOCHS / epochs) * K.nonzeros / threads
    growth = (1 + WIDTH * BATCHES * overlap.size * overlap.coherence) ** STIFFNESS_POWER
    work = growth * (entries + n * (COLUMN_WORK + MEETING_WORK / (WIDTH * BATCHES)))

    def split() -> Split:
        rows = np.split(_all(m), _equal_cuts(np.cumsum(K.row_lengths(), dtype=float), threads))
        return Split([_all(n)] * threads, rows, batch=int(BATCHES[work.argmin()]), coherence=overlap.coherence)

    return float(work.min()), split


def _equal_cuts(cumulative: Vec, parts: int) -> np.ndarray:
    return cumulative.searchsorted(cumulative[-1] * np.arange(1, parts) / parts)


def _searched_order(K: Coupling) -> Idx:
    """Models often come with their blocks or periods in order. If not, a search through the rows may find them."""
    m, n = K.shape
    linking, order = K.lengths[0] > LINKING * K.nonzeros / m, np.empty(n + 1, np.uint32)
    breadth_first(*K.patterns(), linking, np.zeros(n, bool), order)
    return order[:n]


class Order:
    """An order of the columns, which is cut into runs of equal work."""

    def __init__(self, K: Coupling, columns: Idx) -> None:
        self._columns, (self._row_lengths, lengths) = columns, K.lengths
        self._work = np.cumsum(lengths[columns] + COLUMN_WORK, dtype=float)
        place = np.empty_like(columns)
        place[columns] = _all(columns.size)
        self._first, self._last = np.full(K.shape[0], columns.size - 1, np.uint32), np.zeros(K.shape[0], np.uint32)
        row_spans(K.stored, K.transposed, place, self._first, self._last)

    def offer(self, threads: int) -> Offer:
        cuts = _equal_cuts(self._work, threads)
        rank = np.repeat(np.arange(threads, dtype=np.int32), np.diff([0, *cuts, self._columns.size]))
        owner = rank[self._first]
        sharers = np.minimum(rank[self._last] - owner + 1, self._row_lengths)  # at most
        growth = float(sharers @ self._row_lengths.astype(float) / self._row_lengths.sum()) ** STIFFNESS_POWER
        meetings = SHARED_ROW_WORK * np.count_nonzero(sharers > 1) + 2 * MEETING_WORK
        return growth * (self._work[-1] / threads + meetings), partial(self._split, cuts, owner, sharers)

    def _split(self, cuts: np.ndarray, owner: np.ndarray, sharers: np.ndarray) -> Split:
        shared, owner = np.flatnonzero(sharers > 1), np.where(sharers > 1, -1, owner)
        rows = [np.append(shared, np.flatnonzero(owner == rank)).astype(np.uint32) for rank in range(cuts.size + 1)]
        return Split([np.sort(part) for part in np.split(self._columns, cuts)], rows, sharers[shared].astype(float))
