"""What is left of a point's gap without the rounding errors of its products.

At a vertex, a basic column's reduced cost comes out as 1e-16 of its terms, and the gap counts that times the distance
to a bound. Beside an objective of 1e-7 and bounds of 1000, no choice of last digits would pass the tests that have no
unit. Those tests therefore leave out such terms: the point is exact for a model that differs only in its last digits.
E2 leaves out nothing.
"""

from typing import NamedTuple

import numpy as np

from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import COLUMN_WORTH, ROUNDED_AWAY, Kkt, Measurement, Products
from agppa_cli.lp.sparse import for_kernel
from agppa_kernels.vertex_errors import column_errors, row_errors


class BeyondRounding(NamedTuple):
    products: Products
    measured: Measurement  # with all rounding errors
    cleared: Measurement  # its dual objective and its worth are without them
    worst_row: float  # over its own terms, with no floor
    worst_column: float


def beyond_rounding(kkt: Kkt, point: Point) -> BeyondRounding:
    """Of a projected point of a linear program."""
    lp = kkt.program
    x, y = for_kernel(point.x), for_kernel(point.y)
    Ax, terms, priced = np.zeros(y.size), np.zeros(y.size), np.empty(x.size)
    of_columns = column_errors(lp.A.columns, lp.c, lp.lower, lp.upper, x, y, ROUNDED_AWAY, Ax, terms, priced)
    worst_column, column_sum, column_norm = of_columns
    worst_row, row_sum, row_norm = row_errors(lp.row_lower, lp.row_upper, y, ROUNDED_AWAY, Ax, terms)
    measured = kkt.measure(point, products := Products(Ax, priced))
    gap = min(measured.primal_value - measured.dual_value, row_sum + column_sum, key=abs)
    worth = min(measured.worth, max(abs(row_sum) + row_norm, COLUMN_WORTH * (abs(column_sum) + column_norm)))
    cleared = measured._replace(dual_value=measured.primal_value - gap, worth=worth)
    return BeyondRounding(products, measured, cleared, worst_row, worst_column)
