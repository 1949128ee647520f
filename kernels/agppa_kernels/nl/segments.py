"""The linear segments of a .nl file. Each is a line with a letter, and a known number of lines after it."""

import math
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from agppa_kernels.nl.tokens import Lines
from agppa_kernels.runtime.arrays import Int32, Int64, Vec
from agppa_kernels.runtime.jit import helper, inlined, kernel
from agppa_kernels.text.numbers import INFINITE

CONSTRAINT, OBJECTIVE, ROW_LIMITS, BOUNDS, ROW_TERMS, COSTS, SUFFIX = b"COrbJGS"
COLUMN_STARTS, GUESSED_X, GUESSED_DUALS, DEFINED = b"kxdV"
OPERATOR, VARIABLE, FUNCTION = b"ovf"
FLOAT, LONG, SHORT = b"nls"  # the constants among an expression's nodes
BETWEEN, AT_MOST, AT_LEAST, FREE, FIXED = range(5)  # the kinds of limits
LIMIT_WORDS = np.array([3, 2, 2, 1, 2])  # on a line of each kind
# The fields of Draft.state: the current segment's letter, its row or objective, and its lines to come; the terms of
# rows and of objectives so far; the lines of r and of b so far; whether to maximise.
SEGMENT, OWNER, LEFT, STORED, COSTS_READ, ROWS_READ, BOUNDS_READ, MAXIMIZE = range(8)


class Stop(IntEnum):
    """Why the kernel returns before the end of its lines."""

    NONE = 0
    SUFFIX = auto()  # its name is for the caller to judge
    GRAPH = auto()  # the first node of an expression that is not a constant, for the caller to read
    DEFINITION = auto()  # likewise, the first line of a defined variable
    UNEXPECTED = auto()
    MALFORMED = auto()
    TOO_MANY = auto()
    INFINITE = auto()


class Draft(NamedTuple):
    state: Int64
    row_lower: Vec
    row_upper: Vec
    lower: Vec
    upper: Vec
    cost: Vec
    constant: Vec  # of each row, and then of each objective
    row: Int32
    column: Int32
    value: Vec


@helper
def _is_index(number: float, size: int) -> bool:
    return 0 <= number < size and number == math.floor(number)


@inlined
def _start_segment(letter: int, count: int, numbers: Vec, draft: Draft) -> int:
    state = draft.state
    rows = draft.row_lower.size
    columns = draft.lower.size
    objectives = draft.constant.size - rows
    words = 2
    owners = 0
    length = numbers[1]
    if letter == CONSTRAINT:
        words = 1
        owners = rows
        length = 1.0
    elif letter == OBJECTIVE:
        owners = objectives
        length = 1.0
        state[MAXIMIZE] |= numbers[0] == 0 and numbers[1] == 1
    elif letter == ROW_TERMS or letter == COSTS:  # noqa: SIM109 (numba is slow to compile "in")
        owners = rows if letter == ROW_TERMS else objectives
    elif letter == ROW_LIMITS or letter == BOUNDS:  # noqa: SIM109
        words = 0
        length = float(rows if letter == ROW_LIMITS else columns)
    elif letter == COLUMN_STARTS or letter == GUESSED_X or letter == GUESSED_DUALS:  # noqa: SIM109
        words = 1
        length = numbers[0]
    elif letter == SUFFIX:
        words = 3
    else:
        return Stop.DEFINITION.value if letter == DEFINED else Stop.UNEXPECTED.value
    has_owner = letter == CONSTRAINT or words == 2
    if count != words or not _is_index(length, 1 << 40) or (has_owner and not _is_index(numbers[0], owners)):
        return Stop.MALFORMED.value
    if letter == OBJECTIVE and not _is_index(numbers[1], 2):
        return Stop.MALFORMED.value
    state[SEGMENT] = letter
    state[OWNER] = int(numbers[0]) if has_owner else 0
    state[LEFT] = int(length)
    return Stop.SUFFIX.value if letter == SUFFIX else Stop.NONE.value


