"""How a symmetric matrix K and the factor of its Schur complement are stored.

The nodes of K are *kept* or *eliminated*. No two eliminated nodes are adjacent, so their block of K is diagonal, and
only S = K_kk - K_ke K_ee^-1 K_ek is factorised, as L D L'. For an LP's matrix, S is the normal equations.
"""

from typing import NamedTuple

from agppa_kernels.runtime.arrays import Idx, Int64, Vec


class Graph(NamedTuple):
    """The neighbours of node i are nodes[start[i]:start[i + 1]]."""

    start: Int64
    nodes: Idx


class Symmetric(NamedTuple):
    """Both triangles of a symmetric matrix by rows, without the diagonal."""

    start: Int64
    nodes: Idx
    value: Vec


class Panels(NamedTuple):
    """L as dense panels of adjacent columns, each stored by columns. Panel p has

    the columns  first[p] to first[p + 1] - 1,
    the rows     rows[row_start[p]:row_start[p + 1]], ascending and beginning with its own columns,
    the entries  from offset[p] on.
    """

    first: Int64
    row_start: Int64
    offset: Int64
    rows: Idx
    owner: Idx  # the panel of each column


class Numbers(NamedTuple):
    entries: Vec  # of the panels: first S, then L
    pivots: Vec  # D
    bulk: Vec  # for each pivot, the sum of the sizes of its terms, with the sign that the pivot should have
