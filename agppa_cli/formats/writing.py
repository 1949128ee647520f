"""Write a model as MPS, in LP format or as a binary model file."""

import os
from collections.abc import Callable

import numpy as np

from agppa_cli.errors import FileError
from agppa_cli.formats.files.atomic import AnyPath
from agppa_cli.formats.files.compression import write_compressed
from agppa_cli.formats.format_names import model_format_for
from agppa_cli.formats.lp_format.writer import lp_text
from agppa_cli.formats.mps.writer import mps_text
from agppa_cli.formats.npz.writer import write_npz
from agppa_cli.formats.printing.portable import without_free_rows
from agppa_cli.lp.model import Model
from agppa_cli.text import printable
from agppa_kernels.text.numbers import INFINITE


def write_model_file(
    path: AnyPath, model: Model, *, format: str | None = None, constant_column: bool = True, warn: Callable[[str], None]
) -> None:
    """Write a whole file or none. Once it is written, ``warn`` gets one line per kind of change. Raises a FileError."""
    format = model_format_for(path, format)
    if format == "npz":
        write_npz(path, model)
        return
    text = lp_text if format == "lp" else mps_text
    name = printable(os.fspath(path))
    quadratic = [] if model.Q is None else 2 * model.Q.data  # LP format states twice the entries off the diagonal
    largest = max(np.abs(numbers).max(initial=0) for numbers in (model.A.data, model.c, [model.offset], quadratic))
    if largest >= INFINITE:
        raise FileError(f"{name}: cannot write a coefficient or constant of size {largest:g}, which reads as infinite")
    changes: list[str] = []
    write_compressed(path, text(without_free_rows(model, changes.append), constant_column, changes.append))
    for change in changes:
        warn(f"{name}: {change}")
