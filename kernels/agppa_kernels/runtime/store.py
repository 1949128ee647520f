"""Where machine code is kept: in the installed package, and else in a cache.

A kernel is one checksummed file. Its folder is named after the target, and its own name holds a hash of the compiler
package and of all the source that the kernel's module can reach. Any failure to read or write is only a miss.
"""

import functools
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib.util import source_hash
from typing import Any

from agppa_kernels.runtime.target import target

PACKAGE = os.path.dirname(os.path.dirname(__file__))
INSTALLED = os.path.join(PACKAGE, "machine_code")  # a wheel has this folder, and a checkout does not
IMPORT = re.compile(rb"\nfrom (agppa_kernels[\w.]+) import")
CHECKSUM_BYTES = 4


def read(name: str | None) -> bytes | None:
    if name is None:
        return None
    return read_from(INSTALLED, name) or next(filter(None, (read_from(root, name) for root in _caches()[0])), None)


def read_from(root: str, name: str) -> bytes | None:
    with suppress(OSError), open(path_of(root, name), "rb", buffering=0) as file:
        content = file.read()
        if content[:CHECKSUM_BYTES] == _checksum(code := content[CHECKSUM_BYTES:]):
            return code
    return None


def write(root: str, name: str, code: bytes) -> None:
    """Whole or not at all. Raises an OSError."""
    path = path_of(root, name)
    draft = f"{path}.{os.urandom(6).hex()}"
    os.makedirs(os.path.dirname(path), exist_ok=True)
    try:
        with open(draft, "wb") as file:
            file.write(_checksum(code) + code)
        os.replace(draft, path)
    finally:
        with suppress(OSError):
            os.remove(draft)


def path_of(root: str, name: str) -> str:
    return os.path.join(root, target().name, name)


def cache_root() -> str | None:
    """The folder that takes new kernels, or None if nowhere is writable."""
    return _caches()[1]


def _checksum(code: bytes) -> bytes:
    return zlib.crc32(code).to_bytes(CHECKSUM_BYTES)


@functools.cache
def _caches() -> tuple[list[str], str | None]:
    """The folders to read, which are the candidates up to the first writable one, and that one."""
    readable = []
    for folder in _candidates():
        readable.append(folder)
        with suppress(OSError):
            os.makedirs(folder, exist_ok=True)
            if os.access(folder, os.W_OK | os.X_OK, effective_ids=os.access in os.supports_effective_ids):
                return readable, folder
    return readable, None


def _candidates() -> Iterator[str]:
    if chosen := os.environ.get("AGPPA_CACHE_DIR"):
        yield os.path.abspath(chosen)
    if os.path.isabs(xdg := os.environ.get("XDG_CACHE_HOME", "")):
        yield os.path.join(xdg, "agppa")
    if os.path.isdir(home := os.path.expanduser("~")):
        yield os.path.join(home, ".cache", "agppa")
    if private := _private_temporary_folder():
        yield private


def _private_temporary_folder() -> str | None:
    """The cache holds code, so a folder in a shared place counts only if no one else can write to it."""
    import tempfile

    try:
        folder = os.path.join(tempfile.gettempdir(), f"agppa-{os.getuid()}")
        os.makedirs(folder, mode=0o700, exist_ok=True)
        status = os.lstat(folder)
    except (OSError, AttributeError):
        return None
    return folder if status.st_uid == os.getuid() and not status.st_mode & 0o022 else None


def file_name(function: Callable[..., Any]) -> str | None:
    """The name of a kernel's file, or None if its source is not in a file."""
    try:
        digest = _digest(function.__module__)
    except (OSError, KeyError, AttributeError):
        return None
    return f"{function.__module__.removeprefix('agppa_kernels.')}.{function.__name__}-{digest}.kernel"


@functools.cache
def _digest(module: str) -> str:
    return source_hash(b"".join((_compiler_hash(), *(_source(name)[0] for name in sorted(_reachable(module)))))).hex()


@functools.cache
def _compiler_hash() -> bytes:
    folder = os.path.join(PACKAGE, "compiler")
    sources = sorted(name for name in os.listdir(folder) if name.endswith(".py"))
    return b"".join(source_hash(_contents(os.path.join(folder, name))) for name in sources)


@functools.cache
def _source(module: str) -> tuple[bytes, list[bytes]]:
    """The hash of a module's source, and the kernel modules that it imports."""
    text = b"\n" + _contents(sys.modules[module].__file__ or "")
    return source_hash(text), IMPORT.findall(text)


@functools.cache
def _reachable(module: str) -> frozenset[str]:
    return frozenset({module}).union(*(_reachable(name.decode()) for name in _source(module)[1]))


def _contents(path: str) -> bytes:
    with open(path, "rb", buffering=0) as file:
        return file.read()
