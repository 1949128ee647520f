"""The LLVM code of ``gemm``: a call to BLAS at an address that is known only at run time."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic


def _gemm(_: Any, dgemm: Any, shape: Any, alpha: Any, a: Any, b: Any, beta: Any, c: Any) -> Any:
    """Integers go by reference in 64 bits. With the lowest byte first, a 32-bit BLAS reads the same numbers there."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def by_reference(value: Any) -> Any:
            return cgutils.alloca_once_value(builder, value)

        def matrix(position: int) -> list[Any]:
            array, first, stride = cgutils.unpack_tuple(builder, arguments[position])
            data = context.make_array(signature.args[position][0])(context, builder, array).data
            return [builder.gep(data, [first]), integer(stride)]

        def integer(value: Any) -> Any:
            return by_reference(value)

        plain, transposed = (by_reference(ir.IntType(8)(ord(letter))) for letter in "NT")
        sizes = map(integer, cgutils.unpack_tuple(builder, arguments[1]))
        scale, keep = by_reference(arguments[2]), by_reference(arguments[5])
        pointers = [plain, transposed, *sizes, scale, *matrix(3), *matrix(4), keep, *matrix(6)]
        function = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
        builder.call(builder.inttoptr(arguments[0], function.as_pointer()), pointers)
        return context.get_dummy_value()

    block = types.Tuple((types.float64[::1], types.int64, types.int64))
    sizes = types.UniTuple(types.int64, 3)
    return types.void(types.int64, sizes, types.float64, block, block, types.float64, block), generate


gemm: Callable[..., None] = intrinsic(_gemm)
