"""Arrays and name tables that grow in place as a file is read."""

import numpy as np

from agppa_cli.formats.parsing import pages
from agppa_cli.lp.names import Names
from agppa_kernels.runtime.arrays import Mask
from agppa_kernels.text.names import SPARE_BYTES, NameTable, fill_slots


def resize(array: np.ndarray, size: int) -> None:
    """Change the length in place, adding zeros. The system moves a large array without a copy. No view may exist."""
    array.resize(size, refcheck=False)


def reserve(array: np.ndarray, size: int) -> None:
    """Make room for ``size`` items. The step is small because spare room counts in the peak of memory."""
    if array.size < size:
        resize(array, size + size // 16)


def new_table() -> NameTable:
    size, starts = np.zeros(1, np.int64), np.zeros(1, np.int64)
    return NameTable(size, np.zeros(0, np.uint8), starts, np.zeros(0, np.uint64), np.zeros(1, np.int32))


def size_of(table: NameTable) -> int:
    return int(table.size[0])


def reserve_names(table: NameTable, names: int, text_bytes: int) -> None:
    """Make room for so many more names."""
    size = size_of(table)
    text, starts, keys = _room_for(table, names, text_bytes)
    reserve(table.text, text)
    reserve(table.starts, starts)
    reserve(table.keys, keys)
    if table.slots.size < 2 * (size + names):
        table.slots.fill(0)
        resize(table.slots, _slots_for(size + names))
        if size:
            fill_slots(table.keys, size, table.slots)


def grown_table(table: NameTable, names: int, text_bytes: int, indexed: bool) -> NameTable:
    """As `reserve_names`, but with `pages`, so that the old table must not be used again."""
    size = size_of(table)
    slots = table.slots
    arrays: list[np.ndarray] = [table.text, table.starts, table.keys]
    text, starts, keys = map(pages.grown, arrays, _room_for(table, names, text_bytes))
    if indexed and slots.size < 2 * (size + names):
        slots = pages.zeros(_slots_for(size + names), np.int32)
        fill_slots(keys, size, slots)
    return NameTable(table.size, text, starts, keys, slots)


def _room_for(table: NameTable, names: int, text_bytes: int) -> tuple[int, int, int]:
    """The sizes that its text, starts and keys need."""
    size = size_of(table)
    return int(table.starts[size]) + text_bytes + names + SPARE_BYTES, size + names + 1, size + names


def _slots_for(names: int) -> int:
    return 1 << (2 * names - 1).bit_length()


def name_of(table: NameTable, number: int) -> bytes:
    return table.text[table.starts[number] : table.starts[number + 1] - 1].tobytes()


def drop_index(table: NameTable) -> None:
    """Free what serves only to look names up."""
    resize(table.slots, 0)
    resize(table.keys, 0)


def take_names(table: NameTable, utf8: bool, kept: Mask | None = None) -> Names:
    """The names, or the kept ones. The table is left empty."""
    names = copy_names(table, utf8, kept)
    resize(table.starts, 0)
    resize(table.text, 0)
    return names


def copy_names(table: NameTable, utf8: bool, kept: Mask | None = None) -> Names:
    size = size_of(table)
    text = table.text[: table.starts[size]]
    if kept is not None:
        text = text[np.repeat(kept, np.diff(table.starts[: size + 1]))]
        size = int(np.count_nonzero(kept))
    return Names(text.tobytes() if utf8 else text.tobytes().decode("latin-1").encode(), size)
