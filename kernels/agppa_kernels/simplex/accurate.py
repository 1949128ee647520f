"""Residuals in twice the working precision, which let iterative refinement reach the last digit."""

from numpy import uint64

from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.runtime.intrinsics import fused_multiply_add
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.sparse import Rows


@kernel
def subtract_accurately(K: Rows, u: Vec, total: Vec) -> None:
    """total -= K u, with the rounding error of each product and each sum carried along."""
    for i in range(total.size):
        high, low = total[i], 0.0
        for k in range(uint64(K.start[i]), uint64(K.start[i + 1])):
            factor = -u[K.columns[k]]
            product = K.value[k] * factor
            added = high + product
            part = added - high
            low += (high - (added - part)) + (product - part) + fused_multiply_add(K.value[k], factor, -product)
            high = added
        total[i] = high + low
