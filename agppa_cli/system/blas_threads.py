"""One BLAS thread for the length of a solve, and the caller's settings back afterwards."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from agppa_kernels.runtime import loading

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)

# The limit holds for the whole process, so solves in several threads share one: the first sets it, the last lifts it.
_lock = threading.RLock()  # a Ctrl-C at the wrong moment can leave it held, which must not stop the next solve
_limit = ExitStack()
_solves = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    global _solves
    with _lock:
        if _solves == 0 and any(os.environ.get(name) != "1" for name in THREAD_VARIABLES):
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _solves += 1
    try:
        yield
    finally:
        with _lock:
            _solves -= 1
            if _solves == 0:
                _limit.close()


@cache
def _controller() -> Any:
    """The BLAS libraries of this process. Finding them takes milliseconds, so it is done once."""
    with loading.timed():
        import scipy.linalg  # noqa: F401 - SciPy has a BLAS of its own, which a solve might otherwise load unseen
        from threadpoolctl import ThreadpoolController

        return ThreadpoolController()
