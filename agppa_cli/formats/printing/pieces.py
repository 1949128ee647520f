"""The text of a model file from arrays of short byte strings, which NumPy can pick and order without a Python loop."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from agppa_cli.formats.printing.chunks import number_chunks
from agppa_cli.lp.names import END, Names
from agppa_kernels.runtime.arrays import Int64, Vec

Texts = NDArray[np.object_]

ITEMS_AT_ONCE = 1 << 15  # so that only the names, and no text of the whole matrix, are in memory at once
STATED_INFINITY = 1e30  # where a reader takes no word for it


def texts(items: list[bytes]) -> Texts:
    return np.fromiter(items, object, len(items))


def name_texts(names: Names) -> Texts:
    return texts(names.packed.split(END)[:-1])


def number_texts(values: Vec) -> Texts:
    """The shortest digits that read back exactly."""
    listed = b",".join([*number_chunks(np.clip(values, -STATED_INFINITY, STATED_INFINITY)), b""])
    return texts(listed.replace(b".0,", b",").split(b",")[:-1])


def joined(*fields: Texts | bytes) -> bytes:
    """The first item of each field, then the second of each, and so on. Plain bytes stand for every item."""
    count = next(field.size for field in fields if not isinstance(field, bytes))
    table = np.empty((count, len(fields)), object)
    for place, field in enumerate(fields):
        table[:, place] = field
    return b"".join(table.ravel().tolist())


def batches(count: int) -> Iterator[Int64]:
    """The numbers below ``count``, some at a time."""
    return (np.arange(start, min(start + ITEMS_AT_ONCE, count)) for start in range(0, count, ITEMS_AT_ONCE))


def owners(starts: np.ndarray, entries: Int64) -> Int64:
    """The row or column of a compressed matrix that holds each of these entries."""
    return np.searchsorted(starts, entries.astype(starts.dtype), "right") - 1


def padded(
    starts: np.ndarray, indices: np.ndarray, values: Vec, where: np.ndarray, index: int, first: Vec | float
) -> tuple[Int64, np.ndarray, Vec]:
    """A compressed matrix with one more entry, (index, first), at the front of each row or column ``where``."""
    places = starts[:-1][where]
    starts = starts + np.concatenate([[0], np.cumsum(where)])
    return starts, np.insert(indices, places, index), np.insert(values, places, first)
