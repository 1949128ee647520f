"""Split a block of LP text into tokens. Lines as modelling tools write them take a short way, and the rest any way."""

from typing import Any

import numpy as np

from agppa_kernels.lp_format.events import Event
from agppa_kernels.lp_format.records import END, EQUAL, LABEL, NAME, NUMBER, SIGN, Tokens
from agppa_kernels.lp_format.scanning import BACKSLASH, COLON, ENDS, ENDS_WORD, GREATER, mark_ends, next_marked
from agppa_kernels.lp_format.words import STARTS, set_name, split_any_line, take_comparison, take_number
from agppa_kernels.runtime.arrays import Bytes, Int64, Words
from agppa_kernels.runtime.jit import inlined, kernel
from agppa_kernels.text.names import key_of
from agppa_kernels.text.numbers import MINUS, UNSETTLED
from agppa_kernels.text.words import BLANK, CR, LF, TAB

NOT_PLAIN = -1


@inlined
def _plain_name(text: Bytes, ends: Words, token: Any, start: int, leads: bool) -> int:
    """A name before a gap, or a label that leads its line. Returns where the next token may start, or NOT_PLAIN."""
    end = token.stop = next_marked(ends, start)
    after = text[np.uint64(end)]
    if ENDS[after] == ENDS_WORD:
        set_name(text, token, start, end)
        return end
    if after != COLON or not leads or ENDS[text[np.uint64(end + 1)]] != ENDS_WORD:
        return NOT_PLAIN
    token.kind, token.key = LABEL, key_of(text, start, end)
    return end + 1


@inlined
def _split_plain_line(
    text: Bytes, position: int, ends: Words, tokens: Tokens, count: int, line: int, whole_words: bool
) -> tuple[int, int]:
    """As `split_any_line`, but the position is NOT_PLAIN for a line that needs that."""
    leads = True
    while position != NOT_PLAIN:
        byte = text[np.uint64(position)]
        if byte == BLANK or byte == TAB:  # noqa: SIM109 (numba is slow to compile "in")
            position += 1
            continue
        if ENDS[byte] == ENDS_WORD:
            break
        token, kind, start = tokens[np.uint64(count)], STARTS[byte], position
        token.kind, token.event, token.leads, token.start, token.line = kind, Event.NONE.value, leads, start, line
        if kind == NAME:
            position = _plain_name(text, ends, token, start, leads)
        elif kind == SIGN and text[np.uint64(start + 1)] != GREATER:
            position = token.stop = start + 1
            token.value = 1.0 - 2.0 * (byte == MINUS)
        elif kind == NUMBER:
            position = token.stop = take_number(text, token, start)
            may_be_name = whole_words and ENDS[text[np.uint64(position)]] != ENDS_WORD
            position = NOT_PLAIN if token.value == UNSETTLED or may_be_name else position
        elif kind == EQUAL:
            position = token.stop = take_comparison(text, token, start)
        else:
            position = NOT_PLAIN
        count, leads = count + 1, False
    return position, count


@inlined
def _last_of_line(text: Bytes, position: int) -> int:
    while text[np.uint64(position)] != LF and text[np.uint64(position)] != CR:
        position += 1
    return position + (text[position] == CR and text[position + 1] == LF)


@kernel
def split_tokens(
    text: Bytes, size: int, ends: Words, tokens: Tokens, kinds: Int64, whole_words: bool
) -> tuple[int, int, int, int]:
    """Split text[:size], which ends with a line end and is followed by blanks. ``tokens`` needs size + 1 places.

    With ``whole_words``, as in Gurobi's files, a word such as 2a or a-b is one name.
    Adds up their ``kinds``. Returns the numbers of tokens, of lines, of comments, and of values left UNSETTLED.
    """
    mark_ends(text, size, ends)
    position = count = line = comments = unsettled = 0
    while position < size:
        start, first = position, count
        position, count = _split_plain_line(text, start, ends, tokens, first, line, whole_words)
        if position == NOT_PLAIN:
            position, count = split_any_line(text, start, tokens, first, whole_words)
            for index in range(first, count):
                token = tokens[index]
                token.line, token.leads = line, index == first
                unsettled += (token.kind == NUMBER) & (token.value == UNSETTLED)
        if text[np.uint64(position)] != LF:
            comments += text[position] == BACKSLASH
            position = _last_of_line(text, position)
        position += 1
        line += 1
    for index in range(count):
        kinds[tokens[np.uint64(index)].kind] += 1
    end = tokens[count]
    end.kind, end.event, end.leads = END, Event.NONE.value, True
    return count, line, comments, unsettled
