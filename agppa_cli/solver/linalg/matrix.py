"""The matrix K = [[-Q, A'], [A, .]], without its diagonal. As read, its nodes are the columns and then the rows.

The entries of Q off its diagonal are called links.
"""

import numpy as np

from agppa_cli.lp.products.coupling import NO_FACTORS, Coupling
from agppa_cli.lp.sparse import Matrix
from agppa_kernels.factor.layout import Graph, Symmetric
from agppa_kernels.factor.matrix import Parts, fill_matrix, follow_neighbours, sort_by_key
from agppa_kernels.runtime.arrays import Idx, Int32

TILE_BITS = 10  # the eliminated nodes follow the kept ones in tiles of 2^10, whose vectors stay in the cache
NO_LINKS = Matrix.without_rows(0)


def links_of(Q: Matrix | None) -> Matrix | None:
    """None if Q is diagonal."""
    return Q.off_diagonal if Q and Q.off_diagonal.nnz else None


def system_graph(A: Matrix, links: Matrix | None) -> Graph:
    """The pattern of K, with its nodes as read."""
    order = np.arange(sum(A.shape), dtype=np.uint32)
    parts = Parts(A.columns, NO_FACTORS, NO_FACTORS, (links or NO_LINKS).columns)
    return Graph(*_filled(parts, order, order, has_values=False)[:2])


def system_matrix(A: Coupling, links: Matrix | None, order: Idx) -> Symmetric:
    """K with node order[k] in place k. A is stored by columns."""
    parts = Parts(A.stored, A.outer, A.inner, (links or NO_LINKS).columns)
    return _filled(parts, order, places(order), has_values=True)


def _filled(parts: Parts, order: Idx, position: Idx, has_values: bool) -> Symmetric:
    size = 2 * parts.columns.columns.size + parts.links.columns.size
    out = Symmetric(np.zeros(order.size + 1, np.int64), np.empty(size, np.uint32), np.empty(size * has_values))
    fill_matrix(parts, order, position, out)
    return out


def kept_first(A: Coupling, kept: Int32) -> Idx:
    """All nodes: the kept ones in this order, and then the others by the first kept node that they touch.

    Within a tile they stay as read, where neighbours mostly have the same length, which the processor then foresees.
    """
    last = (kept.size >> TILE_BITS) + 1
    own = np.full(sum(A.shape), last, np.uint32)
    keys = own.copy()
    if last > 1:
        own[kept] = 1 + (np.arange(kept.size, dtype=np.uint32) >> TILE_BITS)
        follow_neighbours(A.stored, own, keys)
    keys[kept] = 0
    order = stable_order(keys, last + 1)
    order[: kept.size] = kept
    return order


def stable_order(keys: Idx, limit: int) -> Idx:
    """The order that sorts keys below ``limit``, in linear time."""
    sort_by_key(keys, np.zeros(limit, np.uint32), order := np.empty_like(keys))
    return order


def places(order: Idx) -> Idx:
    position = np.empty_like(order)
    position[order] = np.arange(order.size, dtype=np.uint32)
    return position
