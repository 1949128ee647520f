"""The bytes of a model file or a pipe: unpacked, in UTF-8 or Latin-1, and as often as the reader wants them."""

import codecs
import contextlib
import importlib
import io
import itertools
import os
import re
import stat
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

from agppa_cli.errors import FileError
from agppa_cli.formats.files.refusal import Refusal, Unreadable
from agppa_cli.text import input_label

CHUNK_BYTES = 1 << 18  # a chunk and its words stay in the CPU's cache
HEAD_BYTES = 512  # enough to recognise any format below
SPOOL_MEMORY = 1 << 23  # a longer pipe is copied to a temporary file
CHECKED_BYTES = 1 << 24  # of an archive past a fault in its text
POLL_SECONDS = 0.002
MAX_LAYERS = 3  # of compression: downloads are sometimes compressed twice

COMPRESSIONS = {rb"\x1f\x8b": ("gzip", "gzip"), rb"BZh[1-9]": ("bzip2", "bz2"), rb"\xfd7zXZ": ("xz", "lzma")}
ZIP_MARK, ZIP_ARCHIVE = b"PK\x03\x04", "a zip archive or a spreadsheet"
OTHER_FORMATS = {
    ZIP_MARK: ZIP_ARCHIVE,
    rb"\x28\xb5\x2f\xfd": "compressed with zstd",
    rb"\x1f\x9d": "compressed with compress",
    rb"7z\xbc\xaf": "a 7z archive",
    rb"(?s).{257}ustar[\0 ]": "a tar archive",
}
WIDE_ENCODINGS = {
    rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32",
    rb"\xff\xfe|\xfe\xff": "utf-16",
    rb"([^\0]\0){4}": "utf-16-le",
    rb"(\0[^\0]){4}": "utf-16-be",
}

Progress = Callable[[int, int | None], None]


class Source:
    """An open file that can be read again from its start. What a pipe has given is kept for that."""

    def __init__(self, file: IO[bytes], content: str, progress: Progress | None) -> None:
        self.file = file
        self.content = content
        self.progress = progress
        self.size = _size_of(file)
        self.origin = 0 if self.size is None else file.tell()
        self.position = 0
        self.compressed = False
        self.spool = _new_spool() if self.size is None else None
        self.spool_error: OSError | None = None

    def unpacked_chunks(self) -> Iterator[bytes]:
        """The bytes from their start."""
        self._rewind()
        head, rest = peek(self._raw_chunks(), HEAD_BYTES)
        for _ in range(MAX_LAYERS):
            if compression := _match(COMPRESSIONS, head):
                self.compressed = True
                head, rest = peek(_decompressed(itertools.chain([head], rest), *compression), HEAD_BYTES)
        return itertools.chain([head], rest)

    def chunks(self) -> Iterator[bytes]:
        """The text from its start, without a byte-order mark."""
        return self.as_text(self.unpacked_chunks())

    def as_text(self, unpacked: Iterator[bytes]) -> Iterator[bytes]:
        head, rest = peek(unpacked, HEAD_BYTES)
        if other := _match(OTHER_FORMATS, head):
            raise not_a_text(self.content, other)
        if encoding := _match(WIDE_ENCODINGS, head):
            return _as_utf8(itertools.chain([head], rest), encoding)
        return itertools.chain([head.removeprefix(codecs.BOM_UTF8)], rest)

    @contextlib.contextmanager
    def blaming_archive(self, rest: Iterator[bytes]) -> Iterator[None]:
        """A corrupt archive gives garbled text before its checksum fails, and is then the better cause to name."""
        try:
            yield
        except Refusal:
            for total in itertools.accumulate(map(len, rest if self.compressed else ())):
                if total > CHECKED_BYTES:
                    break
            raise

    def _rewind(self) -> None:
        if self.spool is None:
            self.file.seek(self.origin)
        elif self.spool_error is None:
            self.spool.seek(0)
        else:
            raise self.spool_error
        self.position = 0

    def _raw_chunks(self) -> Iterator[bytes]:
        while chunk := self._read():
            self.position += len(chunk)
            if self.progress:
                self.progress(self.position, self.size)
            yield chunk

    def _read(self) -> bytes:
        if self.spool is None or self.spool_error:
            return self._read_file()
        if kept := self.spool.read(CHUNK_BYTES):
            return kept
        chunk = self._read_file()
        try:
            self.spool.write(chunk)
            self.spool.flush()
        except OSError as error:  # no room for the copy matters only if a second reading needs it
            self.spool_error = error
            self.close()
        return chunk

    def _read_file(self) -> bytes:
        while (chunk := self.file.read(CHUNK_BYTES)) is None:  # a pipe that was left non-blocking
            time.sleep(POLL_SECONDS)
        return chunk

    def close(self) -> None:
        if self.spool is not None:
            with contextlib.suppress(OSError):
                self.spool.close()


