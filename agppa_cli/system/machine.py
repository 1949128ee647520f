"""The memory and the processors that this process may use. This module imports nothing heavy."""

import functools
import math
import os
from collections.abc import Iterator
from contextlib import suppress

with suppress(ImportError):  # Windows has none
    import resource

INTERPRETER_BYTES = 70 << 20  # Python with NumPy and the kernels loaded, and its buffers for reading and writing
MOST_WORKERS = 8  # that compile kernels; with more, the longest kernel decides the time
WORKER_BYTES = 1 << 30  # of the job's memory for each; one takes about a third of that
MEMBERSHIP, CGROUPS = "/proc/self/cgroup", "/sys/fs/cgroup"
# Slurm, Grid Engine and PBS state a job's processors here, even where they do not enforce it.
PROCESSOR_VARIABLES = ("SLURM_CPUS_PER_TASK", "NSLOTS", "NCPUS")


@functools.cache
def machine_bytes() -> int:
    """The least of the physical memory, the limits of the process's control groups, ulimit -v, and Slurm's grant."""
    return min([_physical_bytes(), *cgroup_limits(), *_address_limit(), *slurm_limits()])


def _physical_bytes() -> int:
    if hasattr(os, "sysconf"):
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    import psutil  # a dependency on Windows only

    return psutil.virtual_memory().total


def _address_limit() -> Iterator[int]:
    if "resource" in globals() and (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        yield limit


def cgroup_limits(membership: str = MEMBERSHIP, root: str = CGROUPS) -> Iterator[int]:
    for folder, unified in _groups("memory", membership, root):
        for name in ("memory.max", "memory.high") if unified else ("memory.limit_in_bytes",):  # past high, a job crawls
            with suppress(OSError, ValueError):  # no such file, or "max"
                yield int(_text(folder, name))


def slurm_limits() -> Iterator[int]:
    """Slurm states a job's memory on this node in MiB, even where no control group enforces it. 0 means all."""
    if per_node := _stated("SLURM_MEM_PER_NODE"):
        yield per_node << 20
    elif per_processor := _stated("SLURM_MEM_PER_CPU"):
        yield per_processor * (_stated("SLURM_CPUS_ON_NODE") or _stated("SLURM_CPUS_PER_TASK") or 1) << 20


def _stated(variable: str) -> int:
    """0 unless it holds a whole number."""
    return int(text) if (text := os.environ.get(variable, "")).isdecimal() and len(text) < 20 else 0


def usable_processors() -> int:
    """Those that this process may run on."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([allowed, *cgroup_quotas()])


def granted_processors() -> int:
    """Of those, no more than a scheduler says that it has given to the job."""
    return min([usable_processors(), *filter(None, map(_stated, PROCESSOR_VARIABLES))])


def compiling_workers() -> int:
    """How many processes should compile kernels at once."""
    return max(min(granted_processors(), machine_bytes() // WORKER_BYTES, MOST_WORKERS), 1)


def cgroup_quotas(membership: str = MEMBERSHIP, root: str = CGROUPS) -> Iterator[int]:
    """A container's share of processor time, as whole processors."""
    for folder, unified in _groups("cpu", membership, root):
        with suppress(OSError, ValueError):
            names = ("cpu.max",) if unified else ("cpu.cfs_quota_us", "cpu.cfs_period_us")
            quota, period = map(int, " ".join(_text(folder, name) for name in names).split())
            if quota > 0:
                yield max(math.floor(quota / period), 1)


def _groups(controller: str, membership: str, root: str) -> Iterator[tuple[str, bool]]:
    """The process's group and its ancestors, any of which may hold the job's limit, and whether they are version 2."""
    with suppress(OSError):
        for line in _text(membership).splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                top = os.path.join(root, controller if controllers else "")
                parts = path.rstrip("/").split("/")
                yield from ((os.path.join(top, *parts[:end]), not controllers) for end in range(len(parts), 0, -1))


def _text(*path: str) -> str:
    with open(os.path.join(*path), "rb", buffering=0) as file:
        return os.fsdecode(file.read())
