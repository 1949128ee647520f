"""What a run was measured on."""

import functools
import importlib.metadata
import os
import platform
import re
from contextlib import suppress
from pathlib import Path

from agppa_cli.system.machine import machine_bytes
from agppa_cli.version import __version__
from benchmarks.peers import PEERS


@functools.cache
def describe_machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    memory = machine_bytes() / 2**30
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {os.cpu_count()} CPUs, {memory:.0f} GiB, {system}"


def solver_version(solver: str) -> str:
    """Raises PackageNotFoundError for a peer that is not installed."""
    packages = [PEERS[solver].package] if solver in PEERS else ["numba", "numpy", "scipy"]
    versions = ", ".join(f"{package} {importlib.metadata.version(package)}" for package in packages)
    return versions if solver in PEERS else f"agppa {__version__}, {versions}"
