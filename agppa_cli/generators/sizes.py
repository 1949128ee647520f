"""The sizes of the paper's instances. This module imports nothing heavy."""

from typing import NamedTuple

MOST_LINES = 2**31 - 1  # rows or columns, whose indices are 32-bit


class Size(NamedTuple):
    rows: int
    columns: int
    density: float


RANDOM_SIZES = {
    "M1": Size(500_000, 100_000, 1e-3),
    "M2": Size(1_000_000, 100_000, 1e-3),
    "M3": Size(1_000_000, 200_000, 1e-3),
    "M4": Size(10_000_000, 100_000, 1e-4),
    "M5": Size(10_000_000, 200_000, 1e-4),
    "M6": Size(10_000_000, 500_000, 1e-4),
    "M7": Size(500_000, 100_000, 1e-4),
    "M8": Size(1_000_000, 100_000, 1e-4),
    "M9": Size(1_000_000, 200_000, 1e-4),
    "M10": Size(10_000_000, 100_000, 1e-5),
    "M11": Size(10_000_000, 200_000, 1e-5),
    "M12": Size(10_000_000, 500_000, 1e-5),
}
COVERING_SIZES = {
    "C1": Size(100_000, 500_000, 1e-3),
    "C2": Size(100_000, 1_000_000, 1e-3),
    "C3": Size(200_000, 1_000_000, 1e-3),
    "C4": Size(100_000, 10_000_000, 1e-4),
    "C5": Size(200_000, 10_000_000, 1e-4),
    "C6": Size(500_000, 10_000_000, 1e-4),
    "C7": Size(100_000, 500_000, 1e-4),
    "C8": Size(100_000, 1_000_000, 1e-4),
    "C9": Size(200_000, 1_000_000, 1e-4),
    "C10": Size(100_000, 10_000_000, 1e-5),
    "C11": Size(200_000, 10_000_000, 1e-5),
    "C12": Size(500_000, 10_000_000, 1e-5),
}
