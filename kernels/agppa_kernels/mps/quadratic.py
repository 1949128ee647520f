"""The lines of QUADOBJ, QMATRIX and QSECTION."""

import math
from typing import NamedTuple

from agppa_kernels.mps.events import Event
from agppa_kernels.mps.fields import Lines
from agppa_kernels.mps.names import comment_start, find
from agppa_kernels.runtime.arrays import Int32, Int64, Vec
from agppa_kernels.runtime.intrinsics import signed
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.text.log import record
from agppa_kernels.text.names import NameTable
from agppa_kernels.text.numbers import INFINITE


class Terms(NamedTuple):
    first: Int32
    second: Int32
    value: Vec
    line: Int64


@kernel
def read_terms(lines: Lines, begin: int, end: int, log: Int64, columns: NameTable, terms: Terms) -> int:
    """Store lines of the form column column value [column value]. Returns the number of terms before any fault."""
    stored = 0
    for line in range(begin, end):
        first, count = signed(lines.first[line]), signed(lines.counts[line])
        if count == 0:
            continue
        count = comment_start(lines, first + 3, first + count, columns) - first
        if count != 3 and count != 5:
            record(log, Event.FIELD_COUNT.value, first + count - 1)
            return stored
        own = find(columns, lines, first)
        for word in range(first + 1, first + count, 2):
            other = find(columns, lines, word)
            value = lines.value[word + 1]
            if own < 0 or other < 0:
                record(log, Event.UNDECLARED_COLUMN.value, first if own < 0 else word)
                return stored
            if not abs(value) < INFINITE:
                record(log, Event.NOT_A_NUMBER.value if math.isnan(value) else Event.INFINITE_ENTRY.value, word + 1)
                return stored
            terms.first[stored], terms.second[stored] = own, other
            terms.value[stored], terms.line[stored] = value, line
            stored += 1
    return stored
