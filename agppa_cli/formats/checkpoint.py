"""The checkpoint file: a solver's state, tied to one model.

agppa checkpoint 1                            the format's version
{"model_sha256": ..., "arrays": [...]}        one line of JSON, with the name, dtype and shape of each array
the arrays' bytes, in that order
the SHA-256 of all the above, as 32 bytes
"""

import hashlib
import json
import math
import os
import re
from collections.abc import Iterator

import numpy as np

from agppa_cli.errors import FileError
from agppa_cli.formats.files.atomic import AnyPath, atomic_file
from agppa_cli.lp.model import Model
from agppa_cli.system.machine import machine_bytes

FORMAT_VERSION = 1
FIRST_LINE = re.compile(rb"agppa checkpoint (\d{1,9})\n")
DIGEST_BYTES = hashlib.sha256().digest_size
HASHED_AT_ONCE = 1 << 20  # numbers, as values that are all alike must be written out for it
LONGEST_HEADER = 1 << 20  # bytes
MEMORY_SHARE = 0.5  # the arrays are copied out of the file's bytes
PLAIN_KINDS = "biufSU"  # booleans, numbers and text, never Python objects


def model_digest(model: Model) -> str:
    """A hash of all that a solver's state depends on. Names, and how the file was spelled or packed, do not count."""
    A = model.matrix
    digest = hashlib.sha256(f"{A.shape} {A.nnz} {bool(model.maximize)} {float(model.offset).hex()}".encode())
    for indices in (A.indptr, A.indices):  # of wide starts only the low bits count, which still tell all the lengths
        digest.update(np.ascontiguousarray(indices, "<i4").data)
    for vector in (A.data, model.c, model.row_lower, model.row_upper, model.lower, model.upper):
        for first in range(0, vector.size, HASHED_AT_ONCE):
            digest.update(np.ascontiguousarray(vector[first : first + HASHED_AT_ONCE], "<f8").data)
    if Q := model.hessian:
        for part, kind in ((Q.indptr, "<i4"), (Q.indices, "<i4"), (Q.data, "<f8")):
            digest.update(np.ascontiguousarray(part, kind).data)
    return digest.hexdigest()


def write_checkpoint(path: AnyPath, model_sha256: str, state: dict[str, np.ndarray]) -> None:
    """Replace ``path`` whole or not at all. Raises a FileError."""
    digest = hashlib.sha256()
    with atomic_file(path) as stream:
        for piece in _pieces(model_sha256, {name: np.asarray(array) for name, array in state.items()}):
            digest.update(piece)
            stream.write(piece)
        stream.write(digest.digest())


def read_checkpoint(path: AnyPath, model_sha256: str) -> dict[str, np.ndarray]:
    """The state in ``path``. Raises a FileError unless it is whole and was saved for this model."""
    name = os.fspath(path)
    header, body = _verified_parts(name)
    try:
        fields = json.loads(header)
        if fields["model_sha256"] != model_sha256:
            raise FileError(f"{name}: is the checkpoint of another model")
        return dict(_arrays(fields["arrays"], body))
    except (ValueError, KeyError, TypeError) as error:
        raise FileError(f"{name}: the checkpoint is damaged: its header does not describe its contents") from error


def _pieces(model_sha256: str, state: dict[str, np.ndarray]) -> Iterator[bytes | memoryview]:
    arrays = [{"name": name, "dtype": _plain(array.dtype).str, "shape": array.shape} for name, array in state.items()]
    header = json.dumps({"model_sha256": model_sha256, "arrays": arrays})
    yield f"agppa checkpoint {FORMAT_VERSION}\n{header}\n".encode()
    for array in state.values():
        yield array.ravel().view(np.uint8).data


def _verified_parts(name: str) -> tuple[bytes, memoryview]:
    """The header line and the arrays' bytes."""
    if not os.path.isfile(name):
        raise FileError(f"{name}: a checkpoint must be an ordinary file")
    try:
        with open(name, "rb") as stream:
            first_line = stream.readline(64)
            _check_version(name, first_line)
            if os.fstat(stream.fileno()).st_size > MEMORY_SHARE * machine_bytes():
                raise FileError(f"{name}: the checkpoint is damaged, or too large for the memory here")
            header = stream.readline(LONGEST_HEADER)
            rest = memoryview(stream.read())
    except OSError as error:
        raise FileError(f"{name}: cannot read: {str(error.strerror).lower()}") from error
    digest = hashlib.sha256(first_line + header)
    digest.update(rest[:-DIGEST_BYTES])
    if digest.digest() != rest[-DIGEST_BYTES:]:
        raise FileError(f"{name}: the checkpoint is damaged: its checksum does not match")
    return header, rest[:-DIGEST_BYTES]


def _check_version(name: str, first_line: bytes) -> None:
    match = FIRST_LINE.fullmatch(first_line)
    if not match:
        raise FileError(f"{name}: is not an agppa checkpoint, or is damaged")
    if int(match[1]) != FORMAT_VERSION:
        raise FileError(f"{name}: the checkpoint has format {int(match[1])}, and this agppa reads {FORMAT_VERSION}")


def _arrays(entries: list[dict], body: memoryview) -> Iterator[tuple[str, np.ndarray]]:
    offset = 0
    for entry in entries:
        dtype = _plain(np.dtype(entry["dtype"]))
        stored = np.frombuffer(body, dtype, math.prod(entry["shape"]), offset)
        offset += stored.nbytes
        yield entry["name"], stored.reshape(entry["shape"]).astype(dtype.newbyteorder("="))  # a writable copy


def _plain(dtype: np.dtype) -> np.dtype:
    if dtype.kind not in PLAIN_KINDS:
        raise TypeError(f"a checkpoint holds numbers and text, not {dtype}")
    return dtype
