"""Choosing the coordinates that may move in a proximal step."""

import math
from typing import NamedTuple

from agppa_kernels.first_order.saddle import Side, hold, slope_above, slope_below
from agppa_kernels.runtime.arrays import Mask, Vec
from agppa_kernels.runtime.jit import inlined, vector_kernel


class Forces(NamedTuple):
    """On one side at ``t``. ``sign`` times ``now`` is the gradient of the coupling term, and likewise ``earlier``."""

    side: Side
    t: Vec
    sign: float
    now: Vec
    earlier: Vec


@inlined
def _hold(forces: Forces, j: int) -> float:
    return hold(forces.side, j, forces.t[j], forces.sign * forces.now[j])


@inlined
def _is_inside(forces: Forces, j: int) -> bool:
    """Whether the coordinate lies between its bounds and is not 0."""
    t = forces.t[j]
    return (forces.side.h.lower[j] < t) & (t < forces.side.h.upper[j]) & (t != 0)


@inlined
def _is_loose(forces: Forces, j: int, held: float, typical: float) -> bool:
    """Whether it is held by no more than its force has moved, plus the ``typical`` move."""
    return held <= abs(forces.now[j] - forces.earlier[j]) + typical


@vector_kernel
def admit_inside(forces: Forces, member: Mask) -> float:
    """Mark the coordinates that are inside. Returns the root mean square of the moves of all the forces."""
    square = 0.0
    for j in range(member.size):
        member[j] |= _is_inside(forces, j)
        square += (forces.now[j] - forces.earlier[j]) ** 2
    return math.sqrt(square / max(member.size, 1))


@vector_kernel
def sample_holds(forces: Forces, typical: float, member: Mask, held: Vec, is_loose: Mask) -> None:
    """Overwrite the hold of evenly spaced coordinates, which is infinite for a member, and whether each is loose."""
    for k in range(held.size):
        j = k * member.size // held.size
        held[k] = math.inf if member[j] else _hold(forces, j)
        is_loose[k] = _is_loose(forces, j, held[k], typical) and not member[j]


@vector_kernel
def admit_loose(forces: Forces, typical: float, most_held: float, member: Mask) -> None:
    """Mark the loose coordinates whose hold is at most ``most_held``."""
    for j in range(member.size):
        held = _hold(forces, j)
        member[j] |= _is_loose(forces, j, held, typical) & (held <= most_held)


@vector_kernel
def missed_square(forces: Forces, member: Mask) -> float:
    """The squared norm of the subgradient on the coordinates that rest outside ``member``."""
    square = 0.0
    for j in range(member.size):
        held = min(_hold(forces, j), 0.0)
        square += 0.0 if member[j] | _is_inside(forces, j) else held * held
    return square


@vector_kernel
def gain_outside(g: Side, old: Vec, new: Vec, Ku: Vec, member: Mask) -> tuple[float, int]:
    """How much the moves of v outside ``member`` add to F, the maximum over v of v'Ku - side(v), and their number."""
    gain = 0.0
    count = 0
    for i in range(new.size):
        if (new[i] != old[i]) & (not member[i]):
            pull = Ku[i] - (0.5 * (new[i] + old[i]) - g.center[i]) / g.sigma
            gain += (max(new[i], 0.0) - max(old[i], 0.0)) * (pull - slope_above(g.h, i))
            gain += (min(new[i], 0.0) - min(old[i], 0.0)) * (pull - slope_below(g.h, i))
            count += 1
    return gain, count


@vector_kernel
def any_outside(t: Vec, member: Mask) -> bool:
    """Whether a coordinate outside ``member`` is not 0."""
    count = 0
    for k in range(t.size):
        count += (t[k] != 0) & (not member[k])
    return count > 0