@inlined
def _limits(count: int, numbers: Vec, lower: Vec, upper: Vec, index: int) -> int:
    if index >= lower.size:
        return Stop.TOO_MANY.value
    if not _is_index(numbers[0], LIMIT_WORDS.size):
        return Stop.UNEXPECTED.value
    kind = int(numbers[0])
    lower[index] = -math.inf if kind == AT_MOST or kind == FREE else numbers[1]  # noqa: SIM109
    upper[index] = math.inf if kind == AT_LEAST or kind == FREE else numbers[1 + (kind == BETWEEN)]  # noqa: SIM109
    valid = count == LIMIT_WORDS[kind] and not (math.isnan(lower[index]) or math.isnan(upper[index]))
    return Stop.NONE.value if valid else Stop.MALFORMED.value


@inlined
def _term(count: int, numbers: Vec, draft: Draft) -> int:
    state = draft.state
    if count != 2 or not _is_index(numbers[0], draft.lower.size) or math.isnan(numbers[1]):
        return Stop.MALFORMED.value
    if state[SEGMENT] == COSTS:
        state[COSTS_READ] += 1
        draft.cost[int(numbers[0])] += numbers[1] if state[OWNER] == 0 else 0.0
    elif state[STORED] == draft.value.size:
        return Stop.TOO_MANY.value
    else:
        entry = state[STORED]
        draft.row[entry] = state[OWNER]
        draft.column[entry] = int(numbers[0])
        draft.value[entry] = numbers[1]
        state[STORED] += 1
    return Stop.NONE.value if abs(numbers[1]) < INFINITE else Stop.INFINITE.value


@inlined
def _constant(letter: int, count: int, number: float, draft: Draft) -> int:
    """The expression of a row or an objective, if it is only a constant."""
    if letter == OPERATOR or letter == VARIABLE or letter == FUNCTION:  # noqa: SIM109
        return Stop.GRAPH.value
    if letter != FLOAT and letter != LONG and letter != SHORT:
        return Stop.UNEXPECTED.value
    if count != 1 or math.isnan(number):
        return Stop.MALFORMED.value
    draft.constant[draft.state[OWNER] + draft.row_lower.size * (draft.state[SEGMENT] == OBJECTIVE)] = number
    return Stop.NONE.value if abs(number) < INFINITE else Stop.INFINITE.value


@inlined
def _data_line(letter: int, count: int, numbers: Vec, draft: Draft) -> int:
    state = draft.state
    segment = draft.state[SEGMENT]
    state[LEFT] -= 1
    if segment == CONSTRAINT or segment == OBJECTIVE:  # noqa: SIM109
        return _constant(letter, count, numbers[0], draft)
    if letter:
        return Stop.UNEXPECTED.value
    if segment == ROW_TERMS or segment == COSTS:  # noqa: SIM109
        return _term(count, numbers, draft)
    if segment == ROW_LIMITS:
        state[ROWS_READ] += 1
        return _limits(count, numbers, draft.row_lower, draft.row_upper, state[ROWS_READ] - 1)
    if segment == BOUNDS:
        state[BOUNDS_READ] += 1
        return _limits(count, numbers, draft.lower, draft.upper, state[BOUNDS_READ] - 1)
    return Stop.NONE.value


@kernel
def read_segments(lines: Lines, begin: int, end: int, draft: Draft) -> tuple[int, int]:
    """Returns the line at which it stops, or ``end``, and why."""
    for line in range(begin, end):
        letter, count, numbers = lines.letters[line], lines.counts[line], lines.numbers[line]
        if letter or count:
            if draft.state[LEFT]:
                stop = _data_line(letter, count, numbers, draft)
            else:
                stop = _start_segment(letter, count, numbers, draft)
            if stop:
                return line, stop
    return end, Stop.NONE.value
