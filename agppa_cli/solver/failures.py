"""The ways in which a method can fail on a model that is hard for it. Each ends that method, and not the solve.

Any other exception is a fault in agppa, and is not caught.
"""

LEAST_SIZE, MOST_SIZE = 1e-60, 1e60  # a method multiplies up to five such sizes, and the product must be a number


class MethodFailure(Exception):
    """The method can get no further."""


class FactorTooLarge(MethodFailure, MemoryError):
    """A factor does not fit in the memory limit. Outside a method, it is reported as a lack of memory."""


class OutOfRange(MethodFailure):
    """A number that steers the method is not finite, or so large or small that its formulas would overflow."""


def in_range(what: str, size: float) -> float:
    """The size itself, or else an OutOfRange is raised."""
    if not LEAST_SIZE <= size <= MOST_SIZE:
        raise OutOfRange(f"{what} is {size:g}")
    return size
