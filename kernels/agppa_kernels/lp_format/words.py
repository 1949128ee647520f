"""The tokens of any line of LP text, a word at a time. What a token is does not depend on its section."""

import math
from typing import Any

import numpy as np

from agppa_kernels.lp_format.events import Event
from agppa_kernels.lp_format.records import (
    AT_LEAST,
    AT_MOST,
    EQUAL,
    FAULT,
    LABEL,
    NAME,
    NUMBER,
    SIGN,
    TIMES,
    Tokens,
)
from agppa_kernels.lp_format.scanning import (
    BACKSLASH,
    CARET,
    COLON,
    ENDS,
    ENDS_LABEL,
    ENDS_NAME,
    ENDS_WORD,
    EQUALS,
    GREATER,
    LESS,
    SQUARE,
    end_past_brackets,
    is_fortran_exponent,
    number_end,
    take_digits,
)
from agppa_kernels.runtime.arrays import Bytes
from agppa_kernels.runtime.intrinsics import signed
from agppa_kernels.runtime.jit import helper, inlined
from agppa_kernels.text.names import key_of
from agppa_kernels.text.numbers import (
    INF,
    INFINITY,
    MAX_DIGITS,
    MINUS,
    POINT,
    TENS,
    nearest_float,
    unsigned_number,
)
from agppa_kernels.text.words import CR, LF, code_of, folded

NAN = code_of("nan")
MAY_BE_NUMBER = np.isin(np.arange(256), list(b"inIN"))  # by a name's first byte
EXACT, POWERS = np.uint64(1 << 53), TENS.astype(float)
STARTS = np.full(256, NAME, np.uint8)  # the kind of token that a byte starts; EQUAL stands for any comparison
for _letters, _kind in (
    (b"0123456789.", NUMBER),
    (b"+-", SIGN),
    (b"*", TIMES),
    (b"<>=", EQUAL),
    (b",/[]^:\0\x1b", FAULT),
):
    STARTS[list(_letters)] = _kind


@inlined
def _fault(token: Any, event: int) -> None:
    token.kind, token.event = FAULT, event


@inlined
def set_name(text: Bytes, token: Any, start: int, end: int) -> None:
    """Of a token that starts as a name does."""
    token.key = key_of(text, start, end)
    if ((end - start == 3) | (end - start == 8)) & MAY_BE_NUMBER[text[np.uint64(start)]]:
        code = folded(text, start, end)
        if code == INF or code == INFINITY:  # noqa: SIM109 (numba is slow to compile "in")
            token.kind, token.value = NUMBER, math.inf
        elif code == NAN:
            _fault(token, Event.NOT_A_NUMBER.value)


@helper
def _any_number(text: Bytes, token: Any, start: int) -> int:
    end = number_end(text, start)
    token.value = unsigned_number(text, start, end)
    if math.isnan(token.value) or text[end] == POINT or is_fortran_exponent(text, end):
        _fault(token, Event.NOT_A_NUMBER.value)
    return end


@inlined
def take_number(text: Bytes, token: Any, start: int) -> int:
    """Most numbers are digits around a point and then a gap. These are read in the pass that finds their end."""
    point, digits = take_digits(text, start, np.uint64(0))
    end, decimals = point, 0
    if text[np.uint64(point)] == POINT:
        end, digits = take_digits(text, point + 1, digits)
        decimals = end - point - 1
    if not (0 < point - start + decimals <= MAX_DIGITS and ENDS[text[np.uint64(end)]]):
        return _any_number(text, token, start)
    # The quotient of two exact floats is rounded correctly.
    token.value = signed(digits) / POWERS[np.uint64(decimals)] if digits < EXACT else nearest_float(digits, -decimals)
    return end


