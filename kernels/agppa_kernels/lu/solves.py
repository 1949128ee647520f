"""Solves with B and its transpose, at a cost in proportion to the nonzeros that they meet.

A bit marks each position that may be nonzero, so a sweep skips 64 zeros at a time and needs no search for the pattern.
"""

from numpy import uint64

from agppa_kernels.lu.records import DISCARD, KEEP, L_COLUMNS, L_ROWS, NO_ROW, U_COLUMNS, U_ROWS, Factor, Sparse
from agppa_kernels.runtime.arrays import Idx
from agppa_kernels.runtime.intrinsics import leading_zeros, trailing_zeros
from agppa_kernels.runtime.jit import helper
from agppa_kernels.runtime.records import wide

ONE, SIX, LOW_BITS = uint64(1), uint64(6), uint64(63)
POSITION_WORK = 4  # visiting a position, in entries


@helper
def _substitute(f: Factor, triangle: int, noise: float, allowance: int) -> int:
    """Solve with one triangle, in place, dropping entries up to ``noise``.

    Marking costs more than it saves once ``allowance`` entries have been met: then all bits are set. Returns what is
    left of the allowance.
    """
    dense, marks, where, value, extent = f.dense, f.marks, f.where, f.value, f.extent[0]
    forward, divides = triangle % 2 == 0, U_COLUMNS <= triangle <= U_ROWS
    words, base, work = (extent.size + 63) >> 6, uint64(triangle * f.inverse.size), 0
    for count in range(words):
        word, done = uint64(count if forward else words - 1 - count), uint64(0)
        while marks[word] != done:
            pending = marks[word] ^ done
            bit = uint64(trailing_zeros(pending) if forward else 63 - leading_zeros(pending))
            done |= ONE << bit
            position = word << SIX | bit
            x = dense[position]
            if x == 0:
                continue
            x = 0.0 if abs(x) <= noise else x * f.inverse[position] if divides else x
            dense[position] = x
            span = f.spans[base + position]
            start, stop = uint64(span.start), uint64(span.stop if x != 0 else span.start)
            for at in range(start, stop):
                dense[where[at]] -= x * value[at]
            work += POSITION_WORK + wide(stop - start)
            if allowance > 0:
                allowance -= POSITION_WORK + wide(stop - start)
                for at in range(start, stop):
                    marks[uint64(where[at]) >> SIX] |= ONE << (uint64(where[at]) & LOW_BITS)
                for other in range(0 if allowance > 0 else words):
                    marks[other] = ~uint64(0)
    extent.work += work + (words if allowance > 0 else 64 * words)
    return allowance


@helper
def _gather(f: Factor, out: Sparse, names: Idx, keep: bool) -> int:
    """Pack the nonzeros. They go under their ``names`` and leave zeros, or with ``keep`` under their positions."""
    dense, marks, count = f.dense, f.marks, 0
    for word in range((f.extent[0].size + 63) >> 6):
        pending = marks[word]
        while pending:
            position = uint64(64 * word + trailing_zeros(pending))
            pending &= pending - ONE
            x = dense[position]
            if x != 0:
                if f.inverse[position] != 0 if keep else names[position] != NO_ROW:
                    out.where[count], out.value[count] = position if keep else names[position], x
                    count += 1
                dense[position] = x if keep else 0.0
        marks[word] = marks[word] if keep else uint64(0)
    return count


@helper
def solve(
    f: Factor, transposed: bool, rhs: Sparse, first: int, stop: int, out: Sparse, keep: bool, noise: float
) -> int:
    """Solve B out = rhs[first:stop], from rows to basic variables, or B' out = rhs the other way. Returns its length.

    ``keep`` saves the half-way result for an update. Entries up to ``noise`` times the largest of rhs are dropped.
    """
    extent, largest = f.extent[0], 0.0
    positions = f.variable_position if transposed else f.row_position
    for k in range(first, stop):
        position = uint64(positions[rhs.where[k]])
        f.dense[position] += rhs.value[k]
        f.marks[position >> SIX] |= ONE << (position & LOW_BITS)
        largest = max(largest, abs(rhs.value[k]))
    allowance = _substitute(f, U_ROWS if transposed else L_COLUMNS, noise * largest, extent.size + 1)
    names = f.row_at if transposed else f.variable_at
    if keep:
        count = _gather(f, f.eta if transposed else f.spike, names, KEEP)
        extent.eta, extent.spike = (count, extent.spike) if transposed else (extent.eta, count)
    _substitute(f, L_ROWS if transposed else U_COLUMNS, noise * largest, allowance)
    return _gather(f, out, names, DISCARD)
