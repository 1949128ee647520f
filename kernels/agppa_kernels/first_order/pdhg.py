"""Reflected Halpern steps of PDHG."""

from typing import NamedTuple

from numpy import uint64

from agppa_kernels.first_order.saddle import Side, prox
from agppa_kernels.runtime.arrays import Int64, Table, Vec
from agppa_kernels.runtime.jit import vector_kernel
from agppa_kernels.runtime.teamwork import Member, meet
from agppa_kernels.sparse import Rows, add_row, row_dot

BLOCK = 512  # rows


class Track(NamedTuple):
    """One side of Halpern's sequence z, of the proximal point T(z), and of its reflection 2 T(z) - z."""

    current: Vec
    proximal: Vec
    reflected: Vec


class Shares(NamedTuple):
    """Member r has the columns from columns[r] to before columns[r + 1], and likewise the rows."""

    columns: Int64
    rows: Int64
    forces: Table  # a row for each member; they add up to K' v.current


@vector_kernel
def halpern_steps(
    K: Rows, sign: float, f: Side, g: Side, u: Track, v: Track, done: int, count: int, shares: Shares, member: Member
) -> None:
    """z = ((k + 1) (2 T(z) - z) + anchor) / (k + 2) for ``count`` values of k from ``done``, one pass each.

    The sides' centers are the anchor and their sigmas the step sizes.
    """
    rank, forces = member.rank, shares.forces
    columns, Ktv = range(uint64(shares.columns[rank]), uint64(shares.columns[rank + 1])), forces[rank]
    for k in range(done, done + count):
        pull, last = 1 / (k + 2), k + 1 == done + count
        for other in range(member.size):
            for j in columns if other != rank else range(uint64(0), uint64(0)):
                Ktv[j] += forces[other, j]
        for j in columns:
            proximal = prox(f.h, j, u.current[j] - f.sigma * Ktv[j], f.sigma)
            u.reflected[j] = reflected = 2 * proximal - u.current[j]
            u.current[j] = reflected + pull * (f.center[j] - reflected)
            if last:
                u.proximal[j] = proximal
        meet(member, 2 * (k - done) + 1)
        Ktv[:] = 0.0
        # Blocks keep the rows in the cache between the two products, and let the loop between them vectorise.
        for first in range(shares.rows[rank], shares.rows[rank + 1], BLOCK):
            start, stop = uint64(first), uint64(min(first + BLOCK, shares.rows[rank + 1]))
            for i in range(start, stop):
                v.reflected[i] = row_dot(K, i, u.reflected)
            for i in range(start, stop):
                proximal = prox(g.h, i, v.current[i] + g.sigma * sign * v.reflected[i], g.sigma)
                v.reflected[i] = reflected = 2 * proximal - v.current[i]
                v.current[i] = reflected + pull * (g.center[i] - reflected)
                if last:
                    v.proximal[i] = proximal
            for i in range(start, stop):
                if v.current[i] != 0:
                    add_row(K, i, sign * v.current[i], Ktv)
        meet(member, 2 * (k - done) + 2)
