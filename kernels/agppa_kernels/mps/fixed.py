"""Fixed form: cut lines into fields by position, so that they read like the words of free form.

An omitted name or value becomes an empty word.
"""

import numpy as np

from agppa_kernels.mps.columns import is_marker
from agppa_kernels.mps.fields import Lines, span
from agppa_kernels.mps.names import DOLLAR
from agppa_kernels.runtime.arrays import Bytes, Idx
from agppa_kernels.runtime.intrinsics import signed
from agppa_kernels.runtime.jit import helper, kernel
from agppa_kernels.text.names import NameTable, find_text
from agppa_kernels.text.words import BLANK, CR, LF, TAB

FIELDS = np.array([(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)])  # from 0, the end not included
WIDTH, ROW_WIDTH = 61, 14  # text past these columns is ignored
ROW_LINE, PAIR_LINE, BOUND_LINE = range(3)
MAX_WORDS = len(FIELDS)


@helper
def _advance(text: Bytes, position: int, stop: int, columns: int, utf8: bool) -> int:
    """The position so many columns on, at most ``stop``. UTF-8 continuation bytes take no column."""
    if not utf8:
        return min(position + columns, stop)
    while columns and position < stop:
        position += 1
        columns -= text[position] >> 6 != 2
    return position


@helper
def trim(text: Bytes, start: int, stop: int) -> tuple[int, int]:
    while start < stop and (text[start] == BLANK or text[start] == TAB):
        start += 1
    while start < stop and (text[stop - 1] == BLANK or text[stop - 1] == TAB):
        stop -= 1
    return start, stop


@kernel
def blank_margin(text: Bytes, size: int, utf8: bool) -> None:
    """Overwrite with blanks what lies past the last field."""
    column = 0
    for position in range(size):
        if text[position] == LF or text[position] == CR:
            column = 0
        elif not utf8 or text[position] >> 6 != 2:
            column += 1
        if column > WIDTH:
            text[position] = BLANK


@helper
def _starts_comment(text: Bytes, start: int, field_stop: int, rows: NameTable) -> bool:
    if text[start] != DOLLAR:
        return False
    start, stop = trim(text, start, max(start, field_stop))
    return find_text(rows, text, start, stop) < 0


@helper
def _cut(text: Bytes, begin: int, end: int, layout: int, utf8: bool, rows: NameTable, edges: Idx, first: int) -> int:
    """Write a line's fields as words from ``first`` on. Returns their number, or -1 - where text lies outside them."""
    ahead, _ = trim(text, begin, end)
    end = _advance(text, begin, end, ROW_WIDTH if layout == ROW_LINE else WIDTH, utf8)
    if ahead >= end:
        return -1 - ahead
    position, word = begin, first
    for field in range(1 if layout == PAIR_LINE else 0, MAX_WORDS):
        start = _advance(text, begin, end, FIELDS[field, 0], utf8)
        stop = _advance(text, begin, end, FIELDS[field, 1], utf8)
        ahead, _ = trim(text, position, end)
        if field >= (2 if layout == ROW_LINE else 3) and (ahead == end or _starts_comment(text, ahead, stop, rows)):
            if field == 3 or field == 5:  # the value that belongs to the name before it is empty
                edges[2 * word] = edges[2 * word + 1] = position
                word += 1
            break
        if ahead < start:
            return -1 - ahead
        edges[2 * word], edges[2 * word + 1] = trim(text, start, stop)
        position = stop
        word += 1
    return word - first


@helper
def _copy_marker(words: Lines, line: int, edges: Idx, first: int) -> int:
    """Writers place markers anywhere on the line. Copy the last words of one and return their number, or 0."""
    for last in range(signed(words.first[line]) + 1, signed(words.first[line] + words.counts[line])):
        if is_marker(words, last):
            edges[2 * first] = edges[2 * first + 1] = words.edges[2 * last - 2]
            for offset in range(4):
                edges[2 * first + 2 + offset] = words.edges[2 * last - 2 + offset]
            return 3
    return 0


@kernel
def cut_fields(
    words: Lines, starts: Idx, begin: int, end: int, layout: int, utf8: bool, rows: NameTable, fields: Lines
) -> tuple[int, int]:
    """Fill ``fields`` for these lines, which start at ``starts``.

    Returns ``end``, or the first line with text outside its fields, and the position of that text.
    """
    text = words.text
    first = 0
    for line in range(begin, end):
        count = _copy_marker(words, line, fields.edges, first) if layout == PAIR_LINE else 0
        if words.counts[line] and not count:
            start = signed(starts[line])
            stop = span(words.edges, signed(words.first[line + 1]) - 1)[1]
            count = _cut(text, start, stop, layout, utf8, rows, fields.edges, first)
            if count < 0 and utf8:  # a C program pads its fields by bytes, not letters
                count = max(count, _cut(text, start, stop, layout, False, rows, fields.edges, first))
            if count < 0:
                return line, -1 - count
        fields.first[line], fields.counts[line] = first, count
        first += count
    return end, 0
