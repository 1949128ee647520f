"""How a SIMD vector becomes a type of numba's, with arithmetic and with operations that are written in LLVM code."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

INT32, INT64 = ir.IntType(32), ir.IntType(64)
FUSE = ("contract",)


class VectorType(types.Type):
    def __init__(self, name: str, vector: ir.VectorType) -> None:
        self.vector = vector
        super().__init__(name)


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: VectorType) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


def operation(result: Any, real: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make an intrinsic from ``emit(builder, *arguments)``: arrays arrive as pointers, scalars as int64 or ``real``."""

    def lowered(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, types.Array):
            return context.make_array(kind)(context, builder, value).data
        if isinstance(kind, types.Number):
            return context.cast(builder, value, kind, types.int64 if kind in types.integer_domain else real)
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


def pointer(builder: Any, data: Any, at: Any, kind: Any) -> Any:
    return builder.bitcast(builder.gep(data, [at]), kind.as_pointer())


def shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(INT32, len(picks)), picks))


def repeat(builder: Any, scalar: Any, count: int) -> Any:
    single = builder.insert_element(ir.Constant(ir.VectorType(scalar.type, 4), ir.Undefined), scalar, INT32(0))
    return shuffle(builder, single, single, [0] * count)


def summed(builder: Any, value: Any) -> Any:
    """The sum of all lanes, in every lane."""
    count = distance = value.type.count
    while distance := distance // 2:
        value = builder.fadd(value, shuffle(builder, value, value, [lane ^ distance for lane in range(count)]))
    return value


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    type_callable(symbol)(lambda _: lambda a, b: a if a == b and isinstance(a, VectorType) else None)
    lower_builtin(symbol, VectorType, VectorType)(
        lambda context, builder, signature, operands: getattr(builder, instruction)(*operands, flags=FUSE)
    )


for _pair in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul"), (operator.truediv, "fdiv")):
    _define(*_pair)
