"""The basis of a vertex and its sensitivity, as users see them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agppa_kernels.runtime.arrays import Vec

STATUSES = ("basic", "lower", "upper", "zero")  # the last is for a free one that is not basic


class Statuses(NamedTuple):
    """One of STATUSES for each column and each row. A row's refers to its activity."""

    columns: NDArray[np.str_]
    rows: NDArray[np.str_]


class Ranges(NamedTuple):
    """Between which values one cost, or one row's bound, leaves the basis optimal. No limit is an infinity.

    A row's bound is the one that it lies on, or else the nearer; an equality's two move together.
    """

    cost_low: Vec
    cost_high: Vec
    bound_low: Vec
    bound_high: Vec
