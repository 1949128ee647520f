"""How kernels that run on several threads at once keep in step: by counters in shared memory, which they watch."""

from typing import NamedTuple

from agppa_kernels.runtime.arrays import Int64
from agppa_kernels.runtime.intrinsics import call, observe, publish
from agppa_kernels.runtime.jit import helper, inlined

SPACING = 16  # words between two counters: processors fetch cache lines in pairs
HALT, SHARED, FIRST_OWN = 0, SPACING, 2 * SPACING  # on the board; each member has a counter of its own
PATIENCE = 100_000  # looks at a counter, about as long as the shortest sleep, before a member sleeps between looks


class Member(NamedTuple):
    """One of the threads that run a kernel together. All must be running, or the others wait until HALT is set."""

    rank: int
    size: int  # of the team
    board: Int64  # zero at first
    sleep: int  # the address of usleep, or its like
    nap: int  # the argument for that


@inlined
def wait_for(member: Member, words: Int64, index: int, value: int) -> bool:
    """Until words[index] is at least ``value``. False if the team halts first."""
    looks = 0
    while observe(words, index) < value:
        looks += 1
        if observe(member.board, HALT):
            return False
        if looks > PATIENCE:
            call(member.sleep, member.nap)
    return True


@helper
def meet(member: Member, meeting: int) -> None:
    """Wait until all members have come to this meeting. They count from 1."""
    publish(member.board, FIRST_OWN + SPACING * member.rank, meeting)
    for rank in range(member.size):
        wait_for(member, member.board, FIRST_OWN + SPACING * rank, meeting)
