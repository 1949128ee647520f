"""The LLVM code of the operations that first_order/lanes.py declares. It is plain vector code, for any CPU."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from agppa_kernels.first_order.lanes import RECORD, WIDTH

FLOAT, INT32, INT64 = ir.FloatType(), ir.IntType(32), ir.IntType(64)
VECTOR, QUAD = ir.VectorType(FLOAT, WIDTH), ir.VectorType(FLOAT, RECORD)
FUSE = ("contract",)


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("agppa_lanes")


lanes = LanesType()


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, VECTOR)


def _operation(result: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make an intrinsic from ``emit(builder, *arguments)``: arrays arrive as pointers, scalars as int64 or float."""

    def lowered(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Array):
            return context.make_array(kind)(context, builder, value).data
        if isinstance(kind, types.Number):
            return context.cast(builder, value, kind, types.int64 if kind in types.integer_domain else types.float32)
        return value

    def decorate(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            values = zip(signature.args[0], cgutils.unpack_tuple(builder, packed[0]), strict=True)
            made = emit(builder, *(lowered(context, builder, *value) for value in values))
            return context.get_dummy_value() if made is None else made

        def typer(_: Any, *kinds: Any) -> Any:
            return result(types.StarArgTuple.from_types([types.unliteral(kind) for kind in kinds])), generate

        return intrinsic(typer)

    return decorate


def _pointer(builder: Any, data: Any, at: Any, kind: Any) -> Any:
    return builder.bitcast(builder.gep(data, [at]), kind.as_pointer())


def _shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(INT32, len(picks)), picks))


def _repeat(builder: Any, scalar: Any, count: int) -> Any:
    single = builder.insert_element(ir.Constant(QUAD, ir.Undefined), scalar, INT32(0))
    return _shuffle(builder, single, single, [0] * count)


def _element(builder: Any, data: Any, at: Any, lane: int) -> Any:
    return builder.load(builder.gep(data, [builder.add(at, INT64(lane))]))


def _record(builder: Any, records: Any, offsets: Any, at: Any, lane: int) -> Any:
    return _pointer(builder, records, builder.zext(_element(builder, offsets, at, lane), INT64), QUAD)


@_operation(lanes)
def load(builder: Any, data: Any, at: Any) -> Any:
    return builder.load(_pointer(builder, data, at, VECTOR), align=4)


@_operation(types.none)
def store(builder: Any, data: Any, at: Any, value: Any) -> None:
    builder.store(value, _pointer(builder, data, at, VECTOR), align=4)


@_operation(lanes)
def splat(builder: Any, scalar: Any) -> Any:
    return _repeat(builder, scalar, WIDTH)


@_operation(lanes)
def clamp(builder: Any, value: Any, lower: Any, upper: Any) -> Any:
    value = builder.select(builder.fcmp_ordered(">", value, lower), value, lower)
    return builder.select(builder.fcmp_ordered("<", value, upper), value, upper)


@_operation(lanes)
def total(builder: Any, value: Any) -> Any:
    for distance in (4, 2, 1):
        value = builder.fadd(value, _shuffle(builder, value, value, [lane ^ distance for lane in range(WIDTH)]))
    return value


@_operation(types.UniTuple(lanes, RECORD))
def gather(builder: Any, records: Any, offsets: Any, at: Any) -> Any:
    quads = [builder.load(_record(builder, records, offsets, at, lane), align=4) for lane in range(WIDTH)]
    a, b, c, d = (_shuffle(builder, quads[lane], quads[lane + 4], list(range(WIDTH))) for lane in range(4))
    fields = []
    for woven in ([0, 8, 1, 9, 4, 12, 5, 13], [2, 10, 3, 11, 6, 14, 7, 15]):
        ab, cd = _shuffle(builder, a, b, woven), _shuffle(builder, c, d, woven)
        fields += [
            _shuffle(builder, ab, cd, picks) for picks in ([0, 1, 8, 9, 4, 5, 12, 13], [2, 3, 10, 11, 6, 7, 14, 15])
        ]
    return cgutils.pack_array(builder, fields)


@_operation(types.none)
def scatter_add(builder: Any, records: Any, offsets: Any, values: Any, at: Any, first: Any, second: Any) -> None:
    for lane in range(WIDTH):
        pair = _shuffle(builder, first, second, [lane, WIDTH + lane])
        change = _shuffle(builder, pair, ir.Constant(pair.type, None), [0, 1, 2, 3])
        record = _record(builder, records, offsets, at, lane)
        scaled = builder.fmul(_repeat(builder, _element(builder, values, at, lane), RECORD), change, flags=FUSE)
        builder.store(builder.fadd(builder.load(record, align=4), scaled, flags=FUSE), record, align=4)


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    type_callable(symbol)(lambda _: lambda a, b: lanes if a == b == lanes else None)
    lower_builtin(symbol, LanesType, LanesType)(
        lambda context, builder, signature, operands: getattr(builder, instruction)(*operands, flags=FUSE)
    )


for _pair in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul"), (operator.truediv, "fdiv")):
    _define(*_pair)
