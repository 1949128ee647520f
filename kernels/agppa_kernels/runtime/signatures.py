"""What a kernel's annotations say of its arguments: each is a scalar, an array, or a NamedTuple of those."""

import functools
import typing
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import numpy as np

from agppa_kernels.runtime.arrays import Repeatable, Starts

SCALARS = (float, int, bool)
LAYOUTS = {Starts: (np.dtype(np.uint32), np.dtype(np.int64)), Repeatable: (np.dtype(np.float64),)}


class Array(NamedTuple):
    """A writable, C-contiguous array."""

    dtype: np.dtype
    dimensions: int


def parameters(function: Callable[..., Any]) -> dict[str, Any]:
    return {name: hint for name, hint in function.__annotations__.items() if name != "return"}


def fields(hint: Any) -> dict[str, Any] | None:
    """The annotations of a NamedTuple, or None for any other hint."""
    return hint.__annotations__ if isinstance(hint, type) and issubclass(hint, tuple) else None


def array_of(hint: Any) -> Array:
    """For an alias from ``arrays``, or an array of records."""
    if typing.get_origin(hint) is Annotated:
        plain, dimensions = typing.get_args(hint)
        return array_of(plain)._replace(dimensions=dimensions)
    while inner := typing.get_args(hint):  # NDArray[np.float64] -> np.dtype[np.float64] -> np.float64
        hint = inner[-1]
    return Array(np.dtype(hint), 1)


@functools.cache
def dtypes(hint: Any) -> tuple[np.dtype, ...]:
    """The dtypes that the arrays in an argument may have, from left to right."""
    if hint in SCALARS:
        return ()
    if (own := fields(hint)) is not None:
        return tuple(dtype for field in own.values() for dtype in dtypes(field))
    return LAYOUTS.get(hint) or (array_of(hint).dtype,)
