"""The lines of RHS, RANGES and BOUNDS, which come in named sets of which the first counts."""

import math
from typing import NamedTuple

import numpy as np

from agppa_kernels.mps.events import Event
from agppa_kernels.mps.fields import Lines, code_at, is_empty, span
from agppa_kernels.mps.names import DOLLAR, comment_start, expect, find
from agppa_kernels.mps.rows import FREE
from agppa_kernels.runtime.arrays import Bytes, Int32, Int64, Mask, Vec
from agppa_kernels.runtime.intrinsics import signed
from agppa_kernels.runtime.jit import helper, inlined, kernel
from agppa_kernels.text.log import record
from agppa_kernels.text.names import NameTable, find_or_add
from agppa_kernels.text.numbers import INFINITE
from agppa_kernels.text.words import code_of, index_in

LO, UP, FX, LI, UI, BV, MI, PL, FR, SC, SI = range(11)  # those up to UI need a value
BOUND_TYPES = np.array([code_of(kind) for kind in "LO UP FX LI UI BV MI PL FR SC SI".split()])  # noqa: SIM905


class Sets(NamedTuple):
    names: NameTable
    current: Int64  # one entry: the number of the latest line's set


class RowValues(NamedTuple):
    value: Vec  # per row: NaN unless the first set gives it
    last_set: Int32  # per row: the latest ignored set that gave it


class Bounds(NamedTuple):
    lower: Vec  # NaN unless the first set gives it
    upper: Vec
    integer: Mask


@helper
def _enter_set(lines: Lines, word: int, named: bool, log: Int64, sets: Sets) -> int:
    """The number of a line's set. A line that names none joins the set of the line before, or starts one."""
    start, stop = span(lines.edges, word)
    stop = stop if named else start
    if start < stop or sets.names.size[0] == 0:
        sets.current[0], new = find_or_add(sets.names, lines.text, start, stop)
        if new and sets.current[0]:
            record(log, Event.IGNORED_SET.value, word)
    return sets.current[0]


@inlined
def _with_infinity(value: float) -> float:
    return value * math.inf if abs(value) >= INFINITE else value


@kernel
def read_row_values(
    lines: Lines,
    begin: int,
    end: int,
    log: Int64,
    rows: NameTable,
    kinds: Bytes,
    objective: int,
    are_ranges: bool,
    sets: Sets,
    values: RowValues,
) -> bool:
    """Store lines of the form [set] row value [row value]... Returns False at a fault."""
    for line in range(begin, end):
        first, count = signed(lines.first[line]), signed(lines.counts[line])
        if count == 0:
            continue
        count = comment_start(lines, first + 2, first + count, rows) - first
        if count < 2:
            return record(log, Event.FIELD_COUNT.value, first)
        current = _enter_set(lines, first, count % 2 == 1, log, sets)
        for word in range(first + count % 2, first + count, 2):
            expect(rows, lines, line, end, first, word)
            row = find(rows, lines, word)
            value = _with_infinity(lines.value[word + 1])
            if row < 0:
                return record(log, Event.UNKNOWN_ROW.value, word)
            if math.isnan(value):
                return record(log, Event.NOT_A_NUMBER.value, word + 1)
            if values.last_set[row] == current if current else not math.isnan(values.value[row]):
                return record(log, Event.ENTRY_TWICE.value, word)
            if current:
                values.last_set[row] = current
                continue
            if are_ranges and kinds[row] == FREE:
                record(log, Event.RANGE_ON_FREE_ROW.value, word)
            elif row == objective and math.isinf(value):
                return record(log, Event.INFINITE_CONSTANT.value, word + 1)
            values.value[row] = value
    return True


@inlined
def _bound_fields(
    lines: Lines, first: int, count: int, needs_value: bool, rows: NameTable, columns: NameTable
) -> tuple[int, bool]:
    """The number of words before any comment, and whether the second one names a set."""
    if needs_value or count < 3:
        count = comment_start(lines, first + 3, first + count, rows) - first
        return count, count > 3
    is_column = find(columns, lines, first + 2) >= 0
    may_be_comment = not is_column and lines.text[lines.edges[2 * (first + 2)]] == DOLLAR
    count = comment_start(lines, first + 3 - may_be_comment, first + count, rows) - first
    return count, count > 3 or (count == 3 and (is_column or math.isnan(lines.value[first + 2])))


@inlined
def _set_bound(bounds: Bounds, column: int, kind: int, value: float) -> bool:
    """Returns whether it overwrites a side."""
    twice = False
    if kind != UP and kind != UI and kind != PL:
        twice = not math.isnan(bounds.lower[column])
        bounds.lower[column] = value if kind <= UI else 0.0 if kind == BV else -math.inf
    if kind != LO and kind != LI and kind != MI:
        twice |= not math.isnan(bounds.upper[column])
        bounds.upper[column] = value if kind <= UI else 1.0 if kind == BV else math.inf
    if LI <= kind <= BV:
        bounds.integer[column] = True
    return twice


@kernel
def read_bounds(
    lines: Lines, begin: int, end: int, log: Int64, rows: NameTable, columns: NameTable, sets: Sets, bounds: Bounds
) -> bool:
    """Store lines of the form type [set] column [value]. Returns False at a fault."""
    for line in range(begin, end):
        first, count = signed(lines.first[line]), signed(lines.counts[line])
        if count == 0:
            continue
        kind = index_in(BOUND_TYPES, code_at(lines, first))
        if kind < 0 or kind >= SC:
            return record(log, Event.BOUND_TYPE.value if kind < 0 else Event.SEMI_CONTINUOUS.value, first)
        count, named = _bound_fields(lines, first, count, kind <= UI, rows, columns)
        if count > 4 or count < (3 if kind <= UI else 2):
            return record(log, Event.FIELD_COUNT.value, first + min(count - 1, 4))
        word = first + 1 + named
        if is_empty(lines.edges, word):
            return record(log, Event.NO_NAME.value, first)
        has_value = kind <= UI or (word + 1 < first + count and not is_empty(lines.edges, word + 1))
        value = _with_infinity(lines.value[word + 1]) if has_value else 0.0
        if math.isnan(value):
            return record(log, Event.NOT_A_NUMBER.value, word + 1)
        if _enter_set(lines, first + 1, named, log, sets) == 0:
            expect(columns, lines, line, end, first, word)
            column = find(columns, lines, word)
            if column < 0:
                record(log, Event.UNKNOWN_COLUMN.value, word)
            elif _set_bound(bounds, column, kind, value):
                record(log, Event.BOUND_SET_TWICE.value, word)
    return True
