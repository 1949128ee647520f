"""What glibc does with freed memory. Reusing it spares Linux the clearing of new pages, but raises the peak."""

import ctypes
import os
import sys
from contextlib import suppress
from functools import cache

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # glibc's numbers for the settings below
MOST_KEPT = 128 << 20  # bytes at the end of the heap
LARGEST_REUSED = 16 << 20  # bytes of one freed block, for work that makes new vectors in each of its iterations
LARGEST_REUSED_RARELY = 4 << 20  # for other work; a larger block gets huge pages from NumPy, which are quick to clear

_largest: int | None = None  # None as long as the allocator is the caller's, as it is in a library


def take_charge() -> None:
    """For the commands, unless the user has tuned the allocator."""
    global _largest
    if not any(name.startswith(("MALLOC_", "GLIBC_TUNABLES")) for name in os.environ):
        _largest = 0
        _call("mallopt", M_TRIM_THRESHOLD, MOST_KEPT)
        reuse_long_blocks(True)


def reuse_long_blocks(often: bool) -> None:
    """``often`` says whether the work that follows makes new long vectors all the time."""
    global _largest
    wanted = LARGEST_REUSED if often else LARGEST_REUSED_RARELY
    if _largest not in (None, wanted):
        _largest = wanted
        _call("mallopt", M_MMAP_THRESHOLD, wanted)


def return_freed_memory() -> None:
    """glibc keeps freed blocks for reuse, but cannot make a long vector of them, so they would add to the next peak."""
    _call("malloc_trim", ctypes.c_size_t(0))


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL(None)


def _call(name: str, *arguments: object) -> None:
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            getattr(_c_library(), name)(*arguments)
