"""Which panels update which, and how threads share them."""

import numpy as np

from agppa_cli.solver.linalg.symbolic import WIDEST
from agppa_kernels.factor.layout import Panels
from agppa_kernels.factor.numeric import SCATTER_COST, Agenda, Updates
from agppa_kernels.factor.shared_solve import Part
from agppa_kernels.runtime.arrays import Int64

RUNS_PER_THREAD = 16  # the subtrees that threads take whole are no more than this part of a thread's work
PANEL_COST = 3000  # multiplications that take as long as beginning on a panel, or on one update of it
SOLVE_PANEL_COST = 30  # the same in entries, for a solve


def updates_of(panels: Panels) -> tuple[Updates, np.ndarray]:
    """The updates, and the multiplications that each panel takes."""
    count = panels.first.size - 1
    heights = np.diff(panels.row_start)
    widths = np.diff(panels.first)
    owners = panels.owner[panels.rows]
    begins = np.ones(owners.size + 1, bool)
    begins[1:-1] = owners[1:] != owners[:-1]
    begins[panels.row_start] = True
    places = np.flatnonzero(begins)
    sources = panels.row_start.searchsorted(places[:-1], "right") - 1
    used = places[:-1] - panels.row_start[sources]
    order = np.flatnonzero(used)  # the rest are the panels' own columns
    order = order[np.argsort(owners[places[order]], kind="stable")]
    targets = owners[places[order]]
    sources = sources[order]
    used = used[order]
    each = (heights[sources] - used) * np.diff(places)[order] * (widths[sources] + float(SCATTER_COST)) + PANEL_COST
    start = np.concatenate(([0], np.cumsum(np.bincount(targets, minlength=count))))
    work = np.bincount(targets, each, count) + heights * widths**2 / 2 + PANEL_COST
    return Updates(start, sources.astype(np.uint32), used.astype(np.uint32)), work


def agenda_for(threads: int, updates: Updates, work: np.ndarray) -> Agenda:
    """Small subtrees come first, as they need nothing from outside. The panels above them follow one by one."""
    count = work.size
    finished = np.empty(work.size, np.int64)
    if threads == 1:
        return Agenda(np.arange(count), np.array([0, count] if count else [0]), finished)
    lowest = _lowest_descendants(updates)
    share = work.sum() / (threads * RUNS_PER_THREAD)
    is_low = _is_low(threads, lowest, work)
    low = np.flatnonzero(is_low)
    high = np.flatnonzero(~is_low)
    # A run may begin at a panel if no later one of these reaches back before it.
    free = np.flatnonzero(np.minimum.accumulate(lowest[low][::-1])[::-1] == low)
    cuts = free[np.unique(np.cumsum(work[low])[free] // share, return_index=True)[1]]
    return Agenda(np.concatenate((low, high)), np.concatenate((cuts, low.size + np.arange(high.size + 1))), finished)


def parts_of_solve(threads: int, panels: Panels, updates: Updates) -> list[Part]:
    """The subtrees are dealt out beforehand, the largest first, each to the thread that has least."""
    work = np.diff(panels.offset) + float(SOLVE_PANEL_COST)
    size = panels.owner.size
    sequence, cuts, _ = agenda_for(threads, updates, work)
    low_count = np.count_nonzero(_is_low(threads, _lowest_descendants(updates), work))
    runs = [run for run in np.split(sequence[:low_count], cuts[cuts < low_count]) if run.size]
    loads = np.zeros(threads)
    own = [[sequence[:0]] for _ in range(threads)]
    for run in sorted(runs, key=lambda run: -work[run].sum()):
        own[rank := int(loads.argmin())].append(run)
        loads[rank] += work[run].sum()
    tables = np.empty((threads, size)), np.empty((threads, 2 * WIDEST))
    lows = (np.sort(np.concatenate(runs)) for runs in own)
    high = sequence[low_count:]
    return [Part(np.append(low, high), low.size, np.empty(size), np.empty(size), *tables) for low in lows]


def _is_low(threads: int, lowest: Int64, work: np.ndarray) -> np.ndarray:
    before = np.concatenate(([0.0], np.cumsum(work)))
    return before[1:] - before[lowest] <= work.sum() / (threads * RUNS_PER_THREAD)


def _lowest_descendants(updates: Updates) -> Int64:
    """The first panel of each one's subtree. Each round passes it twice as far up the tree."""
    count = updates.start.size - 1
    lowest = np.arange(count + 1)
    ancestor = np.full(count + 1, count)
    np.minimum.at(ancestor, updates.sources, np.repeat(np.arange(count), np.diff(updates.start)))
    while (ancestor < count).any():
        np.minimum.at(lowest, ancestor, lowest.copy())
        ancestor = ancestor[ancestor]
    return lowest[:-1]
