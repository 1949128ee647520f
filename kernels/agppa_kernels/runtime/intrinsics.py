"""Machine instructions that numba does not offer. LLVM emulates them on a CPU that lacks one."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from agppa_kernels.runtime.arrays import Bytes, Int64, Vec
from agppa_kernels.runtime.declarations import instruction

GROUP = 64  # bytes that `positions_of` looks at
PADDING = 2 * GROUP  # spare bytes that every text needs at its end, because loads run past the last word

signed = cast(Callable[[Any], int], np.int64)  # in a kernel, int() would leave an unsigned number unsigned
Block = tuple[Vec, int, int]  # a matrix: an array, the position of its first entry, the distance between its columns


@instruction
def eight_bytes(text: Bytes, position: int) -> Any:
    """text[position : position + 8] as a uint64, with the first byte lowest on any CPU that numba supports."""


@instruction
def put_eight_bytes(text: Bytes, position: int, word: np.uint64) -> None:
    """The reverse of `eight_bytes`."""


@instruction
def positions_of(text: Bytes, position: int, byte: int) -> Any:
    """A uint64 whose bit k says whether text[position + k] == byte."""


@instruction
def trailing_zeros(bits: np.uint64) -> Any:
    """An int64, which is 64 if no bit is set."""


@instruction
def leading_zeros(bits: np.uint64) -> Any:
    """An int64, which is 64 if no bit is set."""


@instruction
def bit_count(bits: np.uint64) -> Any:
    """The number of bits that are set, as an int64."""


@instruction
def high_product(left: np.uint64, right: np.uint64) -> Any:
    """The upper 64 bits of a 128-bit product."""


@instruction
def prefetch(array: np.ndarray, index: int) -> None:
    """Start to fetch array[index] into the cache. Any index is harmless."""


@instruction
def fused_multiply_add(left: float, right: float, added: float) -> Any:
    """left * right + added, rounded once."""


@instruction
def bits_of(number: float) -> Any:
    """The bits of a float, as an int64. Sizes compare as their bits do, and a maximum of integers vectorises."""


@instruction
def float_of(bits: int) -> Any:
    """The reverse of `bits_of`."""


@instruction
def observe(words: Int64, index: int) -> Any:
    """words[index], and with it all that the thread that published it wrote before."""


@instruction
def publish(words: Int64, index: int, value: int) -> None:
    """Set words[index] for other threads to `observe`."""


@instruction
def draw_ticket(words: Int64, index: int) -> Any:
    """Add 1 to words[index] and return what it was, which no other thread gets."""


@instruction
def call(address: int, number: int) -> None:
    """Call the C function at this address, whose one argument is a 32-bit integer."""


@instruction
def gemm(dgemm: int, shape: tuple[int, int, int], alpha: float, a: Block, b: Block, beta: float, c: Block) -> None:
    """C = alpha A B' + beta C, by the BLAS function at ``dgemm``. With shape = (m, n, k), A is m by k and B n by k."""
