"""Names and numbers as text, a few thousand at a time and with no Python loop over them."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from msgspec.json import encode

from agppa_cli.lp.names import END, Names
from agppa_kernels.runtime.arrays import Vec

# Chunks of this size stay in the cache, which halves the time of formatting.
CHUNK_NUMBERS = 4096

Spelling = Callable[[bytes], bytes]  # packed names to packed names


def number_chunks(vector: Vec) -> Iterator[bytes]:
    """The numbers of ``vector``, with commas between those of one chunk."""
    for start in range(0, vector.size, CHUNK_NUMBERS):
        yield _numbers(vector[start : start + CHUNK_NUMBERS])


def named_lines(names: Names, vectors: Sequence[Vec], after_name: bytes, spell: Spelling = bytes) -> Iterator[bytes]:
    """A line per name: the name, then ``after_name`` with each %b replaced by that name's entry of a vector."""
    start = 0
    width = len(vectors)
    for chunk in names.chunks():
        stop = start + chunk.count(END)
        fields = [b""] * (width * (stop - start))
        for position, vector in enumerate(vectors):
            fields[position::width] = _numbers(vector[start:stop]).split(b",")
        yield spell(chunk).replace(b"%", b"%%").replace(END, after_name) % tuple(fields)
        start = stop


def number(value: float) -> bytes:
    return _numbers(np.array([value]))


def _numbers(vector: Vec) -> bytes:
    """The shortest digits that read back exactly. Adding 0 turns -0.0 into 0.0."""
    return encode((vector + 0.0).tolist())[1:-1]
