"""Eight float32 numbers in one SIMD register, for kernels that LLVM would not vectorise by itself.

Such lanes can be added, subtracted, multiplied and divided. Nothing here checks bounds.
"""

from typing import Any

from agppa_kernels.runtime.arrays import Idx, Vec32
from agppa_kernels.runtime.declarations import instruction

WIDTH = 8
RECORD = 4  # float32 numbers in a record: one 16-byte load
Lanes = Any


@instruction
def load(data: Vec32, at: int) -> Lanes:
    """data[at : at + 8]"""


@instruction
def store(data: Vec32, at: int, value: Lanes) -> None:
    """data[at : at + 8] = value"""


@instruction
def splat(scalar: float) -> Lanes:
    """The same number in every lane."""


@instruction
def clamp(value: Lanes, lower: Lanes, upper: Lanes) -> Lanes:
    """min(max(value, lower), upper)"""


@instruction
def total(value: Lanes) -> Lanes:
    """The sum of all lanes, in every lane."""


@instruction
def magnitude(value: Lanes) -> Lanes:
    """abs(value)"""


@instruction
def first_lane(value: Lanes) -> Any:
    """The number in lane 0."""


@instruction
def pick(data: Vec32, offsets: Idx, at: int) -> Lanes:
    """data[offsets[at : at + 8]], by eight loads, as the instruction that gathers is slow on many processors."""


@instruction
def drop(data: Vec32, offsets: Idx, at: int, value: Lanes) -> None:
    """Add each lane to data[offsets[at + lane]], one after the other, so that offsets may repeat."""


@instruction
def any_lane(value: Lanes) -> Any:
    """Whether some lane is not 0."""


@instruction
def gather(records: Vec32, offsets: Idx, at: int) -> Any:
    """The four fields of the records that start at offsets[at : at + 8]: eight loads and a transpose."""


@instruction
def scatter_add(records: Vec32, offsets: Idx, values: Vec32, at: int, first: Lanes, second: Lanes) -> None:
    """Lane by lane, add values[at + lane] (first, second) to the first two fields of record offsets[at + lane]."""
