"""Writing a model file, compressed if the file's name says so."""

import importlib
import os
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import BinaryIO

from agppa_cli.errors import FileError
from agppa_cli.formats.files.atomic import AnyPath, atomic_file
from agppa_cli.text import printable

# Random digits barely compress, so higher levels would only cost time. A fixed mtime makes gzip's bytes repeat.
COMPRESSORS: dict[str, tuple[str, str, dict[str, object]]] = {
    ".gz": ("gzip", "GzipFile", {"filename": "", "compresslevel": 1, "mtime": 0}),
    ".bz2": ("bz2", "BZ2File", {}),
    ".xz": ("lzma", "LZMAFile", {"preset": 0}),
}


def write_compressed(path: AnyPath, texts: Iterable[bytes]) -> None:
    """Write a whole file or none. Raises a FileError."""
    with compressed_file(path) as stream:
        for text in texts:
            stream.write(text)


@contextmanager
def compressed_file(path: AnyPath) -> Iterator[BinaryIO]:
    """A stream whose bytes replace ``path`` when the block ends without an error. Raises a FileError."""
    with atomic_file(path) as file, _compressing(file, os.fspath(path)) as stream:
        yield stream


def _compressing(file: BinaryIO, path: str) -> AbstractContextManager[BinaryIO]:
    if (compressor := COMPRESSORS.get(os.path.splitext(path)[1].lower())) is None:
        return nullcontext(file)
    module, kind, settings = compressor
    try:
        opener = getattr(importlib.import_module(module), kind)
    except ImportError:
        raise FileError(f"{printable(path)}: cannot write: this Python was built without {module}") from None
    return opener(fileobj=file, mode="wb", **settings) if module == "gzip" else opener(file, "wb", **settings)
