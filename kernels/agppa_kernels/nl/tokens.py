"""Each line of a .nl text as a letter, if it starts with one, and up to three numbers."""

import math
from typing import NamedTuple

from agppa_kernels.runtime.arrays import Bytes, Idx, Table
from agppa_kernels.runtime.jit import inlined, kernel
from agppa_kernels.text.numbers import CASE_BIT, MINUS, PLUS, UNSETTLED, unsigned_number
from agppa_kernels.text.words import BLANK, CR, LF, TAB

HASH, LOWER_A, LOWER_Z = b"#az"
FIELDS = 3


class Lines(NamedTuple):
    starts: Idx
    letters: Bytes  # or 0
    counts: Bytes  # of words after the letter and before a comment, up to FIELDS + 1
    numbers: Table  # of the first FIELDS words; NaN for other text


@inlined
def _ends_data(byte: int) -> bool:
    return (byte == LF) | (byte == CR) | (byte == HASH)


@inlined
def _word_end(text: Bytes, position: int) -> int:
    while not (_ends_data(text[position]) or text[position] == BLANK or text[position] == TAB):
        position += 1
    return position


@kernel
def split_lines(text: Bytes, size: int, lines: Lines, unsettled: Idx) -> tuple[int, int]:
    """Split text[:size], which ends with a line end. Returns the numbers of lines and of those left ``unsettled``."""
    position = line = found = 0
    while position < size:
        lettered = LOWER_A <= text[position] | CASE_BIT <= LOWER_Z
        lines.starts[line] = position
        lines.letters[line] = text[position] if lettered else 0
        position += lettered
        count = 0
        is_unsettled = False
        while not _ends_data(text[position]):
            end = _word_end(text, position)
            if end > position and count < FIELDS:
                start = position + ((text[position] == MINUS) | (text[position] == PLUS))
                value = unsigned_number(text, start, end) if start < end else math.nan
                lines.numbers[line, count] = -value if text[position] == MINUS else value
                is_unsettled |= value == UNSETTLED
            position, count = max(end, position + 1), min(count + (end > position), FIELDS + 1)
        while text[position] != LF and text[position] != CR:
            position += 1
        position += 2 if text[position] == CR and text[position + 1] == LF else 1
        lines.counts[line], unsettled[found] = count, line
        line += 1
        found += is_unsettled
    lines.starts[line] = size
    return line, found