@contextlib.contextmanager
def open_source(path: str, content: str, progress: Progress | None = None) -> Iterator[Source]:
    """Open a file that should hold a ``content``, such as "model". Any failure in the block becomes a FileError."""
    name = input_label(path)
    if path == "-" and sys.stdin is None:
        raise FileError(f"{name}: it is closed")
    try:
        opened = contextlib.nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb")  # noqa: SIM115
        with opened as file, contextlib.closing(Source(file, content, progress)) as source:
            yield source
    except Refusal as refusal:
        raise FileError(f"{name}: {refusal}") from None
    except IsADirectoryError:
        raise FileError(f"{name}: this is a folder, not a {content} file") from None
    except OSError as error:
        raise FileError(f"{name}: cannot be read: {error.strerror or error}") from None
    except MemoryError:
        raise FileError(f"{name}: out of memory while reading the {content}") from None


def not_a_text(content: str, other: str) -> Unreadable:
    return Unreadable(None, f"not a {content} file: it is {other}; take the {content} out of it first")


def peek(chunks: Iterator[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """At least ``size`` bytes, if there are so many, and the chunks after them."""
    head = b""
    while len(head) < size and (chunk := next(chunks, None)) is not None:
        head += chunk
    return head, chunks


def _size_of(file: IO[bytes]) -> int | None:
    """The bytes left in a regular file."""
    try:
        status = os.fstat(file.fileno())
    except io.UnsupportedOperation:
        return None
    return status.st_size - file.tell() if stat.S_ISREG(status.st_mode) else None


def _match(patterns: dict[bytes, Any], head: bytes) -> Any:
    return next((meaning for pattern, meaning in patterns.items() if re.match(pattern, head)), None)


class _ChunkFile:
    """Chunks as the file that a decompressor reads."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self.chunks = chunks
        self.current = io.BytesIO()

    def read(self, size: int) -> bytes:
        data = self.current.read(size)
        while len(data) < size and (chunk := next(self.chunks, None)) is not None:
            self.current = io.BytesIO(chunk)
            data += self.current.read(size - len(data))
        return data


def _decompressed(chunks: Iterator[bytes], name: str, module_name: str) -> Iterator[bytes]:
    try:
        module = importlib.import_module(module_name)
    except ImportError:
        raise Unreadable(None, f"this Python was built without {module_name}; unpack the file first") from None
    try:
        with module.open(_ChunkFile(chunks)) as file:
            while chunk := file.read(CHUNK_BYTES):
                yield chunk
    except EOFError:
        raise Unreadable(None, f"the {name} archive is cut short") from None
    except (OSError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        if getattr(error, "errno", None):
            raise
        raise Unreadable(None, f"the {name} archive is corrupt ({error})") from None


def _as_utf8(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(chunks, encoding):
            yield text.encode()
    except UnicodeError as error:
        cause = getattr(error, "reason", error)
        raise Unreadable(None, f"the {encoding[:6].upper()} text is corrupt or cut short ({cause})") from None


def _new_spool() -> IO[bytes]:
    import tempfile

    return tempfile.SpooledTemporaryFile(SPOOL_MEMORY)
