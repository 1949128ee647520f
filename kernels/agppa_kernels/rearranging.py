"""Moving the entries of a sparse matrix: transposing, sorting, dropping some, joining, and writing them out."""

from numpy import uint64

from agppa_kernels.runtime.arrays import Idx, Table, Vec, Words
from agppa_kernels.runtime.intrinsics import bit_count
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.sparse import Rows, entry, prefetch_row

AHEAD = 8  # rows between a prefetch and its use
GROUP = 32  # columns in a word of a choice


@kernel
def transpose(K: Rows, out: Rows) -> None:
    """Write K' into ``out``, whose starts must be 0, with each row in order. Both may have one value."""
    start = out.start
    for j in K.columns:
        start[j + 1] += 1
    entries = 0
    for j in range(1, start.size):  # start[j + 1] is where row j goes on, and in the end where it stops
        start[j], entries = entries, entries + start[j]
    for i in range(K.start.size - 1):
        for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
            place = start[K.columns[k] + 1]
            out.columns[place] = i
            out.value[place if out.value.size > 1 else 0] = entry(K, k)
            start[K.columns[k] + 1] = place + 1


@kernel
def is_in_order(K: Rows) -> bool:
    """Whether the columns of each row's entries rise."""
    falls = 0
    for i in range(K.start.size - 1):
        for k in range(uint64(K.start[i]) + uint64(1), uint64(K.start[i + 1])):
            falls += K.columns[k] <= K.columns[k - uint64(1)]
    return falls == 0


@kernel
def sort_rows(K: Rows) -> None:
    """Put each row's entries in order, in place. This is Shell's sort, which is quick on rows that nearly are."""
    for i in range(K.start.size - 1):
        first = K.start[i]
        stop = K.start[i + 1]
        gap = stop - first
        while gap > 1:
            gap = gap // 3 | 1
            for k in range(first + gap, stop):
                column, value = K.columns[k], K.value[k]
                while k - gap >= first and K.columns[k - gap] > column:
                    K.columns[k], K.value[k] = K.columns[k - gap], K.value[k - gap]
                    k -= gap
                K.columns[k], K.value[k] = column, value


@kernel
def drop_zeros(K: Rows) -> int:
    """Move the other entries up, in place, and return their number."""
    kept = first = 0
    for i in range(K.start.size - 1):
        for k in range(first, K.start[i + 1]):
            K.columns[kept], K.value[kept] = K.columns[k], K.value[k]
            kept += K.value[k] != 0
        first = K.start[i + 1]
        K.start[i + 1] = kept
    return kept


@kernel
def join_rows(left: Rows, right: Rows, shift: int, out: Rows) -> None:
    """Each row of ``out`` is that of ``left``, if it has one, and then that of ``right`` with its columns shifted."""
    place = 0
    for i in range(out.start.size - 1):
        out.start[i] = place
        if i + 1 < left.start.size:
            for k in range(uint64(left.start[i]), uint64(left.start[i + 1])):
                out.columns[place] = left.columns[k]
                out.value[place] = entry(left, k)
                place += 1
        for k in range(uint64(right.start[i]), uint64(right.start[i + 1])):
            out.columns[place] = right.columns[k] + shift
            out.value[place] = entry(right, k)
            place += 1
    out.start[out.start.size - 1] = place


@kernel
def read_diagonal(K: Rows, diagonal: Vec) -> int:
    """Write the diagonal entries of a square matrix into ``diagonal``, which is 0. Returns how many there are."""
    count = 0
    for i in range(diagonal.size):
        for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
            if K.columns[k] == i:
                diagonal[i] = entry(K, k)
                count += 1
    return count


@kernel
def drop_diagonal(K: Rows, out: Rows) -> None:
    """Write the other entries of a square matrix into ``out``."""
    place = 0
    for i in range(K.start.size - 1):
        out.start[i] = place
        for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
            if K.columns[k] != i:
                out.columns[place] = K.columns[k]
                out.value[place] = entry(K, k)
                place += 1
    out.start[out.start.size - 1] = place


@kernel
def write_dense(K: Rows, out: Table) -> None:
    """Write the entries into ``out``, which is 0."""
    for i in range(out.shape[0]):
        for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
            out[i, K.columns[k]] = entry(K, k)


@kernel
def mark_choice(columns: Idx, choice: Words) -> None:
    """Fill in ``choice``, which is 0, for these rising columns.

    Each word has a bit for each of 32 columns, and above those the number of chosen columns before them. That gives a
    column's new number from a table that is small enough for the cache.
    """
    for j in columns:
        choice[j // GROUP] |= uint64(1) << uint64(j % GROUP)
    earlier = 0
    for group in range(choice.size):
        choice[group], earlier = choice[group] | uint64(earlier) << uint64(GROUP), earlier + bit_count(choice[group])


@kernel
def count_in_rows(K: Rows, rows: Idx) -> int:
    count = 0
    for i in rows:
        count += K.start[i + 1] - K.start[i]
    return count


@kernel
def copy_submatrix(K: Rows, rows: Idx, choice: Words, out: Rows) -> None:
    """Copy the entries of ``rows`` in the columns of ``choice`` into ``out``, with those columns numbered afresh.

    ``out`` has room for those rows whole, and one more entry. If K has one value, so has ``out``.
    """
    size = uint64(0)
    has_values = uint64(-1 if K.value.size > 1 else 0)
    out.start[0] = 0
    for position in range(rows.size):
        i = rows[position]
        prefetch_row(K, rows[min(position + AHEAD, rows.size - 1)])
        for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
            word = choice[uint64(K.columns[k]) // uint64(GROUP)]
            bit = uint64(1) << uint64(K.columns[k]) % uint64(GROUP)
            out.columns[size] = (word >> uint64(GROUP)) + uint64(bit_count(word & (bit - uint64(1))))
            out.value[size & has_values] = K.value[k & has_values]
            size += uint64(word & bit != 0)
        out.start[position + 1] = size
