"""The LLVM code of the operations that simd/lanes.py declares. It is plain vector code, for any CPU."""

from functools import partial
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from agppa_kernels.compiler.vectors import FUSE, INT32, INT64, VectorType, operation, pointer, repeat, shuffle, summed
from agppa_kernels.simd.lanes import RECORD, WIDTH

VECTOR, FIELDS = ir.VectorType(ir.FloatType(), WIDTH), ir.VectorType(ir.FloatType(), RECORD)
lanes = VectorType("agppa_lanes", VECTOR)
_operation = partial(operation, real=types.float32)


def _element(builder: Any, data: Any, at: Any, lane: int) -> Any:
    return builder.load(builder.gep(data, [builder.add(at, INT64(lane))]))


def _record(builder: Any, records: Any, offsets: Any, at: Any, lane: int) -> Any:
    return pointer(builder, records, builder.zext(_element(builder, offsets, at, lane), INT64), FIELDS)


@_operation(lanes)
def load(builder: Any, data: Any, at: Any) -> Any:
    return builder.load(pointer(builder, data, at, VECTOR), align=4)


@_operation(types.none)
def store(builder: Any, data: Any, at: Any, value: Any) -> None:
    builder.store(value, pointer(builder, data, at, VECTOR), align=4)


@_operation(lanes)
def splat(builder: Any, scalar: Any) -> Any:
    return repeat(builder, scalar, WIDTH)


@_operation(lanes)
def clamp(builder: Any, value: Any, lower: Any, upper: Any) -> Any:
    value = builder.select(builder.fcmp_ordered(">", value, lower), value, lower)
    return builder.select(builder.fcmp_ordered("<", value, upper), value, upper)


@_operation(lanes)
def total(builder: Any, value: Any) -> Any:
    return summed(builder, value)


@_operation(lanes)
def magnitude(builder: Any, value: Any) -> Any:
    bits = ir.VectorType(INT32, WIDTH)
    return builder.bitcast(builder.and_(builder.bitcast(value, bits), ir.Constant(bits, [2**31 - 1] * WIDTH)), VECTOR)


@_operation(types.float32)
def first_lane(builder: Any, value: Any) -> Any:
    return builder.extract_element(value, INT32(0))


@_operation(lanes)
def pick(builder: Any, data: Any, offsets: Any, at: Any) -> Any:
    picked = ir.Constant(VECTOR, ir.Undefined)
    for lane in range(WIDTH):
        place = builder.zext(_element(builder, offsets, at, lane), INT64)
        picked = builder.insert_element(picked, builder.load(builder.gep(data, [place])), INT32(lane))
    return picked


@_operation(types.none)
def drop(builder: Any, data: Any, offsets: Any, at: Any, value: Any) -> None:
    for lane in range(WIDTH):
        target = builder.gep(data, [builder.zext(_element(builder, offsets, at, lane), INT64)])
        builder.store(builder.fadd(builder.load(target), builder.extract_element(value, INT32(lane))), target)


@_operation(types.boolean)
def any_lane(builder: Any, value: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_unordered("!=", value, ir.Constant(VECTOR, None)), ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", bits, ir.Constant(bits.type, 0))


@_operation(types.UniTuple(lanes, RECORD))
def gather(builder: Any, records: Any, offsets: Any, at: Any) -> Any:
    loaded = [builder.load(_record(builder, records, offsets, at, lane), align=4) for lane in range(WIDTH)]
    a, b, c, d = (shuffle(builder, loaded[lane], loaded[lane + 4], list(range(WIDTH))) for lane in range(4))
    fields = []
    for woven in ([0, 8, 1, 9, 4, 12, 5, 13], [2, 10, 3, 11, 6, 14, 7, 15]):
        ab, cd = shuffle(builder, a, b, woven), shuffle(builder, c, d, woven)
        fields += [
            shuffle(builder, ab, cd, picks) for picks in ([0, 1, 8, 9, 4, 5, 12, 13], [2, 3, 10, 11, 6, 7, 14, 15])
        ]
    return cgutils.pack_array(builder, fields)


@_operation(types.none)
def scatter_add(builder: Any, records: Any, offsets: Any, values: Any, at: Any, first: Any, second: Any) -> None:
    for lane in range(WIDTH):
        pair = shuffle(builder, first, second, [lane, WIDTH + lane])
        change = shuffle(builder, pair, ir.Constant(pair.type, None), [0, 1, 2, 3])
        record = _record(builder, records, offsets, at, lane)
        scaled = builder.fmul(repeat(builder, _element(builder, values, at, lane), RECORD), change, flags=FUSE)
        builder.store(builder.fadd(builder.load(record, align=4), scaled, flags=FUSE), record, align=4)
