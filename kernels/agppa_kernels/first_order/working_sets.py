"""Choosing the coordinates that may move in a proximal step."""

import math

from numpy import uint64

from agppa_kernels.first_order.saddle import Side, hold
from agppa_kernels.runtime.arrays import Idx, Mask, Vec
from agppa_kernels.runtime.intrinsics import trailing_zeros
from agppa_kernels.runtime.jit import vector_kernel


@vector_kernel
def find_loose(side: Side, t: Vec, sign: float, force: Vec, earlier: Vec, member: Mask, found: Idx, held: Vec) -> int:
    """List the coordinates outside ``member`` that may move, with their ``hold``, and return their number.

    ``sign`` times ``force`` is the gradient of the coupling term. A coordinate stays out only if it is held by more
    than its force has moved since ``earlier``, plus the root mean square of all those moves. One that lies between
    its bounds and is not 0 joins ``member`` at once.
    """
    square = 0.0
    for k in range(t.size):
        square += (force[k] - earlier[k]) ** 2
    typical = math.sqrt(square / max(t.size, 1))
    count = 0
    for first in range(0, t.size, 64):
        loose = uint64(0)  # a bit for each, which keeps branches out of the loop over all
        for lane in range(uint64(min(t.size - first, 64))):
            j = int(uint64(first) + uint64(lane))
            member[j] |= (side.h.lower[j] < t[j]) & (t[j] < side.h.upper[j]) & (t[j] != 0)
            may_move = hold(side, j, t[j], sign * force[j]) <= abs(force[j] - earlier[j]) + typical
            loose |= uint64(may_move & (not member[j])) << lane
        while loose:
            k = first + trailing_zeros(loose)
            found[count] = k
            held[count] = hold(side, k, t[k], sign * force[k])
            count += 1
            loose &= loose - uint64(1)
    return count


@vector_kernel
def gain_outside(g: Side, old: Vec, new: Vec, Ku: Vec, member: Mask) -> tuple[float, int]:
    """How much the moves of v outside ``member`` add to F, the maximum over v of v'Ku - side(v), and their number."""
    gain = 0.0
    count = 0
    for i in range(new.size):
        if new[i] != old[i] and not member[i]:
            pull = Ku[i] - (0.5 * (new[i] + old[i]) - g.center[i]) / g.sigma
            gain += (max(new[i], 0.0) - max(old[i], 0.0)) * (pull - g.h.slope_above[i])
            gain += (min(new[i], 0.0) - min(old[i], 0.0)) * (pull - g.h.slope_below[i])
            count += 1
    return gain, count


@vector_kernel
def any_outside(t: Vec, member: Mask) -> bool:
    """Whether a coordinate outside ``member`` is not 0."""
    count = 0
    for k in range(t.size):
        count += (t[k] != 0) & (not member[k])
    return count > 0


@vector_kernel
def take_entries(vector: Vec, places: Idx, out: Vec) -> None:
    """NumPy would first copy the places into 64 bits."""
    for k in range(places.size):
        out[k] = vector[places[k]]
