"""Netlib's packing of MPS: decode its tokens into lines whose words point at the names in the packed text."""

import math
from typing import NamedTuple

import numpy as np

from agppa_kernels.mps.fields import Lines
from agppa_kernels.mps.fixed import trim
from agppa_kernels.runtime.arrays import Bytes, Idx, Int64, Vec
from agppa_kernels.runtime.intrinsics import signed
from agppa_kernels.runtime.jit import helper, kernel
from agppa_kernels.text.numbers import nearest_float

SYMBOLS = bytes(code for code in range(33, 127) if code not in b":\\")
BASE, HALF, QUARTER = 92, 46, 23
VALUES = np.array([SYMBOLS.find(code) % (BASE + 1) for code in range(256)])  # BASE for any other byte
HEAD_FROM = 100_000_000  # a mantissa this large is set aside before another symbol joins it
MAX_INTEGER = 1 << 56
BOUND_TYPES = b"UPLOFXFRMIPL"  # types 1 to 6, which stand at the start of the text; the first three have a number

LINE, POSITION, FAULT, TOKEN, NAME_START, NAME_STOP, GROUPS = range(7)  # the fields of Cursor.state
EARLY_END, CUT_TOKEN, NO_SYMBOL, BAD_TOKEN, BAD_ITEM, BAD_ROW, BAD_COLUMN, BAD_TYPE = range(1, 9)
COLUMN_STREAM, ROW_VALUE_STREAM, BOUND_STREAM = range(3)


class Cursor(NamedTuple):
    """A place in the lines after the counts, checksum lines aside. After a fault it stays, and every symbol ends."""

    text: Bytes
    starts: Int64
    stops: Int64
    state: Int64


@helper
def _require(cursor: Cursor, holds: bool, fault: int) -> bool:
    if not holds and not cursor.state[FAULT]:
        cursor.state[FAULT] = fault
    return cursor.state[FAULT] == 0


@helper
def _symbol(cursor: Cursor) -> int:
    state = cursor.state
    if state[FAULT] or not _require(cursor, state[POSITION] < cursor.stops[state[LINE]], CUT_TOKEN):
        return HALF
    state[POSITION] += 1
    value = VALUES[cursor.text[state[POSITION] - 1]]
    return value if _require(cursor, value < BASE, NO_SYMBOL) else HALF


@helper
def _first_symbol(cursor: Cursor) -> int:
    """Start a token, on a new line if this one is used up."""
    state = cursor.state
    while not state[FAULT] and (state[LINE] < 0 or state[POSITION] == cursor.stops[state[LINE]]):
        if _require(cursor, state[LINE] + 1 < cursor.starts.size, EARLY_END):
            state[LINE] += 1
            state[POSITION] = cursor.starts[state[LINE]]
    if not state[FAULT]:
        state[TOKEN] = state[POSITION]
    return _symbol(cursor)


@helper
def _tail(cursor: Cursor, value: int) -> int:
    while _require(cursor, value < MAX_INTEGER, BAD_TOKEN):
        digit = _symbol(cursor)
        value = HALF * value + digit % HALF
        if digit >= HALF:
            break
    return value


@helper
def _index(cursor: Cursor, first: int) -> int:
    _require(cursor, first < HALF, BAD_TOKEN)
    return _tail(cursor, first) if first < QUARTER else first - QUARTER


@helper
def _mantissa(cursor: Cursor, symbols: int) -> np.uint64:
    head = digits = 0
    for _ in range(symbols):
        if digits >= HEAD_FROM:
            head = digits
            digits = 0
        digits = BASE * digits + _symbol(cursor)
    if not head:
        return np.uint64(digits)
    guard = 1
    while 10 * guard <= digits:
        guard *= 10
    return np.uint64(head) * np.uint64(guard) + np.uint64(digits % guard)


