"""Solves with the factor."""

from numpy import uint64

from agppa_kernels.factor.layout import Panels, Symmetric
from agppa_kernels.runtime.arrays import Idx, Vec
from agppa_kernels.runtime.intrinsics import prefetch
from agppa_kernels.runtime.jit import vector_inlined, vector_kernel
from agppa_kernels.simd.quads import QUAD, leading, load_quad, quad_sum, splat_quad, store_quad

AHEAD, LINE = 128, 8  # entries between a prefetch and its use, and in a cache line


@vector_inlined
def _columns_of_strip(at: int, height: int, count: int) -> tuple[int, int, int, int]:
    """Where four columns begin. If there are only ``count``, the last of them stands in for the rest."""
    return at, at + min(1, count - 1) * height, at + min(2, count - 1) * height, at + (count - 1) * height


@vector_inlined
def _forward_strip(entries: Vec, at: int, height: int, c: int, count: int, local: Vec) -> None:
    """Solve for ``count`` unknowns from c on, at most four, and take them out of the rows below."""
    c0, c1, c2, c3 = _columns_of_strip(at, height, count)
    x0 = local[uint64(c)]
    x1 = 0.0
    x2 = 0.0
    x3 = 0.0
    if count > 1:
        local[uint64(c + 1)] = x1 = local[uint64(c + 1)] - x0 * entries[uint64(c0 + c + 1)]
    if count > 2:
        x2 = local[uint64(c + 2)] - x0 * entries[uint64(c0 + c + 2)] - x1 * entries[uint64(c1 + c + 2)]
        local[uint64(c + 2)] = x2
    if count > 3:
        x3 = local[uint64(c + 3)] - x0 * entries[uint64(c0 + c + 3)] - x1 * entries[uint64(c1 + c + 3)]
        local[uint64(c + 3)] = x3 = x3 - x2 * entries[uint64(c2 + c + 3)]
    w0, w1, w2, w3 = splat_quad(x0), splat_quad(x1), splat_quad(x2), splat_quad(x3)
    ahead = c3 + height + AHEAD
    for i in range(c + count, height, QUAD):
        prefetch(entries, ahead + QUAD * i)
        prefetch(entries, ahead + QUAD * i + LINE)
        terms = w0 * load_quad(entries, c0 + i) + w1 * load_quad(entries, c1 + i)
        terms = terms + w2 * load_quad(entries, c2 + i) + w3 * load_quad(entries, c3 + i)
        store_quad(local, i, load_quad(local, i) - leading(terms, height - i))


@vector_inlined
def _backward_strip(entries: Vec, at: int, height: int, c: int, count: int, local: Vec) -> None:
    """Solve for ``count`` unknowns from c on, at most four, when all later ones are known."""
    c0, c1, c2, c3 = _columns_of_strip(at, height, count)
    s0 = s1 = s2 = s3 = splat_quad(0.0)
    ahead = c0 - AHEAD
    for i in range(c + count, height, QUAD):
        prefetch(entries, ahead - QUAD * i)
        prefetch(entries, ahead - QUAD * i - LINE)
        known = leading(load_quad(local, i), height - i)
        s0, s1 = s0 + known * load_quad(entries, c0 + i), s1 + known * load_quad(entries, c1 + i)
        s2, s3 = s2 + known * load_quad(entries, c2 + i), s3 + known * load_quad(entries, c3 + i)
    t0, t1, t2 = quad_sum(s0), quad_sum(s1), quad_sum(s2)
    if count > 3:
        local[uint64(c + 3)] = x = local[uint64(c + 3)] - quad_sum(s3)
        t0, t1, t2 = (
            t0 + x * entries[uint64(c0 + c + 3)],
            t1 + x * entries[uint64(c1 + c + 3)],
            t2 + x * entries[uint64(c2 + c + 3)],
        )
    if count > 2:
        local[uint64(c + 2)] = x = local[uint64(c + 2)] - t2
        t0, t1 = t0 + x * entries[uint64(c0 + c + 2)], t1 + x * entries[uint64(c1 + c + 2)]
    if count > 1:
        local[uint64(c + 1)] = x = local[uint64(c + 1)] - t1
        t0 += x * entries[uint64(c0 + c + 1)]
    local[uint64(c)] -= t0


