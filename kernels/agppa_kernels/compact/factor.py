"""A plain factor L D L' of a quasi-definite matrix, which nodes can leave and join.

L has room for the factor of the whole matrix. A node that is not *held* has zeros in its row and its column of L, and a
pivot of 0. The changes of one node follow Davis and Hager's row modifications.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from agppa_kernels.factor.layout import Symmetric
from agppa_kernels.runtime.arrays import Idx, Mask, Vec
from agppa_kernels.runtime.jit import kernel, vector_inlined, vector_kernel

unsigned = cast(Callable[[Any], int], np.uint64)  # such an index spares numba's test for a negative one

PIVOT_NOISE = 1e-15  # each pivot grows by this fraction of the terms that made it, to outweigh their rounding errors
PIVOT_BOOST = 1e-8  # one that is lost all the same becomes this fraction of them
ONE, TWO, THREE, FOUR = (unsigned(count) for count in range(1, 5))


class Pattern(NamedTuple):
    """Column j of L has the rows[start[j]:start[j + 1]] below its diagonal, in ascending order.

    Row k has the columns[row_start[k]:row_start[k + 1]], ascending too, whose entries are at the matching ``places``.
    """

    start: Idx
    rows: Idx
    row_start: Idx
    columns: Idx
    places: Idx
    is_block: Mask  # whether a column and the next three have the same rows below them


class Factor(NamedTuple):
    entries: Vec
    pivots: Vec
    held: Mask
    diagonal: Vec  # of the matrix. Its signs are those that the pivots should have
    scratch: Vec  # zero between calls


@kernel
def count_entries(K: Symmetric, parent: Idx, seen: Idx, counts: Idx, most: float) -> tuple[int, float]:
    """Find the elimination tree, and the entries of each column of L. ``counts`` starts as zeros.

    Returns the entries in all, and the multiplications of a factorisation. It gives up once those exceed ``most``.
    """
    size = parent.size
    total = 0
    multiplications = 0.0
    for k in range(size):
        parent[k], seen[k] = size, k
        for at in range(K.start[k], K.start[k + 1]):
            j = K.nodes[unsigned(at)]
            while j < k and seen[j] != k:
                seen[j] = k
                parent[j] = min(parent[j], k)
                counts[j] += 1
                total += 1
                multiplications += counts[j]
                j = parent[j]
        if multiplications > most:
            break
    return total, multiplications


@kernel
def list_entries(K: Symmetric, parent: Idx, seen: Idx, counts: Idx, L: Pattern) -> None:
    """Fill in the pattern from the results of ``count_entries``, which are used up."""
    size = parent.size
    L.start[0] = L.row_start[0] = 0
    for j in range(size):
        L.start[j + 1] = L.start[j] + counts[j]
        L.is_block[j] = j + 3 < size
        for twin in range(j, j + 3 if j + 3 < size else j):
            L.is_block[j] &= parent[twin] == twin + 1 and counts[twin] == counts[twin + 1] + 1
        counts[j] = L.start[j]
    total = 0
    for k in range(size):
        seen[k] = k
        for at in range(K.start[k], K.start[k + 1]):
            j = K.nodes[unsigned(at)]
            while j < k and seen[j] != k:
                seen[j] = k
                L.rows[counts[j]] = k
                counts[j] += 1
                total += 1
                j = parent[j]
        L.row_start[k + 1] = total
    for k in range(size):
        counts[k] = L.row_start[k]
    for j in range(size):
        for place in range(L.start[j], L.start[j + 1]):
            row = L.rows[place]
            L.columns[counts[row]], L.places[counts[row]] = j, place
            counts[row] += 1


@vector_inlined
def _subtract(L: Pattern, entries: Vec, first: int, stop: int, weight: float, out: Vec) -> None:
    """Take a multiple of the end of a column from ``out``."""
    for place in range(first, stop):
        out[L.rows[place]] -= weight * entries[place]


@vector_inlined
def _subtract_block(L: Pattern, F: Factor, at: int) -> tuple[float, int]:
    """Apply four columns from a row's entry ``at`` on. Returns their bulk in the pivot, and their length."""
    entries, pivots, out = F.entries, F.pivots, F.scratch
    j = unsigned(L.columns[at])
    p0, p1 = unsigned(L.places[at]), unsigned(L.places[at + ONE])
    p2, p3 = unsigned(L.places[at + TWO]), unsigned(L.places[at + THREE])
    w0, w1 = entries[p0] * pivots[j], entries[p1] * pivots[j + ONE]
    w2, w3 = entries[p2] * pivots[j + TWO], entries[p3] * pivots[j + THREE]
    bulk = abs(w0 * entries[p0]) + abs(w1 * entries[p1]) + abs(w2 * entries[p2]) + abs(w3 * entries[p3])
    length = unsigned(L.start[j + ONE]) - p0 if bulk != 0 else unsigned(0)
    top = unsigned(L.rows[p0])
    if length > FOUR and unsigned(L.rows[p0 + length - ONE]) == top + length - ONE:  # adjacent rows
        for i in range(length):
            out[top + i] -= w0 * entries[p0 + i] + w1 * entries[p1 + i] + w2 * entries[p2 + i] + w3 * entries[p3 + i]
    else:
        for i in range(length):
            terms = w0 * entries[p0 + i] + w1 * entries[p1 + i] + w2 * entries[p2 + i] + w3 * entries[p3 + i]
            out[L.rows[p0 + i]] -= terms
    return bulk, int(length)