@helper
def _number(cursor: Cursor, table: Vec) -> float:
    first = _first_symbol(cursor)
    if first < HALF:
        item = _index(cursor, first)
        return table[item - 1] if _require(cursor, 1 <= item <= table.size, BAD_ITEM) else 0.0
    kind = (first - HALF) % QUARTER
    if kind >= 11:
        size = float(kind - 17 if kind >= 17 else _tail(cursor, kind - 11))
    else:
        power = _symbol(cursor) - 50
        digits = _mantissa(cursor, kind + 1)
        size = nearest_float(digits, power) if digits else 0.0
    return -size if first >= HALF + QUARTER else size


@kernel
def unpack_table(cursor: Cursor, table: Vec) -> None:
    for item in range(table.size):
        table[item] = _number(cursor, table[:0])


@kernel
def unpack_rows(cursor: Cursor, first_line: int, lines: Lines) -> None:
    """A type and a name from each line, until ``lines`` is full. Row i is then word 2i + 1."""
    for row in range(lines.first.size - 1):
        start, stop = cursor.starts[first_line + row], cursor.stops[first_line + row]
        middle = min(start + 1, stop)
        lines.first[row] = 2 * row
        lines.counts[row] = 2
        lines.edges[4 * row], lines.edges[4 * row + 1] = start, middle
        lines.edges[4 * row + 2], lines.edges[4 * row + 3] = trim(cursor.text, middle, stop)


@helper
def _entry_index(cursor: Cursor, stream: int, columns: Idx) -> int:
    """The index that starts the next entry, after any that start a group."""
    state = cursor.state
    while True:
        index = _index(cursor, _first_symbol(cursor))
        if index or state[FAULT]:
            return index
        state[NAME_START], state[NAME_STOP] = trim(cursor.text, state[POSITION], cursor.stops[state[LINE]])
        state[POSITION] = cursor.stops[state[LINE]]
        if stream == COLUMN_STREAM and _require(cursor, 2 * state[GROUPS] < columns.size, BAD_COLUMN):
            columns[2 * state[GROUPS]], columns[2 * state[GROUPS] + 1] = state[NAME_START], state[NAME_STOP]
            state[GROUPS] += 1


@helper
def _put(lines: Lines, word: int, start: int, stop: int, value: float) -> int:
    lines.edges[2 * word], lines.edges[2 * word + 1], lines.value[word] = start, stop, value
    return word + 1


@kernel
def unpack_entries(cursor: Cursor, stream: int, table: Vec, rows: Idx, columns: Idx, lines: Lines, at: Int64) -> int:
    """Make a line of each entry, and note in ``at`` the packed line it ends on, until that is full or at a fault.

    ``rows`` are the edges that `unpack_rows` made, and ``columns`` the edges of the column names. Returns the count.
    """
    state = cursor.state
    word = 0
    for line in range(at.size):
        index = _entry_index(cursor, stream, columns)
        lines.first[line] = word
        if stream == BOUND_STREAM:
            _require(cursor, index <= 6, BAD_TYPE)
            column = _index(cursor, _first_symbol(cursor))
            if not _require(cursor, 1 <= column <= state[GROUPS], BAD_COLUMN):
                return line
            word = _put(lines, word, 2 * index - 2, 2 * index, math.nan)
            start, stop = columns[2 * column - 2], columns[2 * column - 1]
        elif _require(cursor, 4 * index <= rows.size, BAD_ROW):
            start, stop = rows[4 * index - 2], rows[4 * index - 1]
        else:
            return line
        word = _put(lines, word, state[NAME_START], state[NAME_STOP], math.nan)
        word = _put(lines, word, signed(start), signed(stop), math.nan)
        if stream != BOUND_STREAM or index <= 3:
            value = _number(cursor, table)
            word = _put(lines, word, state[TOKEN], state[POSITION], value)
        if state[FAULT]:
            return line
        lines.counts[line] = word - lines.first[line]
        at[line] = state[LINE]
    return at.size


@kernel
def check_values(text: Bytes, starts: Int64, stops: Int64, values: Bytes) -> None:
    """The value of each line's check symbol."""
    for line in range(values.size):
        checksum = 0
        for position in range(starts[line], stops[line]):
            checksum = (checksum >> 1) + VALUES[text[position]] + 16384 * (checksum & 1)
        values[line] = checksum % BASE
