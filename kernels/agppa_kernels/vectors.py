"""Listing and packing the nonzeros of long vectors."""

from numpy import uint64

from agppa_kernels.runtime.arrays import Idx, Mask, Vec, Words
from agppa_kernels.runtime.intrinsics import bit_count, trailing_zeros
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.sparse import nonzeros_from


@kernel
def list_marked(mask: Mask, places: Idx) -> None:
    """``places`` has room for one more than are marked."""
    count = uint64(0)
    for j in range(mask.size):
        places[count] = j
        count += uint64(mask[j])


@kernel
def stow(vector: Vec, bits: Words, values: Vec) -> int:
    """Write a bit for each entry, and the nonzeros in order. Returns their number, or -1 if they do not fit."""
    count = 0
    for word in range(bits.size):
        bits[word] = left = uint64(nonzeros_from(vector, 64 * word))
        if count + bit_count(left) > values.size:
            return -1
        while left:
            values[count] = vector[64 * word + trailing_zeros(left)]
            count += 1
            left &= left - uint64(1)
    return count


@kernel
def unstow(values: Vec, bits: Words, vector: Vec) -> None:
    """The reverse, into a vector of zeros."""
    count = 0
    for word in range(bits.size):
        left = bits[word]
        while left:
            vector[64 * word + trailing_zeros(left)] = values[count]
            count += 1
            left &= left - uint64(1)
