"""The sizes of a model's numbers, and whether they are badly scaled."""

import math
from typing import NamedTuple

import numpy as np

from agppa_cli.lp.model import Model
from agppa_kernels.runtime.arrays import Vec

# E2 divides by 1 + ||b|| and 1 + ||c||. Entries far below the largest, or far below 1, vanish in its tolerance.
WIDEST_RATIO = 1e8
TINY = 1e-6
HUGE = 1e10  # from here on, one rounding error exceeds TINY
CHUNK = 1 << 16  # entries at a time, so that no copy of the matrix is made


class Range(NamedTuple):
    """Of the absolute values that are neither zero nor infinite."""

    smallest: float
    largest: float


def coefficient_ranges(model: Model) -> dict[str, Range | None]:
    return {
        "matrix": _range(model.matrix.data),
        "costs": _range(model.c),
        **({"quadratic": _range(Q.data)} if (Q := model.hessian) else {}),
        "rhs": _range(model.row_lower, model.row_upper),
        "bounds": _range(model.lower, model.upper),
    }


def scaling_flaw(sizes: Range | None) -> str | None:
    """What is wrong with a range, as the end of a sentence that begins with "The entries"."""
    if sizes is None:
        return None
    if sizes.largest > WIDEST_RATIO * sizes.smallest:
        return f"span {math.log10(sizes.largest) - math.log10(sizes.smallest):.0f} orders of magnitude"
    if sizes.largest > HUGE:
        return f"reach {sizes.largest:.3g}"
    return f"are all below {TINY:g}" if sizes.largest < TINY else None


def _range(*vectors: Vec) -> Range | None:
    smallest = math.inf
    largest = 0.0
    for vector in vectors:
        for start in range(0, vector.size, CHUNK):
            sizes = np.abs(vector[start : start + CHUNK])
            sizes = sizes[(sizes > 0) & (sizes < math.inf)]
            smallest, largest = float(sizes.min(initial=smallest)), float(sizes.max(initial=largest))
    return Range(smallest, largest) if largest else None
