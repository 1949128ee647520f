"""Row and column names, kept as one block of bytes so that a large model holds no Python object per name."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import overload

import numpy as np

from agppa_kernels.runtime.arrays import Int64

END = b"\n"
NUMBERED = re.compile(r"(.*?)(0|[1-9][0-9]{0,14})", re.DOTALL)
MOST_FIRST = 10**15  # more than any number that this pattern matches
CHUNK_BYTES = 1 << 15  # chunks of about this size stay in the cache, which halves the time of formatting
RUN = 1 << 12  # numbered names in such a chunk
LARGE_BYTES = 1 << 20  # of names, below which a pattern would save nothing worth the search


class Names(Sequence[str]):
    """A sequence of names. ``packed`` is their UTF-8 text, each name followed by a line feed."""

    def __init__(self, packed: bytes, count: int | None = None) -> None:
        self.packed = packed
        self._count = packed.count(END) if count is None else count

    @classmethod
    def of(cls, names: Iterable[str]) -> "Names":
        return cls("".join(f"{name}\n" for name in names).encode())

    @staticmethod
    def numbered(prefix: str, count: int) -> "Names":
        return NumberedNames(prefix, count)

    @property
    def text_bytes(self) -> int:
        """The length of ``packed``."""
        return len(self.packed)

    @property
    def longest_bytes(self) -> int:
        """The length of the longest name."""
        ends = (np.flatnonzero(np.frombuffer(chunk, np.uint8) == ord(END)) for chunk in self.chunks())
        return max((int(np.diff(each, prepend=-1).max()) - 1 for each in ends), default=0)

    def as_numbered(self) -> "NumberedNames | None":
        """The same names as a pattern, if they follow one."""
        first = self._count and NUMBERED.fullmatch(self.packed[: self.packed.find(END)].decode())
        if not first:
            return None
        numbered = NumberedNames(first[1], self._count, int(first[2]))
        start = 0
        for chunk in numbered.chunks():
            if not self.packed.startswith(chunk, start):
                return None
            start += len(chunk)
        return numbered

    def lean(self) -> "Names":
        """The same names in less memory, if they are many and follow a pattern."""
        return (self.as_numbered() if self.text_bytes > LARGE_BYTES else None) or self

    def chunks(self) -> Iterator[bytes]:
        """``packed``, cut between names."""
        start = 0
        while start < len(self.packed):
            stop = self.packed.find(END, start + CHUNK_BYTES) + 1 or len(self.packed)
            yield self.packed[start:stop]
            start = stop

    def tolist(self) -> list[str]:
        return self.packed.decode().split("\n")[:-1]

    @cached_property
    def _ends(self) -> Int64:
        return np.flatnonzero(np.frombuffer(self.packed, np.uint8) == ord(END))

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str]:
        return iter(self.tolist())

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [self[position] for position in range(self._count)[index]]
        return self._name(range(self._count)[index])

    def _name(self, position: int) -> str:
        start = self._ends[position - 1] + 1 if position else 0
        return self.packed[start : self._ends[position]].decode()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Names) and self.packed == other.packed

    def __repr__(self) -> str:
        return f"Names({self[:5]}{'...' if self._count > 5 else ''})"


class NumberedNames(Names):
    """A prefix with the numbers from ``first`` on. They take no memory until their whole text is asked for."""

    def __init__(self, prefix: str, count: int, first: int = 0) -> None:
        self.prefix = prefix
        self.first = first
        self._count = count

    @cached_property
    def packed(self) -> bytes:  # type: ignore[override]
        return b"".join(self.chunks())

    def chunks(self) -> Iterator[bytes]:
        return (self._lines(numbers, digits) for digits, numbers in self._by_digits())

    @property
    def text_bytes(self) -> int:
        return sum((len(self.prefix.encode()) + digits + 1) * len(numbers) for digits, numbers in self._by_digits())

    @property
    def longest_bytes(self) -> int:
        return len(self[-1].encode()) if self._count else 0

    def as_numbered(self) -> "NumberedNames":
        return self

    def _name(self, position: int) -> str:
        return f"{self.prefix}{self.first + position}"

    def _by_digits(self) -> Iterator[tuple[int, range]]:
        """Runs of the numbers, with the count of digits that all in a run have."""
        start, end = self.first, self.first + self._count
        while start < end:
            digits = len(str(start))
            stop = min(10**digits, start + RUN, end)
            yield digits, range(start, stop)
            start = stop

    def _lines(self, numbers: range, digits: int) -> bytes:
        template = np.frombuffer(self.prefix.encode() + bytes(digits) + END, np.uint8)
        lines = np.tile(template, (len(numbers), 1))
        rest = np.arange(numbers.start, numbers.stop)
        for place in range(digits):
            higher = rest // 10
            lines[:, -2 - place] = rest - 10 * higher + ord("0")
            rest = higher
        return lines.tobytes()
