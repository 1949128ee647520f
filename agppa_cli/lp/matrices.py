"""SciPy's matrices as the kernels take them."""

import numpy as np
from scipy.sparse import csc_array, csr_array

from agppa_kernels.sparse import Rows


def stored_rows(matrix: csc_array | csr_array) -> Rows:
    """The rows of a CSR matrix, or the columns of a CSC matrix, without a copy."""
    start, index = (np.ascontiguousarray(part, np.int32).view(np.uint32) for part in (matrix.indptr, matrix.indices))
    return Rows(start, index, matrix.data)
