"""Look up the names in the lines of an MPS file."""

import math

import numpy as np

from agppa_kernels.mps.fields import Lines, span
from agppa_kernels.runtime.arrays import Int32, Words
from agppa_kernels.runtime.intrinsics import prefetch, signed
from agppa_kernels.runtime.jit import helper, inlined, kernel
from agppa_kernels.text.names import AHEAD, HASH_BITS, HASH_MARK, NameTable, find_text, home_slot, key_of, slot_of

CACHE_LINE = 64
DOLLAR = ord("$")


@inlined
def find(table: NameTable, lines: Lines, word: int) -> int:
    start, stop = span(lines.edges, word)
    return find_text(table, lines.text, start, stop)


@inlined
def expect(table: NameTable, lines: Lines, line: int, end: int, first: int, word: int) -> None:
    """Prefetch the slot for a line that comes AHEAD, whose name is likely to stand where this ``word`` does."""
    line += AHEAD
    if line < end and lines.counts[line] > word - first:
        start, stop = span(lines.edges, lines.first[line] + word - first)
        prefetch(table.slots, home_slot(table.slots, key_of(lines.text, start, stop)))


@kernel
def find_rows(lines: Lines, begin: int, end: int, rows: NameTable, keys: Words, found: Int32) -> None:
    """List the rows, or -1, of the second, fourth... word of these lines. Both arrays need 2 AHEAD spare entries.

    Rows come in no order, so each look-up misses the cache twice. Done apart from the rest, the misses overlap.
    """
    pairs = 0
    for line in range(begin, end):
        word = signed(lines.first[line]) + 1
        last = signed(lines.first[line]) + lines.counts[line] - 1
        while word < last:
            start, stop = span(lines.edges, word)
            keys[np.uint64(pairs)] = key_of(lines.text, start, stop)
            found[np.uint64(pairs)] = word
            word += 2
            pairs += 1
    slots = rows.slots
    for pair in range(pairs):
        prefetch(slots, home_slot(slots, keys[pair + 2 * AHEAD]))
        likely = slots[home_slot(slots, keys[pair + AHEAD])] - 1
        prefetch(rows.keys, likely)
        if keys[pair] & HASH_BITS == HASH_MARK:  # long names, whose texts will be compared
            prefetch(rows.starts, likely)
            sooner = max(slots[home_slot(slots, keys[pair + AHEAD // 2])] - 1, 0)
            prefetch(rows.text, rows.starts[sooner])
            prefetch(rows.text, rows.starts[sooner] + CACHE_LINE)
        start, stop = span(lines.edges, signed(found[pair]))
        found[pair] = slots[slot_of(rows, keys[pair], lines.text, start, stop)] - 1


@helper
def comment_start(lines: Lines, optional: int, end: int, rows: NameTable) -> int:
    """The first word from ``optional`` on that starts with $ and is no row, or else ``end``.

    A number of Netlib's packing may start with $ too, and has a value.
    """
    for word in range(optional, end):
        if (
            lines.text[lines.edges[2 * word]] == DOLLAR
            and math.isnan(lines.value[word])
            and find(rows, lines, word) < 0
        ):
            return word
    return end
