"""NumPy's npz container, which is a zip archive of npy files, written and read so that no array is copied."""

import io
import math
import struct
import tokenize
import zipfile
import zlib
from collections.abc import Iterable
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.lib import format as npy

from agppa_cli.formats.files.forward_only import ForwardOnly
from agppa_cli.formats.files.refusal import Unreadable
from agppa_cli.system.machine import machine_bytes
from agppa_kernels.runtime.arrays import Bytes

ALIGNMENT = 64  # bytes: a cache line, and what the length of an npy header is a multiple of
LOCAL_HEADER = struct.Struct("<26xHH")  # before each member of a zip archive; it ends with the lengths of two fields
EXTRA_FIELD = struct.Struct("<HH")  # its kind and its length
PADDING_KIND = 0xD935  # the kind that zip tools use for padding
ZIP64_FIELD_BYTES = 20
NPY_HEAD_BYTES = 1 << 14  # more than any npy header that NumPy accepts
NPY_HEADERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}
PLAIN_KINDS = "biuf"  # booleans and numbers, never Python objects
# All that zipfile and NumPy raise for bytes that make no sense.
NONSENSE = (
    *(zipfile.BadZipFile, zlib.error, struct.error, tokenize.TokenError),
    *(ValueError, TypeError, KeyError, EOFError, RuntimeError, OverflowError),
)


class Member(NamedTuple):
    """An array to be written, whose numbers may arrive in pieces."""

    name: str
    dtype: np.dtype
    shape: tuple[int, ...]
    pieces: Iterable[np.ndarray]

    @classmethod
    def of(cls, name: str, array: np.ndarray) -> "Member":
        return cls(name, array.dtype, array.shape, [array])


def write_archive(stream: BinaryIO, members: Iterable[Member]) -> None:
    """The arrays are not compressed, and each starts at a multiple of ALIGNMENT."""
    counted = ForwardOnly(stream)
    with zipfile.ZipFile(counted, "w") as archive:
        for name, dtype, shape, pieces in members:
            stored = dtype.newbyteorder("<")
            with archive.open(_aligned_entry(f"{name}.npy", counted.tell()), "w", force_zip64=True) as file:
                npy.write_array_header_1_0(file, {"descr": stored.str, "fortran_order": False, "shape": shape})
                for piece in pieces:
                    file.write(np.ascontiguousarray(piece, stored).view(np.uint8).data)


def _aligned_entry(name: str, position: int) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo(name)
    padding = -(position + LOCAL_HEADER.size + len(name) + EXTRA_FIELD.size + ZIP64_FIELD_BYTES) % ALIGNMENT
    entry.extra = EXTRA_FIELD.pack(PADDING_KIND, padding) + bytes(padding)
    return entry


class _InMemory(io.RawIOBase):
    """Bytes as the file that zipfile reads. Unlike BytesIO, it does not copy them."""

    def __init__(self, content: Bytes) -> None:
        self._content = content
        self._position = 0

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if (position := offset + (0, self._position, self._content.size)[whence]) < 0:
            raise ValueError("a place before the start")
        self._position = position
        return position

    def read(self, size: int = -1) -> bytes:
        data = self._content[self._position :][: size if size >= 0 else None].tobytes()
        self._position += len(data)
        return data


class Archive:
    """The arrays of an npz file with this ``content``. Raises an Unreadable if it is damaged."""

    def __init__(self, content: Bytes) -> None:
        self._content = content
        try:
            self._zip = zipfile.ZipFile(_InMemory(content))
        except NONSENSE:
            raise Unreadable(None, "the file is cut short or damaged: its list of arrays cannot be read") from None
        self.names = {name.removesuffix(".npy") for name in self._zip.namelist()}

    def array(self, name: str) -> np.ndarray:
        """A view of the content, unless the array is compressed or lies where kernels could not take it."""
        try:
            return _as_array(self._checked_bytes(self._zip.getinfo(f"{name}.npy")))
        except NONSENSE:
            raise Unreadable(None, f"the file is damaged: its array '{name}' cannot be read") from None

    def _checked_bytes(self, entry: zipfile.ZipInfo) -> Bytes:
        if entry.compress_type == zipfile.ZIP_DEFLATED:
            if 2 * entry.file_size > machine_bytes():
                raise MemoryError
            return np.frombuffer(bytearray(self._zip.read(entry)), np.uint8)
        rest = self._content[entry.header_offset :]
        stored = rest[LOCAL_HEADER.size + sum(LOCAL_HEADER.unpack_from(rest.data)) :][: entry.file_size]
        if zlib.crc32(stored.data) != entry.CRC:
            raise ValueError("the checksum differs")
        return stored


def _as_array(stored: Bytes) -> np.ndarray:
    head = io.BytesIO(stored[:NPY_HEAD_BYTES].tobytes())
    shape, _, dtype = NPY_HEADERS[npy.read_magic(head)](head)
    numbers = stored[head.tell() :]
    if dtype.kind not in PLAIN_KINDS or numbers.size != math.prod(shape) * dtype.itemsize:
        raise ValueError("not an array of numbers")
    array = numbers.view(dtype).reshape(shape)
    return array if array.flags.aligned and dtype.isnative else array.astype(dtype.newbyteorder("="))
