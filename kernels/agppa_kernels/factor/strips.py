"""Products of small blocks, four columns at a time. A call to BLAS would spend longer on copying them."""

from numpy import uint64

from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.runtime.intrinsics import Block
from agppa_kernels.runtime.jit import inlined
from agppa_kernels.simd.quads import QUAD, Quad, load_quad, splat_quad, store_quad


@inlined
def multiply_strip(block: Block, rows: int, depth: int, pivots: Vec, first: int, scaled: Vec, out: Vec) -> int:
    """out = L D L[:4]', for the ``rows`` by ``depth`` block L and the pivots D from ``first`` on.

    Returns the distance between the columns of ``out``. What lies beyond ``rows``, either way, is meaningless.
    """
    entries, corner, stride = block
    for k in range(depth):
        store_quad(scaled, QUAD * k, splat_quad(pivots[uint64(first + k)]) * load_quad(entries, corner + k * stride))
    pitch = (rows + 2 * QUAD - 1) & -(2 * QUAD)
    for i in range(0, pitch, 2 * QUAD):
        a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = splat_quad(0.0)
        for k in range(depth):
            a = load_quad(entries, corner + k * stride + i)
            b = load_quad(entries, corner + k * stride + i + QUAD)
            w0 = splat_quad(scaled[uint64(QUAD * k)])
            w1 = splat_quad(scaled[uint64(QUAD * k + 1)])
            a0, b0, a1, b1 = a0 + w0 * a, b0 + w0 * b, a1 + w1 * a, b1 + w1 * b
            w2, w3 = splat_quad(scaled[uint64(QUAD * k + 2)]), splat_quad(scaled[uint64(QUAD * k + 3)])
            a2, b2, a3, b3 = a2 + w2 * a, b2 + w2 * b, a3 + w3 * a, b3 + w3 * b
        _store_two(out, i, a0, b0)
        _store_two(out, pitch + i, a1, b1)
        _store_two(out, 2 * pitch + i, a2, b2)
        _store_two(out, 3 * pitch + i, a3, b3)
    return pitch


@inlined
def _store_two(out: Vec, at: int, first: Quad, second: Quad) -> None:
    store_quad(out, at, first)
    store_quad(out, at + QUAD, second)
