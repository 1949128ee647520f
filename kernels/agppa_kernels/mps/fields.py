"""Split a block of text into lines and words, and find the lines that may start a section."""

from typing import NamedTuple

import numpy as np

from agppa_kernels.runtime.arrays import Bytes, Idx, Vec
from agppa_kernels.runtime.intrinsics import GROUP, bit_count, positions_of, signed, trailing_zeros
from agppa_kernels.runtime.jit import inlined, kernel
from agppa_kernels.text.words import BLANK, CR, LF, ONE, TAB, code_of, folded, index_in

STAR = ord("*")

QUADRATIC_SECTIONS = ("QUADOBJ", "QMATRIX", "QSECTION")
REFUSED_SECTIONS = ("QCMATRIX", "CSECTION", "SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ")
KEYWORDS_WITH_ARGUMENTS = ("OBJNAME", "LAZYCONS", *QUADRATIC_SECTIONS, *REFUSED_SECTIONS)
KEYWORDS = (
    *("NAME", "OBJSENSE", "ROWS", "USERCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"),
    *KEYWORDS_WITH_ARGUMENTS,
)


class Lines(NamedTuple):
    """Line i has the counts[i] words from first[i] on; a comment has none."""

    text: Bytes
    edges: Idx  # word w is text[edges[2w] : edges[2w + 1]]
    first: Idx
    counts: Idx
    value: Vec  # each word as a number, or NaN


OBJSENSE = code_of("OBJSENSE")
ALONE = np.array([code_of(keyword) for keyword in KEYWORDS])
WITH_ARGUMENTS = np.array([code_of(keyword) for keyword in KEYWORDS_WITH_ARGUMENTS])


@inlined
def span(edges: Idx, word: int) -> tuple[int, int]:
    return signed(edges[np.uint64(2 * word)]), signed(edges[np.uint64(2 * word + 1)])


@inlined
def is_empty(edges: Idx, word: int) -> bool:
    """Only a field of fixed form can be."""
    return edges[2 * word] == edges[2 * word + 1]


@inlined
def code_at(lines: Lines, word: int) -> np.uint64:
    start, stop = span(lines.edges, word)
    return folded(lines.text, start, stop)


@inlined
def _may_be_header(text: Bytes, start: int, stop: int, words: int, indented: bool) -> bool:
    if indented and words > 2:
        return False
    code = folded(text, start, stop)
    if words == 1:
        return index_in(ALONE, code) >= 0
    return code == OBJSENSE or (not indented and index_in(WITH_ARGUMENTS, code) >= 0)


@inlined
def _find_edges(text: Bytes, size: int, edges: Idx, first: Idx, begin: Idx) -> int:
    """Fill edges, first and begin from bit masks of 64 bytes at a time, and count the lines."""
    found = line = 0
    in_word = np.uint64(0)
    first[0] = begin[0] = 0
    for base in range(0, size, GROUP):
        feeds, returns = positions_of(text, base, LF), positions_of(text, base, CR)
        solid = ~(feeds | returns | positions_of(text, base, BLANK) | positions_of(text, base, TAB))
        changes = solid ^ (solid << ONE | in_word)
        in_word = solid >> np.uint64(GROUP - 1)
        breaks = feeds | (returns & ~positions_of(text, base + 1, LF))
        while breaks:
            line += 1
            first[line] = (found + bit_count(changes & (breaks ^ (breaks - ONE)))) >> 1
            begin[line] = base + trailing_zeros(breaks) + 1
            breaks &= breaks - ONE
        # Eight at a time, with a few too many at the end, spares a branch that cannot be predicted.
        total = found + bit_count(changes)
        while found < total:
            for offset in range(8):
                edges[np.uint64(found + offset)] = base + trailing_zeros(changes)
                changes &= changes - ONE
            found += 8
        found = total
    return line


@kernel
def split_lines(
    text: Bytes, size: int, edges: Idx, first: Idx, count: Idx, begin: Idx, headers: Idx
) -> tuple[int, int]:
    """Split text[:size], which ends with a line end and is followed by blanks. Line i starts at text[begin[i]].

    Returns the number of lines, and the number of possible section headers, whose lines are listed in ``headers``.
    """
    lines = _find_edges(text, size, edges, first, begin)
    found = 0
    for line in range(lines):
        words = 0 if text[begin[line]] == STAR else signed(first[line + 1] - first[line])
        count[line] = words
        if words:
            start, stop = span(edges, signed(first[line]))
            if _may_be_header(text, start, stop, words, start > begin[line]):
                headers[found] = line
                found += 1
    return lines, found
