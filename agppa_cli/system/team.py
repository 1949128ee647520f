"""The threads of a solve. Code that can split its work asks ``team()``, by default the calling thread alone."""

import ctypes
import functools
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from agppa_cli.system.contention import Contention
from agppa_kernels.runtime import loading
from agppa_kernels.runtime.jit import Kernel
from agppa_kernels.runtime.teamwork import FIRST_OWN, HALT, SPACING, Member

if TYPE_CHECKING:  # a solve on one thread does not wait for these imports
    from concurrent.futures import Future
    from queue import SimpleQueue

T = TypeVar("T")
Call = tuple["Future[Any]", Callable[[], Any]]

LEAST_SHARE = 150_000  # units of work for each thread: waking one takes about as long as half of that


class Team:
    """The calling thread and up to ``size`` - 1 helpers, which start when first needed."""

    def __init__(self, size: int) -> None:
        self._free = size  # without a helper that is lent out
        self._inboxes: dict[int, SimpleQueue[Call | None]] = {}
        self._contention = Contention() if size > 1 else None

    @property
    def is_contended(self) -> bool:
        """Whether the threads have lately had to queue for processors, so that the caller is better off alone."""
        return self._contention is not None and self._contention.is_contended()

    @property
    def size(self) -> int:
        return 1 if self._free == 1 or self.is_contended else self._free

    def size_for(self, work: float) -> int:
        return 1 if self._free == 1 else int(max(min(self.size, work // LEAST_SHARE), 1))

    def run(self, kernel: Kernel[..., T], calls: Sequence[tuple[Any, ...]]) -> list[T]:
        """Make all the calls at once, on a thread each. If they work together, the last argument is the Member."""
        compiled = kernel.load()
        if len(calls) == 1:
            return [compiled(*calls[0])]
        futures = []
        try:
            for rank in range(1, len(calls)):
                futures.append(self._submit(rank, functools.partial(compiled, *calls[rank])))
            return [compiled(*calls[0]), *(future.result() for future in futures)]
        except BaseException:
            if isinstance(member := calls[0][-1], Member):
                member.board[HALT] = 1
            for future in futures:
                future.exception()  # which waits for it
            raise

    @contextmanager
    def lending(self) -> "Iterator[Callable[[Callable[[], T]], Future[T]]]":
        """Take the last helper out of the team, for calls of its own."""
        self._free -= 1
        try:
            yield functools.partial(self._submit, self._free)
        finally:
            self._free += 1

    def disband(self) -> None:
        while self._inboxes:
            self._inboxes.popitem()[1].put(None)

    def _submit(self, rank: int, call: Callable[[], T]) -> "Future[T]":
        from concurrent.futures import Future
        from queue import SimpleQueue

        if rank not in self._inboxes:
            inbox = SimpleQueue[Call | None]()
            (helper := threading.Thread(target=_serve, args=(inbox,), name=f"agppa-{rank}", daemon=True)).start()
            if self._contention and helper.native_id:
                self._contention.watch(helper.native_id)
            self._inboxes[rank] = inbox
        self._inboxes[rank].put((future := Future[T](), call))
        return future


def _serve(inbox: "SimpleQueue[Call | None]") -> None:
    loading.leave_out_this_thread()
    with np.errstate(all="ignore"):
        while _answer(inbox.get()):
            pass


def _answer(request: Call | None) -> bool:
    if request:
        future, call = request
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)
    return request is not None


_ALONE = Team(1)
_team = ContextVar("team", default=_ALONE)
team = _team.get


@contextmanager
def teamwork(size: int) -> Iterator[None]:
    token = _team.set(own := Team(size))
    try:
        yield
    finally:
        _team.reset(token)
        own.disband()


def members(size: int) -> list[Member]:
    """For one run of a kernel whose threads work together."""
    words = FIRST_OWN + SPACING * size
    room = np.zeros(words + SPACING, np.int64)
    board = room if size == 1 else room[-room.ctypes.data // 8 % SPACING :][:words]
    return [Member(rank, size, board, *(_sleep() if size > 1 else (0, 0))) for rank in range(size)]


@functools.cache
def _sleep() -> tuple[int, int]:
    """The address of a C function that sleeps, and its argument for the shortest sleep."""
    if sys.platform == "win32":
        function, nap = ctypes.windll.kernel32.Sleep, 0  # which only gives way, as a millisecond is too long
    else:
        function = ctypes.CDLL(None).usleep
        nap = 1
    return ctypes.cast(function, ctypes.c_void_p).value or 0, nap
