"""All the products that the tests of a quadratic program's point need, in one pass over A and Q."""

import math

from numpy import uint64

from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.runtime.jit import inlined, kernel
from agppa_kernels.sparse import Rows, entry


@inlined
def _add_column(K: Rows, j: int, multiple: float, product: Vec, terms: Vec) -> None:
    for k in range(uint64(K.start[j]), uint64(K.start[j + 1])):
        term = multiple * entry(K, k)
        product[K.columns[k]] += term
        terms[K.columns[k]] += abs(term)


@kernel
def curved_products(
    A: Rows,
    Q: Rows,
    c: Vec,
    x: Vec,
    y: Vec,
    rounding: float,
    Ax: Vec,
    priced: Vec,
    Qx: Vec,
    of_rows: Vec,
    of_columns: Vec,
) -> None:
    """Write Ax, A'y - Qx and Qx, and their terms |A| |x| and |A|' |y| + |Q| |x|, into vectors of zeros.

    A and Q are given by columns, and each sum runs from its first term to its last. Where c - priced is at most
    ``rounding`` times its terms, ``priced`` becomes c.
    """
    for j in range(x.size):
        if x[j] != 0:
            _add_column(A, j, x[j], Ax, of_rows)
            _add_column(Q, j, x[j], Qx, of_columns)
    for j in range(x.size):
        total = terms = 0.0
        for k in range(uint64(A.start[j]), uint64(A.start[j + 1])):
            term = entry(A, k) * y[A.columns[k]]
            total += term
            terms += abs(term)
        total -= Qx[j]
        of_columns[j] += terms
        priced[j] = c[j] if abs(c[j] - total) <= rounding * (abs(c[j]) + of_columns[j]) < math.inf else total
