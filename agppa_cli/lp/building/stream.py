"""A program that arrives a few columns at a time, so that it need never be whole in memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from scipy.sparse import csc_array

from agppa_kernels.runtime.arrays import Vec


class ColumnBlock(NamedTuple):
    A: csc_array
    c: Vec


@dataclass(frozen=True, eq=False)
class ProgramStream:
    """min c'x subject to Ax >= b ("G") or Ax <= b ("L"), with x free or x >= 0. It can be read once."""

    name: str
    shape: tuple[int, int]
    nonzeros: int
    row_type: Literal["G", "L"]
    free: bool
    blocks: Iterator[ColumnBlock]
    b: Callable[[], Vec]  # to be called after the last block
