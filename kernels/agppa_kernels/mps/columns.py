"""The lines of COLUMNS: column row value [row value]..., and integer markers."""

import math
from typing import NamedTuple

from agppa_kernels.mps.events import Event
from agppa_kernels.mps.fields import Lines, code_at, span
from agppa_kernels.mps.names import comment_start, expect
from agppa_kernels.runtime.arrays import Int32, Int64, Mask, Vec
from agppa_kernels.runtime.intrinsics import prefetch, signed
from agppa_kernels.runtime.jit import helper, inlined, kernel
from agppa_kernels.text.log import record
from agppa_kernels.text.names import AHEAD, NameTable, find_or_add, is_named, key_of
from agppa_kernels.text.numbers import INFINITE
from agppa_kernels.text.words import code_of

MARKER, INTORG, INTEND, SOSORG = (code_of(f"'{word}'") for word in ("MARKER", "INTORG", "INTEND", "SOSORG"))
STORED, COLUMN, MARKED = range(3)  # the fields of Entries.state


class Entries(NamedTuple):
    """Every pair in file order, zeros and those of N rows included."""

    state: Int64  # how many are stored, the current column or -1, and whether an integer marker is open
    row: Int32
    value: Vec
    sizes: Int32  # per column: its number of entries
    integer: Mask  # per column
    last_column: Int32  # per row: 1 + the column of its latest entry
    origin: Int32  # the column and the line of each entry of the latest call, side by side


@inlined
def is_marker(lines: Lines, last: int) -> bool:
    """Whether the line that ends with this word reads ... 'MARKER' type."""
    return code_at(lines, last - 1) == MARKER


@helper
def _read_marker(lines: Lines, last: int, log: Int64, state: Int64) -> bool:
    kind = code_at(lines, last)
    if kind != INTORG and kind != INTEND:
        return record(log, Event.ORDERED_SET.value if kind == SOSORG else Event.MARKER_TYPE.value, last)
    state[MARKED] = kind == INTORG
    return True


@inlined
def _column_of(lines: Lines, word: int, current: int, log: Int64, columns: NameTable) -> int:
    """The column that this word names. An empty name repeats the current one."""
    text = lines.text
    start, stop = span(lines.edges, word)
    if start == stop or (current >= 0 and is_named(columns, current, key_of(text, start, stop), text, start, stop)):
        return current
    column, new = find_or_add(columns, text, start, stop)
    if not new:
        record(log, Event.SPLIT_COLUMN.value, word)
    return column


@kernel
def read_columns(
    lines: Lines, begin: int, end: int, log: Int64, rows: NameTable, found: Int32, columns: NameTable, entries: Entries
) -> bool:
    """Append the entries of these lines, whose rows `find_rows` has ``found``. Returns False at a fault."""
    state = entries.state
    earlier = state[STORED]
    pairs = 0
    for line in range(begin, end):
        first, count = signed(lines.first[line]), signed(lines.counts[line])
        if count == 0:
            continue
        expect(columns, lines, line, end, first, first)
        pair = pairs
        pairs += count - 1 >> 1
        if count > 3:
            count = comment_start(lines, first + 3, first + count, rows) - first
        last = first + count - 1
        if count >= 3 and math.isnan(lines.value[last]) and is_marker(lines, last):
            if not _read_marker(lines, last, log, state):
                return False
            continue
        if count < 3 or count % 2 == 0:
            return record(log, Event.FIELD_COUNT.value, last)
        column = state[COLUMN] = _column_of(lines, first, state[COLUMN], log, columns)
        if column < 0:
            return record(log, Event.NO_NAME.value, first + 1)
        if state[MARKED]:
            entries.integer[column] = True
        for word in range(first + 1, last, 2):
            row = found[pair]
            value = lines.value[word + 1]
            stored = state[STORED]
            prefetch(entries.last_column, found[pair + AHEAD])
            pair += 1
            if row < 0:
                return record(log, Event.UNKNOWN_ROW.value, word)
            if not abs(value) < INFINITE:
                fault = Event.NOT_A_NUMBER.value if math.isnan(value) else Event.INFINITE_ENTRY.value
                return record(log, fault, word + 1)
            if entries.last_column[row] == column + 1:
                return record(log, Event.ENTRY_TWICE.value, word)
            entries.last_column[row] = column + 1
            entries.row[stored], entries.value[stored] = row, value
            entries.origin[2 * (stored - earlier)], entries.origin[2 * (stored - earlier) + 1] = column, line
            entries.sizes[column] += 1
            state[STORED] = stored + 1
    return True
