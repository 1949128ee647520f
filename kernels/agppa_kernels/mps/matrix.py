"""From the entries in file order to the constraint matrix and the costs."""

from agppa_kernels.runtime.arrays import Int32, Starts, Vec
from agppa_kernels.runtime.jit import kernel

OBJECTIVE, DROPPED = -1, -2  # the places of rows that are no constraints


@kernel
def order_by_column(column: Int32, row: Int32, starts: Int32, last_column: Int32, order: Int32) -> int:
    """List the entries column by column in ``order``, using up ``starts`` and the zeros of ``last_column``.

    Returns the earliest entry that repeats a row within its column, or the number of entries.
    """
    for entry in range(order.size):
        order[starts[column[entry]]] = entry
        starts[column[entry]] += 1
    repeat = order.size
    for entry in order:
        if last_column[row[entry]] == column[entry] + 1:
            repeat = min(repeat, entry)
        last_column[row[entry]] = column[entry] + 1
    return repeat


@kernel
def keep_constraints(starts: Starts, row: Int32, value: Vec, place: Int32, cost: Vec) -> None:
    """Move the objective's entries to ``cost``. Keep the constraints' nonzeros, in place, with row i as place[i]."""
    kept = start = 0
    for column in range(cost.size):
        stop = starts[column + 1]
        for entry in range(start, stop):
            target, number = place[row[entry]], value[entry]
            if target == OBJECTIVE:
                cost[column] = number
            row[kept], value[kept] = target, number
            kept += (target >= 0) & (number != 0)
        start, starts[column + 1] = stop, kept
