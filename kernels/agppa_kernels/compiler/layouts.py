"""numba's types for ``Starts`` and ``Repeatable``, the two kinds of vector whose layout is known only at the call.

A kernel may take their ``size`` and index them. An index is never negative.
"""

import operator
from collections.abc import Iterator
from typing import Any

from numba.core import cgutils, types
from numba.extending import lower_builtin, make_attribute_wrapper, models, register_model, type_callable

from agppa_kernels.compiler.vectors import INT32, INT64
from agppa_kernels.runtime.arrays import Repeatable, Starts


class _Layout(types.Type):
    entry: Any
    members: tuple[tuple[str, Any], ...]


class _StartsType(_Layout):
    """``is_wide`` is 1 if each number has 64 bits, and else 0."""

    entry = types.int64
    members = (("size", types.int64), ("data", types.CPointer(types.uint32)), ("is_wide", types.int64))


class _RepeatableType(_Layout):
    """``value`` stands for every entry if ``repeats`` is 1."""

    entry = types.float64
    members = (
        *(("size", types.int64), ("data", types.CPointer(types.float64))),
        *(("repeats", types.int64), ("value", types.float64)),
    )


class _Model(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, list(kind.members))


TYPES = {Starts: _StartsType("agppa_starts"), Repeatable: _RepeatableType("agppa_repeatable")}
for _kind in map(type, TYPES.values()):
    register_model(_kind)(_Model)
    make_attribute_wrapper(_kind, "size", "size")


def _opened(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    """The members of the vector that is the first argument, and the index that is the second."""
    vector = cgutils.create_struct_proxy(signature.args[0])(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.int64)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, vector.size)
    return vector, index


def _by_width(builder: Any, starts: Any, index: Any) -> Iterator[Any]:
    """The address and the type of a start, in a branch for each width. LLVM takes the test out of loops."""
    with builder.if_else(builder.icmp_signed("!=", starts.is_wide, INT64(0)), likely=False) as branches:
        for branch, kind in zip(branches, (INT64, INT32), strict=True):
            with branch:
                yield builder.gep(builder.bitcast(starts.data, kind.as_pointer()), [index]), kind


@type_callable(operator.getitem)
def _type_of_entry(_: Any) -> Any:
    def typer(vector: Any, index: Any) -> Any:
        return vector.entry if isinstance(vector, _Layout) and isinstance(index, types.Integer) else None

    return typer


@type_callable(operator.setitem)
def _type_of_writing(_: Any) -> Any:
    def typer(vector: Any, index: Any, number: Any) -> Any:
        are_whole = isinstance(index, types.Integer) and isinstance(number, types.Integer)
        return types.none if isinstance(vector, _StartsType) and are_whole else None

    return typer


@lower_builtin(operator.getitem, _StartsType, types.Integer)
def _read_start(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The top bits are left out, so that LLVM knows that a start is not negative."""
    start = cgutils.alloca_once(builder, INT64)
    for address, _ in _by_width(builder, *_opened(context, builder, signature, arguments)):
        builder.store(builder.and_(builder.zext(builder.load(address), INT64), INT64(2**62 - 1)), start)
    return builder.load(start)


@lower_builtin(operator.setitem, _StartsType, types.Integer, types.Integer)
def _write_start(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = context.cast(builder, arguments[2], signature.args[2], types.int64)
    for address, kind in _by_width(builder, *_opened(context, builder, signature, arguments)):
        builder.store(builder.trunc(value, kind), address)
    return context.get_dummy_value()


@lower_builtin(operator.getitem, _RepeatableType, types.Integer)
def _read_repeatable(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """A load under a condition can be vectorised, unlike one from an address that is chosen."""
    vector, index = _opened(context, builder, signature, arguments)
    entry = cgutils.alloca_once(builder, vector.value.type)
    builder.store(vector.value, entry)
    with builder.if_then(builder.icmp_signed("==", vector.repeats, INT64(0))):
        builder.store(builder.load(builder.gep(vector.data, [index])), entry)
    return builder.load(entry)