@vector_inlined
def _finish_column(L: Pattern, F: Factor, k: int, bulk: float, least: float) -> bool:
    """Move column k from the scratch vector into L. Returns whether its pivot was lost to rounding."""
    sign = 1.0 if F.diagonal[k] > 0 else -1.0
    size = sign * F.scratch[k] + PIVOT_NOISE * bulk
    is_lost = not size > 0.5 * PIVOT_NOISE * bulk
    F.pivots[k] = pivot = sign * max(PIVOT_BOOST * bulk if is_lost else size, least)
    F.scratch[k] = 0.0
    inverse = 1 / pivot
    for place in range(unsigned(L.start[k]), unsigned(L.start[k + ONE])):
        row = L.rows[place]
        F.entries[place] = F.scratch[row] * inverse if F.held[row] else 0.0
        F.scratch[row] = 0.0
    return is_lost


@vector_kernel
def factorise(
    K: Symmetric, L: Pattern, F: Factor, least_negative: float, least_positive: float, first: int, budget: int
) -> tuple[int, int, int]:
    """Compute the columns from ``first`` on, until the budget is spent. No pivot is smaller than the least of its sign.

    Returns the next column, the work, and the number of pivots that were lost.
    """
    work = lost = 0
    for k in range(unsigned(first), unsigned(F.pivots.size)):
        if work > budget:
            return int(k), work, lost
        if not F.held[k]:
            F.pivots[k] = 0.0
            for own in range(unsigned(L.start[k]), unsigned(L.start[k + ONE])):
                F.entries[own] = 0.0
            continue
        for own in range(unsigned(K.start[k]), unsigned(K.start[k + ONE])):
            F.scratch[K.nodes[own]] = K.value[own] if K.nodes[own] > k else 0.0
        F.scratch[k] = F.diagonal[k]
        bulk = abs(F.diagonal[k])
        at, end = unsigned(L.row_start[k]), unsigned(L.row_start[k + ONE])
        while at < end:
            j, place = unsigned(L.columns[at]), unsigned(L.places[at])
            if L.is_block[j] and j + THREE < k:
                terms, length = _subtract_block(L, F, at)
                bulk, work, at = bulk + terms, work + 4 + length, at + FOUR
                continue
            weight = F.entries[place] * F.pivots[j]
            if weight != 0:
                _subtract(L, F.entries, place, unsigned(L.start[j + ONE]), weight, F.scratch)
                bulk += abs(weight * F.entries[place])
                work += int(L.start[j + ONE] - place)
            work, at = work + 1, at + ONE
        lost += _finish_column(L, F, k, bulk, least_positive if F.diagonal[k] > 0 else least_negative)
    return F.pivots.size, work, lost


