"""The LLVM code of the instructions that runtime/intrinsics.py declares."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from agppa_kernels.runtime.intrinsics import GROUP

BYTE, WORD, WIDE = ir.IntType(8), ir.IntType(64), ir.IntType(128)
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
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, WORD, 8), align=1)

    return types.uint64(text, types.int64), generate


@_instruction
def put_eight_bytes(_: Any, text: Any, position: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments, WORD, 8), align=1)

    return types.void(text, types.int64, types.uint64), generate


@_instruction
def positions_of(_: Any, text: Any, position: Any, byte: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(BYTE, GROUP)
        lanes = ir.Constant(ir.VectorType(ir.IntType(32), GROUP), None)
        single = builder.insert_element(ir.Constant(vector, None), arguments[2], ir.IntType(32)(0))
        group = builder.load(_address(context, builder, signature, arguments, vector, GROUP), align=1)
        return builder.bitcast(builder.icmp_unsigned("==", group, builder.shuffle_vector(single, single, lanes)), WORD)

    return types.uint64(text, types.int64, types.uint8), generate


@_instruction
def trailing_zeros(_: Any, bits: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, arguments: builder.cttz(arguments[0], cgutils.false_bit)


@_instruction
def leading_zeros(_: Any, bits: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, arguments: builder.ctlz(arguments[0], cgutils.false_bit)


@_instruction
def bit_count(_: Any, bits: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


@_instruction
def high_product(_: Any, left: Any, right: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        product = builder.mul(*(builder.zext(factor, WIDE) for factor in arguments))
        return builder.trunc(builder.lshr(product, WIDE(64)), WORD)

    return types.uint64(types.uint64, types.uint64), generate


@_instruction
def prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address, flag = builder.bitcast(builder.gep(data, [arguments[1]]), BYTE.as_pointer()), ir.IntType(32)
        declared = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        function = cgutils.get_or_insert_function(builder.module, declared, "llvm.prefetch.p0")
        builder.call(function, [address, flag(0), flag(3), flag(1)])  # to read, to keep, as data

    return types.void(array, types.int64), generate


@_instruction
def fused_multiply_add(_: Any, left: Any, right: Any, added: Any) -> Any:
    return types.float64(*[types.float64] * 3), lambda _, builder, __, arguments: builder.fma(*arguments)


@_instruction
def bits_of(_: Any, number: Any) -> Any:
    return types.int64(types.float64), lambda _, builder, __, arguments: builder.bitcast(arguments[0], WORD)


@_instruction
def float_of(_: Any, bits: Any) -> Any:
    return types.float64(types.int64), lambda _, builder, __, arguments: builder.bitcast(arguments[0], ir.DoubleType())


def _word(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.gep(context.make_array(signature.args[0])(context, builder, arguments[0]).data, [arguments[1]])


@_instruction
def observe(_: Any, words: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(_word(context, builder, signature, arguments), "acquire", 8)

    return types.int64(words, types.int64), generate


@_instruction
def publish(_: Any, words: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store_atomic(arguments[2], _word(context, builder, signature, arguments), "release", 8)

    return types.void(words, types.int64, types.int64), generate


@_instruction
def draw_ticket(_: Any, words: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.atomic_rmw("add", _word(context, builder, signature, arguments), ir.IntType(64)(1), "monotonic")

    return types.int64(words, types.int64), generate


@_instruction
def call(_: Any, address: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function = builder.inttoptr(arguments[0], ir.FunctionType(ir.VoidType(), [ir.IntType(32)]).as_pointer())
        builder.call(function, [builder.trunc(arguments[1], ir.IntType(32))])

    return types.void(types.int64, types.int64), generate
