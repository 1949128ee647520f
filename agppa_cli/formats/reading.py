"""Read a model file of any supported kind."""

import itertools
import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Literal

from agppa_cli.formats.files.refusal import Refusal
from agppa_cli.formats.files.source import ZIP_MARK, Progress, Source, open_source, peek
from agppa_cli.formats.recognition import recognise
from agppa_cli.lp.model import Model
from agppa_cli.text import input_label
from agppa_kernels.runtime import loading

if TYPE_CHECKING:
    from agppa_cli.formats.nl.header import Header

Reader = Literal["builtin", "pysmps"]


def read_model_file(
    path: str | os.PathLike[str],
    *,
    reader: Reader = "builtin",
    maximize: bool | None = None,
    warn: Callable[[str], None],
    progress: Progress | None = None,
) -> Model:
    """Read the model at ``path``, or on standard input for "-". Raises FileError.

    ``maximize`` overrides the file's sense. ``warn`` gets one line per kind of doubt, once the file is accepted.
    ``progress`` gets the bytes read and their total, if known; it starts again when fixed form is tried.
    """
    if reader not in ("builtin", "pysmps"):
        raise ValueError(f"reader must be 'builtin' or 'pysmps', not {reader!r}")
    path = os.fspath(path)
    with open_source(path, "model", progress) as source:
        model, warnings = _read(source, reader, maximize)
    model = model.with_fields(warnings=tuple(f"{input_label(path)}: {warning}" for warning in warnings))
    for warning in model.warnings:
        warn(warning)
    return model


def _read(source: Source, reader: Reader, maximize: bool | None) -> tuple[Model, list[str]]:
    head, rest = peek(source.unpacked_chunks(), len(ZIP_MARK))
    if head.startswith(ZIP_MARK):
        return _read_with_pysmps(source, "npz", maximize) if reader == "pysmps" else _read_npz(source, maximize)
    format, chunks = recognise(source.as_text(itertools.chain([head], rest)))
    if reader == "pysmps":
        return _read_with_pysmps(source, format, maximize)
    if format == "mps":
        return _read_mps(source, chunks, maximize)
    with source.blaming_archive(chunks):
        return _read_lp(chunks, maximize) if format == "lp" else _read_nl(chunks, maximize)[1:]


def read_nl_file(path: str) -> "tuple[Header, Model, list[str]]":
    """The header, the model and the warnings of a file that must be .nl, with any names beside it. Raises FileError."""
    with open_source(path, "model") as source:
        format, chunks = recognise(source.chunks())
        if format != "nl":
            raise Refusal(None, "not a .nl file: it does not start with g and the counts of a header")
        with source.blaming_archive(chunks):
            header, model, warnings = _read_nl(chunks, None)
    from agppa_cli.formats.nl.names import with_names_beside

    return header, with_names_beside(path, model, header.objectives, warnings.append), warnings


# Each reader is imported only when it is needed, so that the others add nothing to the start of a solve.


def _read_mps(source: Source, chunks: Iterator[bytes], maximize: bool | None) -> tuple[Model, list[str]]:
    with loading.timed():
        from agppa_cli.formats.mps.assembly import assemble
        from agppa_cli.formats.mps.forms import read_draft
    return assemble(read_draft(source, chunks), maximize)


def _read_with_pysmps(source: Source, format: str, maximize: bool | None) -> tuple[Model, list[str]]:
    with loading.timed():
        from agppa_cli.formats.mps.with_pysmps import ADVICE, read_with_pysmps, small_text
    if format != "mps":
        raise Refusal(None, f"pysmps reads only MPS; {ADVICE}")
    text = small_text(source)
    expected, warnings = _read_mps(source, source.chunks(), maximize)
    return read_with_pysmps(text, expected, maximize), warnings


def _read_lp(chunks: Iterator[bytes], maximize: bool | None) -> tuple[Model, list[str]]:
    with loading.timed():
        from agppa_cli.formats.lp_format.reader import read_lp
    return read_lp(chunks, maximize)


def _read_nl(chunks: Iterator[bytes], maximize: bool | None) -> "tuple[Header, Model, list[str]]":
    with loading.timed():
        from agppa_cli.formats.nl.reader import read_nl
    return read_nl(chunks, maximize)


def _read_npz(source: Source, maximize: bool | None) -> tuple[Model, list[str]]:
    with loading.timed():
        from agppa_cli.formats.npz.reader import read_npz
    return read_npz(source, maximize)