@vector_kernel
def substitute(panels: Panels, entries: Vec, pivots: Vec, local: Vec, x: Vec) -> None:
    """Overwrite x with (L D L')^-1 x. ``local`` holds the entries of x in one panel's rows."""
    first, row_start, offset, rows, _ = panels
    for panel in range(first.size - 1):
        left, top, at = first[panel], row_start[panel], offset[panel]
        width, height = first[panel + 1] - left, row_start[panel + 1] - top
        if width == 1:
            known = x[left]
            for i in range(1, height):
                x[rows[uint64(top + i)]] -= known * entries[uint64(at + i)]
            continue
        for i in range(height):
            local[i] = x[rows[uint64(top + i)]]
        for c in range(0, width, QUAD):
            _forward_strip(entries, at + c * height, height, c, min(QUAD, width - c), local)
        for i in range(height):
            x[rows[uint64(top + i)]] = local[i]

    for i in range(x.size):
        x[i] /= pivots[i]
    for panel in range(first.size - 2, -1, -1):
        left, top, at = first[panel], row_start[panel], offset[panel]
        width, height = first[panel + 1] - left, row_start[panel + 1] - top
        prefetch(entries, at - AHEAD)
        if width == 1:
            total = x[left]
            for i in range(1, height):
                total -= x[rows[uint64(top + i)]] * entries[uint64(at + i)]
            x[left] = total
            continue
        for i in range(height):
            local[i] = x[rows[uint64(top + i)]]
        for c in range((width - 1) & -QUAD, -1, -QUAD):
            _backward_strip(entries, at + c * height, height, c, min(QUAD, width - c), local)
        for c in range(width):
            x[uint64(left + c)] = local[c]


@vector_kernel
def eliminate(matrix: Symmetric, diagonal: Vec, rhs: Vec, first: int, stop: int, reduced: Vec) -> None:
    """Take K_ke K_ee^-1 r_e from ``reduced``, for the eliminated nodes from ``first`` to before ``stop``."""
    start, nodes, value = matrix
    entry = uint64(start[first])
    for node in range(uint64(first), uint64(stop)):
        share = rhs[node] / diagonal[node]
        end = uint64(start[node + uint64(1)])
        while entry < end:
            reduced[nodes[entry]] -= share * value[entry]
            entry += uint64(1)


@vector_kernel
def complete(matrix: Symmetric, diagonal: Vec, u: Vec, first: int, stop: int, residual: Vec) -> None:
    """For those nodes, turn r_e in ``u`` into u_e = K_ee^-1 (r_e - K_ek u_k), and take K_ke u_e from ``residual``."""
    start, nodes, value = matrix
    for node in range(uint64(first), uint64(stop)):
        total = u[node]
        entry = low = uint64(start[node])
        end = uint64(start[node + uint64(1)])
        while entry < end:
            total -= value[entry] * u[nodes[entry]]
            entry += uint64(1)
        u[node] = total = total / diagonal[node]
        while entry > low:
            entry -= uint64(1)
            residual[nodes[entry]] -= value[entry] * total


@vector_kernel
def multiply_eliminated(matrix: Symmetric, u: Vec, out: Vec, first: int, stop: int, of_kept: Vec) -> None:
    """For those nodes, write K_ek u_k into ``out``, and add K_ke u_e to ``of_kept``."""
    start, nodes, value = matrix
    entry = uint64(start[first])
    for node in range(uint64(first), uint64(stop)):
        total, own = 0.0, u[node]
        end = uint64(start[node + uint64(1)])
        while entry < end:
            total += value[entry] * u[nodes[entry]]
            of_kept[nodes[entry]] += value[entry] * own
            entry += uint64(1)
        out[node] = total


@vector_kernel
def multiply_kept(matrix: Symmetric, joined: Idx, factor: float, u: Vec, out: Vec) -> None:
    """Add factor K_kk u_k, without its diagonal, to ``out``. Only the ``joined`` nodes have a kept neighbour."""
    start, nodes, value = matrix
    for node in joined:
        total = 0.0
        entry, end = uint64(start[node]), uint64(start[node + 1])
        while entry < end and nodes[entry] < out.size:
            total += value[entry] * u[nodes[entry]]
            entry += uint64(1)
        out[node] += factor * total


@vector_kernel
def finish_residual(diagonal: Vec, u: Vec, residual: Vec, column_unit: float, row_unit: float) -> float:
    """Take the diagonal's terms from ``residual``, and return its squared norm, in the unit for each sign of those."""
    square = 0.0
    for node in range(residual.size):
        residual[node] -= diagonal[node] * u[node]
        square += (residual[node] / (column_unit if diagonal[node] < 0 else row_unit)) ** 2
    return square
