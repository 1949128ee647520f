"""Where compiled kernels are kept.

numba's own cache needs a writable folder even to be read, recompiles on another CPU type and misses changes to a
callee in another file. So each kernel module gets a folder named after the CPU type and all the source it can reach.
"""

import functools
import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import llvmlite.binding as llvm
import numba

PACKAGE = Path(__file__).parent
IMPORT = re.compile(rb"^from (agppa_kernels[\w.]+) import", re.MULTILINE)


def module_folder(module: str) -> Path | None:
    """The folder for the kernels of ``module``, or None if nowhere is writable."""
    root = cache_root()
    if root is None:
        return None
    digest = hashlib.sha256(_target().encode())
    for name in sorted(_reachable(module, set())):
        digest.update(_source(name))
    folder = root / f"{module.partition('.')[2]}-{digest.hexdigest()[:16]}"
    return folder if _make_writable(folder) else None


@functools.cache
def cache_root() -> Path | None:
    """The first usable of: $AGPPA_CACHE_DIR, the user's cache folder, a private temporary folder."""
    return next((folder for folder in _candidates() if _make_writable(folder)), None)


def _candidates() -> Iterator[Path]:
    if chosen := os.environ.get("AGPPA_CACHE_DIR"):
        yield Path(chosen)
    if xdg := os.environ.get("XDG_CACHE_HOME"):
        yield Path(xdg, "agppa")
    home = os.path.expanduser("~")
    if os.path.isdir(home):
        yield Path(home, ".cache", "agppa")
    if private := _private_temporary_folder():
        yield private


def _private_temporary_folder() -> Path | None:
    """The cache holds code, so a folder in a shared place counts only if no one else can write to it."""
    try:
        folder = Path(tempfile.gettempdir(), f"agppa-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except (OSError, AttributeError):
        return None
    return folder if status.st_uid == os.getuid() and not status.st_mode & 0o022 else None


def _make_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@functools.cache
def _target() -> str:
    """Everything but the source that decides the machine code."""
    settings = (numba.config.BOUNDSCHECK, numba.config.CPU_NAME, numba.config.CPU_FEATURES)
    cpu = (llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten())
    return repr((cpu, settings, numba.__version__, sys.version_info[:2]))


@functools.cache
def _source(module: str) -> bytes:
    path = PACKAGE.joinpath(*module.split(".")[1:])
    return (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()


def _reachable(module: str, seen: set[str]) -> set[str]:
    if module not in seen:
        seen.add(module)
        for imported in IMPORT.findall(_source(module)):
            _reachable(imported.decode(), seen)
    return seen
