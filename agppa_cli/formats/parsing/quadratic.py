"""Between the terms of a quadratic objective and its symmetric matrix Q."""

import numpy as np

from agppa_cli.lp.sparse import Matrix
from agppa_kernels.runtime.arrays import Int32, Vec


def hessian_of(first: Int32, second: Int32, values: Vec, size: int) -> Matrix | None:
    """The Q for which x'Qx / 2 is the sum of values[k] x[first[k]] x[second[k]]; None if that is zero."""
    rows, columns = np.append(first, second), np.append(second, first)
    Q = Matrix.of_entries(rows, columns, np.append(values, values), (size, size)) if values.size else None
    return Q if Q and Q.nnz else None


def lower_triangle(Q: Matrix) -> tuple[Int32, Int32, Vec]:
    """The columns, the rows and the values of the entries on and below the diagonal."""
    columns = Q.owners()
    is_low = Q.indices >= columns
    return columns[is_low], Q.indices[is_low], Q.data[is_low]
