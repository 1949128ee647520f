"""How the interior method stores its vectors.

A vector v has an entry for each node of the linear system, in that system's order: x_j for a column, and y_i for a
row. This *head* is followed by a *tail* with the rows' activities s, in the same order. Each finite bound of an x or
an s that is not fixed has a slack t = sign (v - value) and a multiplier z, both kept positive.
"""

from typing import NamedTuple

from numpy import uint64

from agppa_kernels.runtime.arrays import Bytes, Idx, Vec
from agppa_kernels.runtime.jit import inlined

BOUNDED, FREE, FIXED, DUAL = range(4)  # the kinds of entry; the last is a y
RIGID = 1e80  # the curvature of a fixed variable, and the inverse of that of a free one
BLOCK = 256  # bounds that a kernel takes at once, so that its further loops over them find them in the cache


class Layout(NamedTuple):
    kinds: Bytes  # of each entry
    rows: Idx  # the entry of each y, ascending
    variable: Idx  # the entry of each bound, ascending
    is_upper: Bytes
    value: Vec


class Iterate(NamedTuple):
    """A point, or a change to one."""

    v: Vec
    t: Vec
    z: Vec


class Residuals(NamedTuple):
    equations: Vec  # the primal residual for a y, and the dual one for any other entry
    slack: Vec
    diagonal: Vec  # of the linear system in the head, and the give, which is -ds / dy, in the tail


class Span(NamedTuple):
    """The entries from ``first`` to before ``stop``, whose bounds are those from ``low`` to before ``high``."""

    first: int
    stop: int
    low: int
    high: int


class Share(NamedTuple):
    """Of one thread: a span of the head, and the activities of the rows in it."""

    head: Span
    tail: Span


@inlined
def block_from(layout: Layout, span: Span, first: int, low: int) -> Span:
    """The next block of a span. The two bounds of an entry stay together."""
    high = low + BLOCK
    if high + 1 >= span.high:
        return Span(first, span.stop, low, span.high)
    high += layout.variable[high] == layout.variable[high - 1]
    return Span(first, first + (layout.variable[high] - first), low, high)


@inlined
def entries_of(span: Span) -> range:
    return range(uint64(span.first), uint64(span.stop))


@inlined
def bounds_of(span: Span) -> range:
    return range(uint64(span.low), uint64(span.high))


@inlined
def signed_as(layout: Layout, k: int, number: float) -> float:
    """The number times the sign of bound k."""
    return number * (1.0 - 2.0 * layout.is_upper[k])


@inlined
def dual_of(layout: Layout, j: int) -> int:
    """The entry of the y that goes with the activity in entry j."""
    return layout.rows[uint64(j) - uint64(layout.kinds.size - layout.rows.size)]
