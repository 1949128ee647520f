"""The lines of ROWS, LAZYCONS and USERCUTS: type row."""

import numpy as np

from agppa_kernels.mps.events import Event
from agppa_kernels.mps.fields import Lines, code_at, span
from agppa_kernels.mps.names import comment_start
from agppa_kernels.runtime.arrays import Bytes, Int64
from agppa_kernels.runtime.intrinsics import signed
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.text.log import record
from agppa_kernels.text.names import NameTable, find_or_add
from agppa_kernels.text.words import code_of, index_in

FREE, EQUAL, LESS, GREATER, USER_CUT = range(5)
ROW_TYPES = np.array([code_of(letter) for letter in "NELG"])


@kernel
def read_rows(lines: Lines, begin: int, end: int, log: Int64, rows: NameTable, kinds: Bytes) -> bool:
    """Add the rows of these lines, and their kinds. Returns False at a fault."""
    for line in range(begin, end):
        first, count = signed(lines.first[line]), signed(lines.counts[line])
        if count == 0:
            continue
        kind = index_in(ROW_TYPES, code_at(lines, first))
        if kind < 0:
            return record(log, Event.ROW_TYPE.value, first)
        if count != 2 and comment_start(lines, first + 2, first + count, rows) != first + 2:
            return record(log, Event.FIELD_COUNT.value, first + min(count - 1, 2))
        start, stop = span(lines.edges, first + 1)
        if start == stop:
            return record(log, Event.NO_NAME.value, first)
        row, new = find_or_add(rows, lines.text, start, stop)
        if not new:
            return record(log, Event.ROW_TWICE.value, first + 1)
        kinds[row] = kind
    return True
