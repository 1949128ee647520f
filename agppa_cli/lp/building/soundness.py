"""Whether arrays from outside are a matrix that the kernels can trust, without copying them."""

import numpy as np

from agppa_cli.lp.sparse import Matrix
from agppa_cli.lp.vectors import slices
from agppa_kernels.rearranging import is_in_order
from agppa_kernels.repeats import row_with_repeat
from agppa_kernels.runtime.arrays import Vec


def matrix_fault(A: Matrix) -> str | None:
    """What is wrong with it, as the end of a sentence. No kernel sees its indices until they are in range."""
    starts = A.indptr
    if starts[0] != 0 or starts[-1] != A.nnz or (starts[1:] < starts[:-1]).any():
        return f"has column starts that do not rise from 0 to its {A.nnz:,} entries"
    if A.nnz and A.indices.view(np.uint32).max() >= A.shape[0]:  # a negative index is a huge unsigned one
        return f"has a row index outside its {A.shape[0]:,} rows"
    if fault := _value_fault(A.columns.value):
        return fault
    if not is_in_order(A.columns) and (column := row_with_repeat(A.columns, np.zeros(A.shape[0], np.uint32))) >= 0:
        return f"has two entries in one row of column {column}"
    return None


def _value_fault(values: Vec) -> str | None:
    for part in slices(values.size):
        if not np.isfinite(values[part]).all():
            return "has an entry that is not a finite number"
        if not values[part].all():
            return "stores a zero as an entry"
    return None


def is_symmetric(Q: Matrix) -> bool:
    """Of a sound square matrix, to the last bit."""
    mirrored = Q.transposed()
    ordered = Q if is_in_order(Q.columns) else mirrored.transposed()
    return all(
        np.array_equal(getattr(mirrored, part), getattr(ordered, part)) for part in ("indptr", "indices", "data")
    )
