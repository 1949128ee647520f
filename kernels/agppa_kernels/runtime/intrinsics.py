"""Machine instructions that numba does not offer. LLVM emulates them on a CPU that lacks one."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

BYTE, WORD, WIDE = ir.IntType(8), ir.IntType(64), ir.IntType(128)
GROUP = 64  # bytes that `positions_of` looks at
PADDING = 2 * GROUP  # spare bytes that every text needs at its end, because loads run past the last word

signed = cast(Callable[[Any], int], np.int64)  # in a kernel, int() would leave an unsigned number unsigned
_instruction: Callable[[Any], Callable[..., Any]] = intrinsic


def _address(context: Any, builder: Any, signature: Any, arguments: Any, kind: ir.Type, size: int) -> Any:
    """Of ``size`` unaligned bytes at (text, position), with a check when numba checks bounds."""
    text, position = context.make_array(signature.args[0])(context, builder, arguments[0]), arguments[1]
    if context.enable_boundscheck:
        for index in (position, builder.add(position, WORD(size - 1))):
            cgutils.do_boundscheck(context, builder, index, text.nitems)
    return builder.bitcast(builder.gep(text.data, [position]), kind.as_pointer())


@_instruction
def eight_bytes(_: Any, text: Any, position: Any) -> Any:
    """text[position : position + 8] as an integer, with the first byte lowest on any CPU that numba supports."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, WORD, 8), align=1)

    return types.uint64(text, types.int64), generate


@_instruction
def put_eight_bytes(_: Any, text: Any, position: Any, word: Any) -> Any:
    """The reverse of `eight_bytes`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments, WORD, 8), align=1)

    return types.void(text, types.int64, types.uint64), generate


@_instruction
def positions_of(_: Any, text: Any, position: Any, byte: Any) -> Any:
    """A mask whose bit k says whether text[position + k] == byte."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(BYTE, GROUP)
        lanes = ir.Constant(ir.VectorType(ir.IntType(32), GROUP), None)
        single = builder.insert_element(ir.Constant(vector, None), arguments[2], ir.IntType(32)(0))
        group = builder.load(_address(context, builder, signature, arguments, vector, GROUP), align=1)
        return builder.bitcast(builder.icmp_unsigned("==", group, builder.shuffle_vector(single, single, lanes)), WORD)

    return types.uint64(text, types.int64, types.uint8), generate


@_instruction
def trailing_zeros(_: Any, bits: Any) -> Any:
    """64 if no bit is set."""
    return types.int64(types.uint64), lambda _, builder, __, arguments: builder.cttz(arguments[0], cgutils.false_bit)


@_instruction
def leading_zeros(_: Any, bits: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, arguments: builder.ctlz(arguments[0], cgutils.false_bit)


@_instruction
def bit_count(_: Any, bits: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


@_instruction
def high_product(_: Any, left: Any, right: Any) -> Any:
    """The upper 64 bits of a 128-bit product."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        product = builder.mul(*(builder.zext(factor, WIDE) for factor in arguments))
        return builder.trunc(builder.lshr(product, WIDE(64)), WORD)

    return types.uint64(types.uint64, types.uint64), generate


@_instruction
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to fetch array[index] into the cache. Any index is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address, flag = builder.bitcast(builder.gep(data, [arguments[1]]), BYTE.as_pointer()), ir.IntType(32)
        declared = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        function = cgutils.get_or_insert_function(builder.module, declared, "llvm.prefetch.p0")
        builder.call(function, [address, flag(0), flag(3), flag(1)])  # to read, to keep, as data

    return types.void(array, types.int64), generate


@_instruction
def fused_multiply_add(_: Any, left: Any, right: Any, added: Any) -> Any:
    """left * right + added, rounded once."""
    return types.float64(*[types.float64] * 3), lambda _, builder, __, arguments: builder.fma(*arguments)


@_instruction
def bits_of(_: Any, number: Any) -> Any:
    """Those of a float. Sizes compare as their bits do, and a maximum of integers vectorises."""
    return types.int64(types.float64), lambda _, builder, __, arguments: builder.bitcast(arguments[0], WORD)


@_instruction
def float_of(_: Any, bits: Any) -> Any:
    return types.float64(types.int64), lambda _, builder, __, arguments: builder.bitcast(arguments[0], ir.DoubleType())
