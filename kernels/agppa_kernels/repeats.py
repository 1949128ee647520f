"""Finding what a model that was not parsed from text holds twice."""

from numpy import uint64

from agppa_kernels.runtime.arrays import Bytes, Idx
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.sparse import Rows
from agppa_kernels.text.names import SPARE_BYTES, NameTable, find_or_add
from agppa_kernels.text.words import LF


@kernel
def row_with_repeat(K: Rows, seen: Idx) -> int:
    """The first row that has two entries in one column, or -1. ``seen`` has a zero for each column."""
    for i in range(K.start.size - 1):
        for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
            if seen[K.columns[k]] == i + 1:
                return i
            seen[K.columns[k]] = i + 1
    return -1


@kernel
def repeated_name(text: Bytes, table: NameTable) -> int:
    """The number of the first name that comes again, or -1. ``text`` has a line feed after each, and SPARE_BYTES."""
    start = 0
    for stop in range(text.size - SPARE_BYTES):
        if text[stop] == LF:
            number, is_new = find_or_add(table, text, start, stop)
            if not is_new:
                return number
            start = stop + 1
    return -1
