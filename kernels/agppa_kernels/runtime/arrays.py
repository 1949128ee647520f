"""The array types of kernel arguments. All are writable and C-contiguous, with one dimension unless marked."""

from typing import Annotated, Any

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
# One kernel takes either layout of these two. It may only index them and take their size.
Starts = Annotated[NDArray[Any], "starts"]  # of a matrix's lines: uint32, or int64 if it has too many entries for that
Repeatable = Annotated[Vec, "repeatable"]  # only read; it may be one number, broadcast to the length of the vector
