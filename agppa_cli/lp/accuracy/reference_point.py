"""The reference point: a size for each x_j and each y_i that the model's own numbers suggest.

Each size is a product of the model's numbers, chosen by their places and signs alone. So when a row, a column or the
objective gets another unit, the reference point changes just as the solution does.
"""

import numpy as np

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.products.passes import column_lengths, line_norms
from agppa_cli.lp.sparse import UNSCALED, Matrix, for_kernel
from agppa_cli.lp.vectors import entrywise, slices
from agppa_kernels.reference_point import COUNT, SUM, raise_to_demands, spread_logs
from agppa_kernels.runtime.arrays import Table, Vec

MOST_SWEEPS = 10  # each follows a chain of any length in the order of the columns, so few models need over three


@np.errstate(all="ignore")
def reference_point(program: Program) -> Point:
    """A size is infinite where no number of the model suggests one."""
    x = _column_sizes(program)
    return Point(x, _dual_sizes(program.A, gradient_sizes(program, x)))


def gradient_sizes(program: Program, x: Vec) -> Vec:
    """|c_j| + Q_jj x_j, where an infinite x_j counts as 0."""
    sizes = np.abs(program.c)
    return sizes if program.Q is None else sizes + np.abs(program.Q.diagonal) * np.where(x < np.inf, x, 0.0)


def _column_sizes(program: Program) -> Vec:
    """Demands come first, as the solution must be that large. Capacities may be far too large, as a big M is."""
    row_lengths = np.maximum(column_lengths(program.A.columns, program.row_lower.size), 1)
    x = _demands(program.lower, program.upper)
    raise_to_demands(program.A.columns, _demands(program.row_lower, program.row_upper) / row_lengths, x)
    if not x.all():
        x = _spread_to_columns(program.A, x)
    if not x.all():
        x = _spread_to_columns(program.A, np.where(x > 0, x, _by_capacities(program, row_lengths)))
    x[x == 0] = np.inf
    return np.minimum(x, entrywise(lambda low, high: np.maximum(-low, high), program.lower, program.upper), out=x)


def _demands(lower: Vec, upper: Vec) -> Vec:
    """How far the bounds keep each value from 0."""
    return for_kernel(entrywise(lambda low, high: np.maximum(np.maximum(low, -high), 0.0), lower, upper))


def _by_capacities(program: Program, row_lengths: np.ndarray) -> Vec:
    """The least x_j that meets a bound, fills its share of a row, or minimises the objective alone; 0 if none does."""
    A = program.A
    inverse_shares = row_lengths * _inverse_capacities(program.row_lower, program.row_upper)
    inverses = line_norms(A, inverse_shares, UNSCALED, largest=True)[1]
    np.maximum(inverses, _inverse_capacities(program.lower, program.upper), out=inverses)
    if program.Q is not None:
        np.maximum(inverses, np.abs(program.Q.diagonal / program.c), out=inverses, where=program.c != 0)
    return np.where(inverses > 0, 1 / inverses, 0.0)


def _inverse_capacities(lower: Vec, upper: Vec) -> Vec:
    """1 over the size of the nearer bound that is not 0."""
    return np.maximum(*(np.where(bound != 0, 1 / np.abs(bound), 0.0) for bound in (lower, upper)))


def _spread_to_columns(A: Matrix, x: Vec) -> Vec:
    """Give each x_j that is 0 the size at which its terms match the others in its rows, if those have sizes."""
    logs = _logs(x)
    _spread(A, logs)
    return np.nan_to_num(np.exp2(logs, out=logs), copy=False)


def _dual_sizes(A: Matrix, costs: Vec) -> Vec:
    """Each column's cost is shared among its terms a_ij y_i. In the inverses, those spread just as a_ij x_j do."""
    for part in slices(costs.size):  # in place, as the costs are not needed again
        costs[part] = _logs(np.diff(A.indptr[part.start : part.stop + 1]) / costs[part])
    terms = _spread(A, costs)
    sums, counts = terms[:, SUM], terms[:, COUNT]
    return entrywise(lambda total, count: np.where(count > 0, np.exp2(-total / count), np.inf), sums, counts)


def _logs(sizes: Vec) -> Vec:
    """NaN for 0 and for infinity."""
    logs = np.log2(sizes)
    logs[np.isinf(logs)] = np.nan
    return logs


def _spread(A: Matrix, logs: Vec) -> Table:
    """Fill in the NaNs that the rows reach. Returns the sum and the count of the logs of each row's terms."""
    is_done = np.zeros(logs.size, bool)
    terms = np.zeros((A.shape[0], 2))
    for direction in (0, *(1, -1) * (MOST_SWEEPS // 2)):
        if not spread_logs(A.columns, direction, logs, is_done, terms):
            break
    return terms
