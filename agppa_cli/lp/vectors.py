"""Long vectors in little memory: those that repeat one number, those that are mostly 0, and work done in slices."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from agppa_kernels.runtime.arrays import Idx, Mask, Vec, Words
from agppa_kernels.vectors import list_marked, stow, unstow

LOOK = 1 << 16  # entries of a long vector that NumPy takes at once, so that its temporaries stay in the cache
LONG = LOOK  # entries, up to which a vector is not worth any saving
MOST_NONZERO = 0.5  # the share of its entries up to which a vector is stowed, as its copies may be alive with it


def slices(size: int) -> Iterator[slice]:
    return (slice(first, first + LOOK) for first in range(0, size, LOOK))


def is_broadcast(vector: Vec) -> bool:
    """Whether it holds one number in place of its entries. Such a vector is read-only."""
    return vector.size > 1 and vector.strides == (0,)


def repeats(vector: Vec, number: np.float64) -> bool:
    """Whether every entry has the bits of ``number``, so that 0 differs from -0."""
    distinct = vector[:1] if is_broadcast(vector) else vector
    return all((distinct[part].view(np.int64) == number.view(np.int64)).all() for part in slices(distinct.size))


def lean(vector: Vec) -> Vec:
    """A long vector that repeats one number as that number, broadcast. Any other vector as it is."""
    return np.broadcast_to(vector[0], vector.size) if vector.size > LONG and repeats(vector, vector[0]) else vector


def entrywise(function: Callable[..., np.ndarray], *vectors: np.ndarray) -> np.ndarray:
    """``function`` of vectors of one length, without long temporaries. It is broadcast if they all are."""
    size = vectors[0].size
    if size <= LONG:
        return function(*vectors)
    first = function(*(vector[:1] for vector in vectors))
    if all(map(is_broadcast, vectors)):
        return np.broadcast_to(first[0], size)
    out = np.empty(size, first.dtype)
    for part in slices(size):
        out[part] = function(*(vector[part] for vector in vectors))
    return out


def places_of(mask: Mask) -> Idx:
    list_marked(mask, places := np.empty(np.count_nonzero(mask) + 1, np.uint32))
    return places[:-1]


def taken(vector: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """The entries that a mask or a list of places picks. A broadcast vector stays one."""
    if is_broadcast(vector):
        return np.broadcast_to(vector[0], int(np.count_nonzero(kept)) if kept.dtype == bool else kept.size)
    if kept.dtype == bool:
        return vector[kept]
    return entrywise(vector.take, kept)  # in slices, as NumPy copies the places into 64 bits


class Stowed(NamedTuple):
    """A vector that is kept for later. A long one that is mostly 0 keeps its nonzeros, with a bit for each entry."""

    values: Vec
    bits: Words | None = None
    size: int = 0

    @classmethod
    def of(cls, vector: Vec) -> "Stowed":
        if vector.size <= LONG or not vector.flags.carray:
            return cls(vector)
        values = np.empty(int(MOST_NONZERO * vector.size))  # what is not written takes no memory
        count = stow(vector, bits := np.empty(-(-vector.size // 64), np.uint64), values)
        return cls(vector) if count < 0 else cls(values[:count].copy(), bits, vector.size)

    def whole(self) -> Vec:
        if self.bits is None:
            return self.values
        unstow(self.values, self.bits, vector := np.zeros(self.size))
        return vector
