"""The models that the arguments of a batch stand for. An argument is a model, a folder of models or a list of them."""

import os
import re
from collections.abc import Iterable, Iterator

from agppa_cli.errors import FileError
from agppa_cli.text import printable

MODEL_FILE = re.compile(r"\.(mps|qps|sif|lp|nl|npz)(\.(gz|bz2|xz))?\Z", re.IGNORECASE)
NAME_LINE = re.compile(rb"^NAME\s", re.MULTILINE)  # with which MPS and Netlib files begin; the latter have no ending
HEAD_BYTES = 1 << 12  # of a file, which show what kind it is


def models_in(arguments: Iterable[str]) -> list[str]:
    """A name that stands for nothing is kept, so that it fails as one model and the others are solved."""
    return [model for argument in arguments for model in _models_of(argument)]


def _models_of(argument: str) -> list[str]:
    entries = _entries(argument) if _is_list(argument) else [argument]
    return [model for entry in entries for model in (_in_folder(entry) if os.path.isdir(entry) else [entry])]


def _in_folder(folder: str) -> list[str]:
    if models := [path for path in _files_below(folder) if _is_model(path)]:
        return models
    raise FileError(f"{printable(folder)}: this folder holds no model: none ends with .mps, .qps, .lp, .nl or .npz")


def _files_below(folder: str) -> Iterator[str]:
    """Without hidden files and folders."""

    def refuse(error: OSError) -> None:
        raise FileError(f"{printable(str(error.filename))}: cannot list this folder: {error.strerror}")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (os.path.join(parent, name) for name in names if not name.startswith("."))


def _is_model(path: str) -> bool:
    if path.lower().endswith(".npz"):
        return not _is_solution(path)
    return bool(MODEL_FILE.search(path) or ("." not in os.path.basename(path) and NAME_LINE.search(_head(path))))


def _is_solution(path: str) -> bool:
    """Solutions share the ending .npz with models. They have a status, which comes early in the archive."""
    return b"status.npy" in _head(path)


def _is_list(path: str) -> bool:
    """A list is a file without a model's ending in which an early line names something that exists."""
    if MODEL_FILE.search(path) or NAME_LINE.search(head := _head(path)) or b"\0" in head:
        return False
    return any(os.path.exists(entry) for entry in _paths(head, path))


def _entries(path: str) -> list[str]:
    try:
        with open(path, "rb") as stream:
            text = stream.read()
    except OSError as error:
        raise FileError(f"{printable(path)}: cannot read this list of models: {error.strerror}") from None
    if b"\0" in text:
        raise FileError(f"{printable(path)}: a list of models has one name on each line, but this one holds a NUL byte")
    return list(_paths(text, path))


def _paths(text: bytes, path: str) -> Iterator[str]:
    """A relative name is looked for as on the command line, and then beside the list."""
    for line in text.removeprefix(b"\xef\xbb\xbf").splitlines():
        if (name := os.fsdecode(line.strip())) and not name.startswith("#"):
            beside = os.path.join(os.path.dirname(path), name)
            yield beside if not os.path.exists(name) and os.path.exists(beside) else name


def _head(path: str) -> bytes:
    """Nothing for a pipe, which can be read only once, or for a file whose fault the reader of models will report."""
    try:
        if os.path.isfile(path):
            with open(path, "rb") as stream:
                return stream.read(HEAD_BYTES)
    except OSError:
        pass
    return b""
