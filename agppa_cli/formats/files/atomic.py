"""Files that appear whole or not at all.

A draft is written in the target's folder, synced, and renamed over the target. Where the file system allows, the draft
has no name until it is complete, so a killed process leaves nothing. Elsewhere its writer holds a lock on it, by which
a later run tells an abandoned draft from a live one. Devices, pipes and open descriptors are written directly.
"""

import errno
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from agppa_cli.errors import FileError
from agppa_cli.text import printable
from agppa_kernels.runtime.locks import try_lock

AnyPath = str | os.PathLike[str]

DRAFT_SUFFIX = ".agppa-draft"
DRAFT_STEM_LENGTH = 50  # characters of up to 4 bytes, so that a draft's name stays within the usual 255 bytes
STANDARD_STREAMS = {"/dev/stdout": 1, "/dev/stderr": 2}
DESCRIPTOR_PATH = re.compile(r"/(?:dev|proc/self)/fd/(\d+)")


def ensure_writable(path: AnyPath) -> None:
    """Raise a FileError if ``path`` could not be written now. Removes drafts that killed writers of it left."""
    with write_errors(path):
        if (descriptor := _descriptor_named(path)) is not None:
            os.write(descriptor, b"")
        elif not is_stream(path):
            target = _target(path)
            _remove_abandoned_drafts(target)
            _Draft(target).discard()
        elif not os.access(path, os.W_OK):  # opening a pipe would wait for its reader, and closing it would end it
            raise _os_error(errno.EACCES)


@contextmanager
def atomic_file(path: AnyPath) -> Iterator[BinaryIO]:
    """A stream whose bytes replace ``path`` when the block ends without an error. Raises a FileError."""
    with write_errors(path):
        if is_stream(path):
            with open_directly(path) as stream:
                yield stream
            return
        draft = _Draft(_target(path))
        try:
            yield draft.stream
            draft.publish()
        finally:
            draft.discard()


def is_stream(path: AnyPath) -> bool:
    """Whether ``path`` is a device, a pipe or a descriptor of this process, none of which can be replaced."""
    if _descriptor_named(path) is not None:
        return True
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def open_directly(path: AnyPath, append: bool = False) -> BinaryIO:
    """Open ``path`` itself. A descriptor is shared, not reopened, so that the shell's ``>>`` keeps its meaning."""
    descriptor = _descriptor_named(path)
    if descriptor is not None:
        return open(os.dup(descriptor), "wb")
    return open(path, "ab") if append else open(path, "wb")


@contextmanager
def write_errors(path: AnyPath) -> Iterator[None]:
    """Turn an OSError into a FileError that names ``path``."""
    try:
        yield
    except OSError as error:
        cause = "its folder does not exist" if error.errno == errno.ENOENT else error.strerror or str(error)
        raise FileError(f"{printable(os.fspath(path))}: cannot write: {cause[:1].lower()}{cause[1:]}") from error


class _Draft:
    def __init__(self, target: str) -> None:
        self.target = target
        self.folder = os.path.dirname(target)
        unnamed = _open_unnamed(self.folder)
        self.named = unnamed is None
        while True:
            self.path = os.path.join(self.folder, _draft_prefix(target) + os.urandom(6).hex() + DRAFT_SUFFIX)
            self.stream: BinaryIO = open(self.path, "xb") if unnamed is None else open(unnamed, "wb")  # noqa: SIM115
            # Until it is locked, a named draft looks abandoned. If another run has taken it for that, begin again.
            if try_lock(self.stream.fileno()) != "busy" and (not self.named or _is_linked(self.path)):
                return
            self.discard()

    def publish(self) -> None:
        self.stream.flush()
        descriptor = self.stream.fileno()
        with suppress(OSError, AttributeError):
            os.fchmod(descriptor, stat.S_IMODE(os.stat(self.target).st_mode))
        os.fsync(descriptor)
        if not self.named:  # any src_dir_fd selects linkat, the call that can follow this link
            os.link(f"/proc/self/fd/{descriptor}", self.path, src_dir_fd=descriptor)
        if sys.platform == "win32":  # which cannot rename an open file
            self.stream.close()
        os.replace(self.path, self.target)
        _sync_folder(self.folder)

    def discard(self) -> None:
        with suppress(OSError):
            self.stream.close()
        with suppress(OSError):
            os.unlink(self.path)


def _target(path: AnyPath) -> str:
    """The file that ``path`` leads to, so that a symbolic link stays one."""
    target = os.path.realpath(path)
    if os.path.isdir(target) or os.fspath(path).endswith(os.sep):
        raise _os_error(errno.EISDIR)
    with suppress(FileNotFoundError):
        os.stat(target)  # raises for a loop of links or too long a name
        if not os.access(target, os.W_OK):
            raise _os_error(errno.EACCES)
    return target


def _descriptor_named(path: AnyPath) -> int | None:
    name = os.fspath(path) if path in STANDARD_STREAMS else os.path.abspath(path)  # Windows would add a drive
    match = DESCRIPTOR_PATH.fullmatch(name)
    return int(match[1]) if match else STANDARD_STREAMS.get(name)


def _open_unnamed(folder: str) -> int | None:
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666)
    return None


def _draft_prefix(target: str) -> str:
    return f".{os.path.basename(target)[:DRAFT_STEM_LENGTH]}."


def _remove_abandoned_drafts(target: str) -> None:
    folder = os.path.dirname(target)
    prefix = _draft_prefix(target)
    with suppress(OSError):
        for name in os.listdir(folder):
            if name.endswith(DRAFT_SUFFIX) and name.startswith(prefix):
                with suppress(OSError), open(os.path.join(folder, name), "r+b") as draft:
                    if try_lock(draft.fileno()) == "taken":
                        os.unlink(draft.name)


def _is_linked(path: str) -> bool:
    """By opening it, since NFS may answer any other question from its cache."""
    try:
        os.close(os.open(path, os.O_WRONLY))
    except OSError as error:
        return error.errno not in (errno.ENOENT, errno.ESTALE)
    return True


def _sync_folder(folder: str) -> None:
    """Make a rename survive a power cut, on the file systems that can sync a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _os_error(number: int) -> OSError:
    return OSError(number, os.strerror(number))