@vector_inlined
def _add_outer_product(L: Pattern, F: Factor, k: int, weight: float) -> int:
    """Add weight w w' to the matrix, for a w in the scratch vector that has the rows of column k. Returns the work."""
    w = F.scratch
    work = 0
    while L.start[k] < L.start[k + ONE]:
        k = unsigned(L.rows[L.start[k]])
        work += 1
        lead = w[k]
        if lead == 0:
            continue
        w[k] = 0.0
        before = F.pivots[k]
        F.pivots[k] = pivot = before + weight * lead * lead
        share = weight * lead / pivot
        weight *= before / pivot
        for place in range(unsigned(L.start[k]), unsigned(L.start[k + ONE])):
            w[L.rows[place]] = rest = w[L.rows[place]] - lead * F.entries[place]
            F.entries[place] += share * rest
        work += 2 * int(L.start[k + ONE] - L.start[k])
    return work


@vector_inlined
def _drop(L: Pattern, F: Factor, k: int) -> int:
    for at in range(unsigned(L.row_start[k]), unsigned(L.row_start[k + ONE])):
        F.entries[L.places[at]] = 0.0
    for place in range(unsigned(L.start[k]), unsigned(L.start[k + ONE])):
        F.scratch[L.rows[place]], F.entries[place] = F.entries[place], 0.0
    pivot = F.pivots[k]
    F.pivots[k], F.held[k] = 0.0, False
    return _add_outer_product(L, F, k, pivot)


@vector_inlined
def _join(K: Symmetric, L: Pattern, F: Factor, k: int) -> int:
    w = F.scratch
    for place in range(unsigned(K.start[k]), unsigned(K.start[k + ONE])):
        w[K.nodes[place]] = K.value[place] if F.held[K.nodes[place]] else 0.0
    w[k] = F.diagonal[k]
    bulk = abs(F.diagonal[k])
    work = 0
    for at in range(unsigned(L.row_start[k]), unsigned(L.row_start[k + ONE])):
        j = unsigned(L.columns[at])
        lead = w[j]
        if lead != 0:
            w[j] = 0.0
            F.entries[L.places[at]] = entry = lead / F.pivots[j]
            _subtract(L, F.entries, unsigned(L.start[j]), unsigned(L.start[j + ONE]), lead, w)
            bulk += abs(lead * entry)
            work += int(L.start[j + ONE] - L.start[j])
    F.held[k] = True
    _finish_column(L, F, k, bulk, 0.0)
    for place in range(unsigned(L.start[k]), unsigned(L.start[k + ONE])):
        w[L.rows[place]] = F.entries[place]
    return work + _add_outer_product(L, F, k, -F.pivots[k])


@vector_kernel
def modify(K: Symmetric, L: Pattern, F: Factor, wanted: Mask, budget: int) -> tuple[bool, int]:
    """Let nodes join and leave until just the ``wanted`` ones are held. Returns whether they are, and the work.

    It stops once the changes so far show that the rest would overrun the budget. Columns join first and leave last, so
    that no rows are ever held without the columns that make them independent.
    """
    left = 0
    for k in range(wanted.size):
        left += wanted[k] != F.held[k]
    work = done = 0
    for stage in range(4):  # columns join, rows leave, rows join, columns leave
        for k in range(unsigned(wanted.size if left else 0)):
            if wanted[k] != F.held[k] and wanted[k] == (stage % 2 == 0) and (F.diagonal[k] > 0) == (0 < stage < 3):
                if work * left > budget * done:
                    return False, work
                work += _join(K, L, F, k) if wanted[k] else _drop(L, F, k)
                done, left = done + 1, left - 1
    return True, work


@vector_inlined
def substitute(L: Pattern, F: Factor, u: Vec) -> None:
    """Overwrite u with the solution for the held nodes, and with 0 for the others."""
    size = unsigned(u.size)
    for j in range(size):
        known = u[j]
        if F.held[j] and known != 0:
            _subtract(L, F.entries, unsigned(L.start[j]), unsigned(L.start[j + ONE]), known, u)
            u[j] = known / F.pivots[j]
    k = size
    for _ in range(size):
        k -= ONE
        total = 0.0
        if F.held[k]:
            total = u[k]
            place, stop = unsigned(L.start[k]), unsigned(L.start[k + ONE])
            other = 0.0
            while place + ONE < stop:  # in two sums, so that the additions overlap
                total -= F.entries[place] * u[L.rows[place]]
                other -= F.entries[place + ONE] * u[L.rows[place + ONE]]
                place += TWO
            total += other - (F.entries[place] * u[L.rows[place]] if place < stop else 0.0)
        u[k] = total
