"""How kernels that run on several threads at once keep in step: by counters in shared memory, on which they spin."""

from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from agppa_kernels.runtime.arrays import Int64
from agppa_kernels.runtime.jit import helper, inlined

SPACING = 16  # words between two counters: processors fetch cache lines in pairs
HALT, SHARED, FIRST_OWN = 0, SPACING, 2 * SPACING  # on the board; each member has a counter of its own
PATIENCE = 4000  # looks at a counter, a few microseconds, before a member lets other threads have its processor

_instruction: Callable[[Any], Callable[..., Any]] = intrinsic


class Member(NamedTuple):
    """One of the threads that run a kernel together. All must be running, or the others wait until HALT is set."""

    rank: int
    size: int  # of the team
    board: Int64  # zero at first
    give_way: int  # the address of sched_yield, or its like


def _word(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.gep(context.make_array(signature.args[0])(context, builder, arguments[0]).data, [arguments[1]])


@_instruction
def observe(_: Any, words: Any, index: Any) -> Any:
    """words[index], and with it all that its publisher wrote before."""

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
    """Add 1 to words[index] and return what it was, which no other thread gets."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.atomic_rmw("add", _word(context, builder, signature, arguments), ir.IntType(64)(1), "monotonic")

    return types.int64(words, types.int64), generate


@_instruction
def _call(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.call(builder.inttoptr(arguments[0], ir.FunctionType(ir.VoidType(), []).as_pointer()), [])

    return types.void(types.int64), generate


@inlined
def wait_for(member: Member, words: Int64, index: int, value: int) -> bool:
    """Until words[index] is at least ``value``. False if the team halts first."""
    looks = 0
    while observe(words, index) < value:
        looks += 1
        if observe(member.board, HALT):
            return False
        if looks > PATIENCE:
            _call(member.give_way)
    return True


@helper
def meet(member: Member, meeting: int) -> None:
    """Wait until all members have come to this meeting. They count from 1."""
    publish(member.board, FIRST_OWN + SPACING * member.rank, meeting)
    for rank in range(member.size):
        wait_for(member, member.board, FIRST_OWN + SPACING * rank, meeting)
