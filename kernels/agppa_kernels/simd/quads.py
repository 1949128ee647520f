"""Quads: four float64 numbers in one SIMD register, for the short loops that LLVM would leave to scalar code.

Quads can be added, subtracted and multiplied. Nothing here checks bounds.
"""

from typing import Any

from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.runtime.declarations import instruction

QUAD = 4
OVERHANG = 2 * QUAD  # spare entries that an array needs at its end, as the last quads of a loop run past it
Quad = Any


@instruction
def load_quad(data: Vec, at: int) -> Quad:
    """data[at : at + 4]"""


@instruction
def store_quad(data: Vec, at: int, value: Quad) -> None:
    """data[at : at + 4] = value"""


@instruction
def splat_quad(scalar: float) -> Quad:
    """The same number four times."""


@instruction
def leading(value: Quad, count: int) -> Quad:
    """The first ``count`` numbers, and zeros in place of the others."""


@instruction
def quad_sum(value: Quad) -> Any:
    """The sum of the four numbers, as a float."""
