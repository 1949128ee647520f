"""Merging a caller's entries into a matrix."""

from numpy import uint64

from agppa_kernels.runtime.arrays import Int32, Int64, Vec
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.sparse import Rows, entry


@kernel
def merge_entries(A: Rows, rows: Int32, columns: Int32, values: Vec, adding: int, links: Int64, out: Rows) -> int:
    """Write A and these entries into ``out``, by columns and without zeros. Returns how many that makes.

    The first ``adding`` entries are added to what is in their place, and each of the others replaces it.
    ``links`` has a 0 for each entry, each column of ``out`` and each row.
    """
    width = out.start.size - 1
    following, first, place_of = links, links[values.size :], links[values.size + width :]  # each holds 1 + a place
    for k in range(values.size - 1, -1, -1):
        following[k], first[columns[k]] = first[columns[k]], k + 1
    used = 0
    for j in range(width):
        out.start[j] = start = used
        if j + 1 < A.start.size:
            for at in range(uint64(A.start[j]), uint64(A.start[j + 1])):
                out.columns[uint64(used)], out.value[uint64(used)] = A.columns[at], entry(A, at)
                used += 1
        if not first[j]:
            continue
        for at in range(start, used):
            place_of[out.columns[at]] = at + 1
        k = first[j] - 1
        while k >= 0:
            if not place_of[rows[k]]:
                out.columns[used], out.value[used] = rows[k], 0.0
                place_of[rows[k]] = used = used + 1
            place = place_of[rows[k]] - 1
            out.value[place] = values[k] + (out.value[place] if k < adding else 0.0)
            k = following[k] - 1
        stop, used = used, start
        for at in range(start, stop):
            place_of[out.columns[at]] = 0
            out.columns[used], out.value[used] = out.columns[at], out.value[at]
            used += out.value[at] != 0
    out.start[width] = used
    return used


@kernel
def list_owners(starts: Int64, indices: Int64, across: int, owners: Int32, others: Int32) -> bool:
    """Write the line of each entry of a compressed matrix, and its index. False if the matrix is not sound."""
    if starts[0] != 0 or starts[starts.size - 1] != indices.size:
        return False
    for line in range(starts.size - 1):
        if not starts[line] <= starts[line + 1] <= indices.size:
            return False
        for k in range(starts[line], starts[line + 1]):
            if not 0 <= indices[k] < across:
                return False
            owners[k], others[k] = line, indices[k]
    return True


@kernel
def total_size(values: Vec) -> float:
    total = 0.0
    for value in values:
        total += abs(value)
    return total