@inlined
def take_comparison(text: Bytes, token: Any, start: int) -> int:
    first, second = text[np.uint64(start)], text[np.uint64(start + 1)]
    direction = second if first == EQUALS else first
    token.kind = AT_MOST if direction == LESS else AT_LEAST if direction == GREATER else EQUAL
    if first == LESS and second == MINUS and text[start + 2] == GREATER:
        _fault(token, Event.INDICATOR.value)
    return start + 1 + ((second == EQUALS) | ((first == EQUALS) & ((second == LESS) | (second == GREATER))))


@helper
def _whole_name_end(text: Bytes, start: int, stop: int) -> int:
    """``stop`` if Gurobi takes the rest of a word for one name, and else ``start``: for a number, or an expression."""
    kind = STARTS[text[start]]
    if not (kind == NAME or (kind == NUMBER and number_end(text, start) < stop)):
        return start
    for position in range(start, stop):
        if STARTS[text[position]] == EQUAL or STARTS[text[position]] == TIMES or text[position] == CARET:
            return start
    return stop


@inlined
def _split_word(text: Bytes, position: int, stop: int, tokens: Tokens, count: int, whole_words: bool) -> int:
    """Add the tokens of a word that holds no label, and return the new count."""
    closable, after_name = True, False
    while position < stop:
        token, byte, end = tokens[np.uint64(count)], text[np.uint64(position)], position + 1
        kind = token.kind = STARTS[byte]
        token.event = Event.NONE.value
        whole = _whole_name_end(text, position, stop) if whole_words else position
        if whole > position:
            kind = token.kind = NAME
            end = whole
            set_name(text, token, position, end)
        elif kind == NAME:
            end, has_sign, closable = end_past_brackets(text, position, stop, ENDS_NAME, closable)
            token.event = Event.SIGN_IN_BRACKETS.value if has_sign else Event.NONE.value
            set_name(text, token, position, end)
        elif kind == NUMBER:
            end = take_number(text, token, position)
        elif kind == SIGN:
            token.value = 1.0 - 2.0 * (byte == MINUS)
            if (byte == MINUS) & (text[np.uint64(end)] == GREATER):
                _fault(token, Event.INDICATOR.value)
            elif after_name and end < stop:
                token.event = Event.TIGHT_SIGN.value
        elif kind == EQUAL:
            end = take_comparison(text, token, position)
        elif kind == FAULT:
            quadratic = (byte == SQUARE) | (byte == CARET)
            token.event = Event.QUADRATIC.value if quadratic else Event.STRAY_CHARACTER.value
        token.start, token.stop = position, end
        position, after_name = end, kind == NAME
        count += 1
    return count


@inlined
def _label(text: Bytes, token: Any, start: int, stop: int, colon: int) -> None:
    token.kind, token.start, token.stop, token.event = LABEL, start, stop, Event.NONE.value
    token.key = key_of(text, start, stop)
    if text[colon + 1] == COLON:
        _fault(token, Event.ORDERED_SET.value)


@helper
def split_any_line(text: Bytes, position: int, tokens: Tokens, count: int, whole_words: bool) -> tuple[int, int]:
    """Add the tokens up to a comment or the line's end. Returns that position, and the new count."""
    last_start = last_stop = position  # the word before, which is a label if a colon follows it
    last_count = count
    while True:
        byte = text[np.uint64(position)]
        if ENDS[byte] == ENDS_WORD:
            if byte == LF or byte == CR or byte == BACKSLASH:  # noqa: SIM109
                return position, count
            position += 1
            continue
        stop = end_past_brackets(text, position, text.size, ENDS_WORD, False)[0]
        colon = end_past_brackets(text, position, stop, ENDS_LABEL, True)[0]
        if colon > position:
            last_start, last_stop, last_count = position, colon, count
        if colon < stop and last_start < last_stop:
            _label(text, tokens[np.uint64(last_count)], last_start, last_stop, colon)
            position, count = colon + 1, last_count + 1
        last_start, last_stop, last_count = position, stop, count
        position, count = stop, _split_word(text, position, stop, tokens, count, whole_words)
