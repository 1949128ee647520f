"""One row and one column of the tableau, and the exchange that they meet in."""

from numpy import uint64

from agppa_kernels.lu.records import DISCARD, KEEP, PLAIN, TRANSPOSED, Sparse
from agppa_kernels.lu.solves import solve
from agppa_kernels.lu.triangles import replace_column
from agppa_kernels.runtime.jit import helper, inlined
from agppa_kernels.runtime.records import wide
from agppa_kernels.simplex.records import AGREEMENT, BASIC, FIXED, NOISE, NONBASIC, STEADY_PIVOT, Tableau

PRESENT = 1e-300  # keeps a sum that cancels from looking untouched
PIVOT_WORK = 300  # of an iteration, whatever its vectors hold
VARIABLE_WORK = 6  # of the tests and updates for one entry of the row or the column


@inlined
def find_column(t: Tableau, j: int) -> int:
    """column = B^-1 a_j. Returns its length."""
    entries, first, stop = Sparse(t.columns.columns, t.columns.value), t.columns.start[j], t.columns.start[j + 1]
    count = solve(t.factor, PLAIN, entries, wide(first), wide(stop), t.column, KEEP, NOISE)
    t.factor.extent[0].work += PIVOT_WORK + VARIABLE_WORK * count
    return count


@inlined
def find_inverse_row(t: Tableau, j: int) -> int:
    """inverse_row = the row of B^-1 that belongs to the basic variable j. Returns its length."""
    t.spare.where[0], t.spare.value[0] = j, 1.0
    return solve(t.factor, TRANSPOSED, t.spare, wide(0), wide(1), t.inverse_row, KEEP, NOISE)


@inlined
def solve_to_spare(t: Tableau, rhs: Sparse, count: int) -> int:
    return solve(t.factor, PLAIN, rhs, wide(0), count, t.spare, DISCARD, NOISE)


@helper
def find_row(t: Tableau, count: int) -> int:
    """row = inverse_row' [A, -I], for the nonbasic variables that are not fixed. Returns its length."""
    start, columns, value = t.rows
    dense, where, entries, touched = t.dense, t.row.where, 0, 0
    for k in range(count):
        entries += wide(start[t.inverse_row.where[k] + 1]) - wide(start[t.inverse_row.where[k]])
    sparse = 2 * entries < dense.size
    for k in range(count):
        i, multiple = t.inverse_row.where[k], t.inverse_row.value[k]
        if sparse:
            for at in range(uint64(start[i]), uint64(start[i + 1])):
                where[touched] = j = columns[at]
                touched += dense[j] == 0
                dense[j] = dense[j] + multiple * value[at] + PRESENT
        else:
            for at in range(uint64(start[i]), uint64(start[i + 1])):
                dense[columns[at]] += multiple * value[at]
    length = 0
    for k in range(touched if sparse else dense.size):
        j = uint64(where[k] if sparse else k)
        where[length], t.row.value[length] = j, dense[j]
        length += (abs(dense[j]) > NOISE) & (t.state[j] == NONBASIC)
        dense[j] = 0.0
    t.factor.extent[0].work += PIVOT_WORK + entries + (touched if sparse else dense.size) + VARIABLE_WORK * length
    return length


@inlined
def entry_of(vector: Sparse, count: int, j: int) -> float:
    for k in range(count):
        if vector.where[k] == j:
            return vector.value[k]
    return 0.0


@inlined
def is_steady(t: Tableau, pivot: float, again: float) -> bool:
    """Whether a pivot can be trusted, given its value from the column and again from the row."""
    extent = t.factor.extent[0]
    if extent.size == extent.rows:
        return abs(pivot - again) < AGREEMENT * abs(pivot)
    return abs(pivot) > STEADY_PIVOT and abs(pivot - again) < STEADY_PIVOT * abs(pivot)


@inlined
def exchange(t: Tableau, leaving: int, entering: int, pivot: float) -> None:
    variable = t.variables[leaving]
    t.state[leaving], t.state[entering] = FIXED if variable.lower == variable.upper else NONBASIC, BASIC
    replace_column(t.factor, leaving, entering, pivot)
    t.control[0].pivots_left -= 1


@inlined
def may_go_on(t: Tableau) -> bool:
    control, extent = t.control[0], t.factor.extent[0]
    return control.pivots_left > 0 and extent.work < control.pause and not extent.full
