"""The LLVM code of the operations that simd/quads.py declares. It is plain vector code, for any CPU."""

from functools import partial
from typing import Any

from llvmlite import ir
from numba.core import types

from agppa_kernels.compiler.vectors import INT32, INT64, VectorType, operation, pointer, repeat, summed
from agppa_kernels.simd.quads import QUAD

VECTOR = ir.VectorType(ir.DoubleType(), QUAD)
quad = VectorType("agppa_quad", VECTOR)
_operation = partial(operation, real=types.float64)


@_operation(quad)
def load_quad(builder: Any, data: Any, at: Any) -> Any:
    return builder.load(pointer(builder, data, at, VECTOR), align=8)


@_operation(types.none)
def store_quad(builder: Any, data: Any, at: Any, value: Any) -> None:
    builder.store(value, pointer(builder, data, at, VECTOR), align=8)


@_operation(quad)
def splat_quad(builder: Any, scalar: Any) -> Any:
    return repeat(builder, scalar, QUAD)


@_operation(quad)
def leading(builder: Any, value: Any, count: Any) -> Any:
    places = ir.Constant(ir.VectorType(INT64, QUAD), list(range(QUAD)))
    is_kept = builder.icmp_signed("<", places, repeat(builder, count, QUAD))
    return builder.select(is_kept, value, ir.Constant(VECTOR, None))


@_operation(types.float64)
def quad_sum(builder: Any, value: Any) -> Any:
    return builder.extract_element(summed(builder, value), INT32(0))
