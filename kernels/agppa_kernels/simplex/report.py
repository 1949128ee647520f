"""What a basis makes exact in a solution. A status is known by its first letter."""

from agppa_kernels.runtime.arrays import Idx, Repeatable, Vec
from agppa_kernels.runtime.jit import kernel

BASIC, LOWER, UPPER = map(ord, "blu")


@kernel
def make_exact(columns: Idx, rows: Idx, lower: Repeatable, upper: Repeatable, reduced: Vec, activities: Vec) -> None:
    """Give each basic column a reduced cost of 0, and put each row that is on a bound on it.

    ``columns`` and ``rows`` are the letters of their statuses, with the same number for each.
    """
    stride = columns.size // max(reduced.size, 1)
    for j in range(reduced.size):
        reduced[j] = 0.0 if columns[j * stride] == BASIC else reduced[j]
    stride = rows.size // max(activities.size, 1)
    for i in range(activities.size):
        letter = rows[i * stride]
        activities[i] = lower[i] if letter == LOWER else upper[i] if letter == UPPER else activities[i]
