"""A seeded generator whose whole state is one word, so that runs repeat and checkpoints can hold it."""

from numpy import uint64

from agppa_kernels.runtime.arrays import Idx, Vec, Words
from agppa_kernels.runtime.jit import helper, inlined, kernel


@inlined
def next_bits(state: Words) -> int:
    """32 random bits: the high half of a linear congruential generator with Knuth's MMIX constants."""
    state[0] = state[0] * uint64(6364136223846793005) + uint64(1442695040888963407)
    return state[0] >> uint64(32)


@helper
def shuffle(items: Idx, state: Words) -> None:
    for last in range(items.size - 1, 0, -1):
        other = (next_bits(state) * uint64(last + 1)) >> uint64(32)
        items[last], items[other] = items[other], items[last]


@kernel
def draw_uniform(out: Vec, state: Words) -> None:
    """Overwrite ``out`` with numbers strictly between 0 and 1."""
    for k in range(out.size):
        out[k] = (next_bits(state) + 0.5) / 2.0**32
