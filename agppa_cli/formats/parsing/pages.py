"""Arrays on pages of their own, which grow without a copy and take memory only where they are written.

A reader writes most of its memory once, and for LP files the page faults cost nearly as much as the parsing.
"""

import contextlib
import mmap
from typing import Any

import numpy as np

PRIVATE = {"flags": mmap.MAP_PRIVATE} if hasattr(mmap, "MAP_PRIVATE") else {}
HUGE_PAGES_FROM = 4 << 20  # bytes; in a smaller array most of a huge page might go unused


def zeros(count: int, dtype: Any) -> np.ndarray:
    """At least so many."""
    try:
        return _array_on(mmap.mmap(-1, _rounded_up(count * np.dtype(dtype).itemsize), **PRIVATE), dtype)
    except OSError:
        raise MemoryError from None


def grown(array: np.ndarray, count: int) -> np.ndarray:
    """An array of at least ``count`` items, with zeros after the old ones. The old array must not be used again."""
    if count <= array.size:
        return array
    if isinstance(memory := array.base, mmap.mmap):
        with contextlib.suppress(BufferError, OSError, SystemError):  # not every system can move pages
            memory.resize(_rounded_up(count * array.itemsize))
            return _array_on(memory, array.dtype)
    larger = zeros(count, array.dtype)
    larger[: array.size] = array
    return larger


def _rounded_up(size: int) -> int:
    """To a power of two, so that an array is seldom moved and huge pages fit it."""
    return max(1 << (size - 1).bit_length(), mmap.PAGESIZE)


def _array_on(memory: mmap.mmap, dtype: Any) -> np.ndarray:
    if len(memory) >= HUGE_PAGES_FROM:
        with contextlib.suppress(AttributeError, OSError):  # only Linux takes this advice
            memory.madvise(mmap.MADV_HUGEPAGE)
    return np.ndarray(len(memory) // np.dtype(dtype).itemsize, dtype, memory)
