"""Orders of the columns of K in which neighbours share rows, and how far each row reaches in one."""

from numpy import uint64

from agppa_kernels.runtime.arrays import Idx, Mask
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.sparse import Rows


@kernel
def breadth_first(by_rows: Rows, by_columns: Rows, row_seen: Mask, column_seen: Mask, order: Idx) -> None:
    """Overwrite ``order``, which has one place to spare, with the columns. No row that is marked is followed."""
    count = position = 0
    for root in range(column_seen.size):
        order[count] = root
        count += not column_seen[root]
        column_seen[root] = True
        while position < count:
            j = order[position]
            position += 1
            for k in range(uint64(by_columns.start[j]), uint64(by_columns.start[j + 1])):
                i = by_columns.columns[k]
                if not row_seen[i]:
                    row_seen[i] = True
                    for other in by_rows.columns[by_rows.start[i] : by_rows.start[i + 1]]:
                        order[count] = other
                        count += not column_seen[other]  # without a branch, which would be mispredicted
                        column_seen[other] = True


@kernel
def row_spans(stored: Rows, transposed: bool, place: Idx, first: Idx, last: Idx) -> None:
    """Widen each row's ``first`` and ``last`` to take in the places of its columns."""
    for line in range(stored.start.size - 1):
        for k in range(uint64(stored.start[line]), uint64(stored.start[line + 1])):
            i = uint64(stored.columns[k]) if transposed else uint64(line)
            at = place[line] if transposed else place[stored.columns[k]]
            first[i], last[i] = min(first[i], at), max(last[i], at)
