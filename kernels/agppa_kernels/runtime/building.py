"""Compiling the kernels that have no machine code yet: all of them at the first need, so that no later solve waits."""

import importlib
import os
import pkgutil
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import agppa_kernels
from agppa_kernels.runtime import loading, store
from agppa_kernels.runtime.declarations import Declaration
from agppa_kernels.runtime.locks import try_lock
from agppa_kernels.runtime.target import missing_features, python_name, target
from agppa_kernels.runtime.workers import compiled_by_workers

Kernels = list[Declaration]

LOCK_PATIENCE = 60.0  # seconds without a new kernel; far longer than any takes, so the holder has been suspended
LOCK_POLL = 0.2

_one_thread = threading.Lock()


def all_kernels() -> Kernels:
    """Every kernel of the agppa_kernels package, module by module."""
    found = []
    for module in pkgutil.walk_packages(agppa_kernels.__path__, "agppa_kernels."):
        if not module.name.startswith("agppa_kernels.compiler"):
            values = vars(importlib.import_module(module.name)).values()
            found += [
                each for each in values if isinstance(each, Declaration) and each.function.__module__ == module.name
            ]
    return found


def compile_missing(wanted: Declaration) -> bytes:
    """The code of ``wanted``. A run that checks bounds is a test of some kernels, and compiles only their package."""
    kernels = all_kernels()
    if wanted not in kernels:
        kernels = [wanted]
    elif target().checks_bounds:
        kernels = [each for each in kernels if _package(each) == _package(wanted)]
    compile_kernels(kernels)
    return wanted.stored_code() or _compiled_here(wanted)


def compile_kernels(kernels: Kernels) -> None:
    """Give each of these kernels its code, and keep that in the cache if there is one."""
    with _one_thread:
        if not (missing := _lacking(kernels)):
            return
        with loading.compiling(len(missing), _misfit(missing[0])) as report, _turn(missing, report) as left:
            for done, (kernel, code) in enumerate(_compiled(left), len(missing) - len(left) + 1):
                kernel.code = code
                if kernel.file_name and (root := store.cache_root()):
                    with suppress(OSError):
                        store.write(root, kernel.file_name, code)
                report(done)


def _package(kernel: Declaration) -> str:
    return kernel.function.__module__.split(".")[1]


def _lacking(kernels: Kernels) -> Kernels:
    return [kernel for kernel in kernels if not kernel.stored_code()]


def _compiled(kernels: Kernels) -> Iterator[tuple[Declaration, bytes]]:
    """What the workers fail on is compiled in this process, which also shows a developer the compiler's error."""
    by_name = {kernel.file_name: kernel for kernel in kernels if kernel.file_name}
    for name, code in compiled_by_workers(list(by_name), loading.worker_count()):
        yield by_name[name], code
    for kernel in kernels:
        if kernel.code is None:
            yield kernel, _compiled_here(kernel)


def _compiled_here(kernel: Declaration) -> bytes:
    from agppa_kernels.compiler.backend import machine_code

    return machine_code(kernel)


@contextmanager
def _turn(missing: Kernels, report: loading.Report) -> Iterator[Kernels]:
    """Wait while another process compiles, so that many first runs at once do it only once. Gives what is left."""
    with ExitStack() as stack:
        left = missing
        deadline = time.monotonic() + LOCK_PATIENCE
        with suppress(OSError):
            if root := store.cache_root():
                lock = stack.enter_context(open(os.path.join(root, f"{target().name}.lock"), "ab"))
                while left and try_lock(lock.fileno()) == "busy" and time.monotonic() < deadline:
                    time.sleep(LOCK_POLL)
                    if len(left) > len(left := _lacking(left)):
                        deadline = time.monotonic() + LOCK_PATIENCE
                        report(len(missing) - len(left))
        yield _lacking(left)


def _misfit(kernel: Declaration) -> str | None:
    """Why the installed package's own code does not serve for this kernel. None in a checkout, which has no code."""
    try:
        python, _, level = os.listdir(store.INSTALLED)[0].partition(".")
    except (OSError, IndexError):
        return None
    if python != python_name():
        return f"the installed machine code is for another Python ({python})"
    if absent := missing_features(level):
        return f"the installed machine code needs CPU features that this machine lacks ({', '.join(absent)})"
    if target().checks_bounds:
        return "the installed machine code does not check bounds, as NUMBA_BOUNDSCHECK asks"
    if kernel.file_name and os.path.exists(store.path_of(store.INSTALLED, kernel.file_name)):
        return "the installed machine code is damaged"
    return "the kernels' source has changed since the installed machine code was built, or some of that code is gone"
