"""The array types of kernel arguments. All are writable and C-contiguous, with one dimension unless marked."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

Vec = NDArray[np.float64]
Vec32 = NDArray[np.float32]
Idx = NDArray[np.uint32]  # unsigned, so that numba leaves out its test for a negative index
Int32 = NDArray[np.int32]
Int64 = NDArray[np.int64]
Words = NDArray[np.uint64]
Bytes = NDArray[np.uint8]
Mask = NDArray[np.bool_]
Table = Annotated[NDArray[np.float64], 2]
