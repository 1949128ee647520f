"""Building the factor from an elimination's entries, and updating it."""

from agppa_kernels.lu.records import L_COLUMNS, L_ROWS, U_COLUMNS, U_ROWS, Entries, Factor, Sparse
from agppa_kernels.runtime.arrays import Int32
from agppa_kernels.runtime.jit import helper, kernel
from agppa_kernels.runtime.records import wide

SPARE = 4  # a line that outgrows its room moves to one of twice its size and this much more


@kernel
def build_triangles(f: Factor, entries: Entries, rank: Int32) -> None:
    """``rank`` gives the position of each line, negative for a column that is left out. The spans start as zeros."""
    spans, stride, used = f.spans, f.inverse.size, 0
    for filling in range(2):  # first count, then fill
        for entry in entries:
            i, j = wide(rank[entry.row]), wide(rank[entry.column])
            if i == j:
                f.inverse[i] = 1 / entry.value
            elif j >= 0:
                by_column = spans[(L_COLUMNS if i > j else U_COLUMNS) * stride + j]
                by_row = spans[(L_ROWS if i > j else U_ROWS) * stride + i]
                if filling:
                    f.where[by_column.stop], f.where[by_row.stop] = i, j
                    f.value[by_column.stop] = f.value[by_row.stop] = entry.value * (f.inverse[j] if i > j else 1.0)
                by_column.stop += 1
                by_row.stop += 1
        for span in spans[: 0 if filling else spans.size]:
            span.start, span.limit = used, used + span.stop
            span.stop, used = span.start, wide(span.limit)
    f.extent[0].used = used


@helper
def _border(f: Factor, whole: int, crossing: int, vector: Sparse, count: int, scale: float) -> None:
    """Make scale * vector the new line of triangle ``whole``, and extend the lines of its transpose ``crossing``."""
    extent, stride = f.extent[0], f.inverse.size
    new = f.spans[whole * stride + extent.size]
    new.start = new.stop = extent.used
    extent.used += count
    for k in range(count):
        position, value = vector.where[k], scale * vector.value[k]
        line = f.spans[crossing * stride + position]
        length = line.stop - line.start
        if extent.used + 2 * length + SPARE > f.where.size:
            extent.full = True
            return
        if line.stop == line.limit:
            for at in range(length):
                f.where[extent.used + at], f.value[extent.used + at] = (
                    f.where[line.start + at],
                    f.value[line.start + at],
                )
            line.start, line.stop, line.limit = extent.used, extent.used + length, extent.used + 2 * length + SPARE
            extent.used = line.limit
        f.where[line.stop], f.where[new.stop] = extent.size, position
        f.value[line.stop] = f.value[new.stop] = value
        line.stop += 1
        new.stop += 1
    new.limit = new.stop
    extent.work += 10 * count


@helper
def replace_column(f: Factor, leaving: int, entering: int, pivot: float) -> None:
    """Forrest and Tomlin's update, after solves that kept the entering column's spike and the leaving one's eta.

    With u the old diagonal, u eta combines the rows of U into one that has only its diagonal, which becomes u pivot.
    """
    extent, old = f.extent[0], f.variable_position[leaving]
    diagonal = 1 / f.inverse[old]
    _border(f, L_ROWS, L_COLUMNS, f.eta, extent.eta, -diagonal)
    _border(f, U_COLUMNS, U_ROWS, f.spike, extent.spike, 1.0)
    f.inverse[extent.size], f.inverse[old] = 1 / (diagonal * pivot), 0.0
    f.variable_at[extent.size], f.variable_position[entering] = entering, extent.size
    extent.size += 1
    extent.full |= extent.size == f.inverse.size


@helper
def append_row(f: Factor, row: int, variable: int) -> None:
    """Border B with a row a' and a column that has only -1 in that row, after a solve with B' that kept U^-T a.

    That vector is the new row of L, and U gets nothing but the -1.
    """
    extent = f.extent[0]
    _border(f, L_ROWS, L_COLUMNS, f.eta, extent.eta, 1.0)
    f.inverse[extent.size] = -1.0
    f.row_at[extent.size], f.row_position[row] = row, extent.size
    f.variable_at[extent.size], f.variable_position[variable] = variable, extent.size
    extent.size += 1
    extent.full |= extent.size == f.inverse.size
