"""Read a small file with the pysmps package.

pysmps skips what it does not know without a word, so its result stands only if the built-in reader confirms it.
"""

import dataclasses
import locale
import tempfile
import warnings
from pathlib import Path

import numpy as np
from scipy.sparse import csc_array

from agppa_cli.formats.files.refusal import Refusal, decode, quoted
from agppa_cli.formats.files.source import Source, peek
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_cli.text import printable
from agppa_kernels.text.numbers import INFINITE

# pysmps copies its dense matrix for each new column, and looks every name up in a list.
MAX_BYTES = 1 << 22
MAX_NAMES = 4_000  # of rows, and of columns
MAX_CELLS = 2_000_000
ADVICE = "use the default reader"


def small_text(source: Source) -> bytes:
    text, _ = peek(source.chunks(), MAX_BYTES + 1)
    if len(text) > MAX_BYTES:
        raise Refusal(None, f"too large for pysmps, whose limit is {MAX_BYTES >> 20} MiB of text; {ADVICE}")
    return text


def read_with_pysmps(text: bytes, expected: Model, maximize: bool | None) -> Model:
    """The model that pysmps reads from ``text``, if it is the ``expected`` one."""
    if expected.hessian:
        raise Refusal(None, f"pysmps would drop the quadratic part of the objective; {ADVICE}")
    rows, columns = expected.A.shape
    if max(rows, columns) > MAX_NAMES or rows * columns > MAX_CELLS:
        limits = f"{MAX_NAMES:,} rows or columns and {MAX_CELLS:,} cells"
        raise Refusal(None, f"too large for pysmps, whose dense matrix is limited to {limits}; {ADVICE}")
    with tempfile.TemporaryDirectory() as folder:
        try:
            model = _load(text, Path(folder, "model.mps"))
        except (OSError, MemoryError):
            raise
        except Exception as error:  # it has no error type of its own
            raise Refusal(None, f"pysmps fails on this file ({printable(str(error)[:200])}); {ADVICE}") from None
    model = dataclasses.replace(model, maximize=bool(maximize), name=expected.name, integers=expected.integers)
    if difference := _difference(model, expected):
        raise Refusal(None, f"pysmps would misread {difference}; {ADVICE}")
    return model


def _load(text: bytes, copy: Path) -> Model:
    copy.write_bytes(decode(text).encode(locale.getpreferredencoding(False)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about its use of np.matrix
        from pysmps.smps_loader import load_mps

        _, _, rows, columns, _, types, c, A, _, right_sides, _, bound_sets = load_mps(str(copy))
    kinds = np.array(types, str)
    b = _with_infinities(next(iter(right_sides.values()), np.zeros(len(rows))))
    bounds = next(iter(bound_sets.values()), {"LO": np.zeros(len(columns)), "UP": np.full(len(columns), np.inf)})
    return Model(
        csc_array(np.asarray(A).reshape(len(rows), len(columns))),
        c,
        np.where(kinds == "L", -np.inf, b),
        np.where(kinds == "G", np.inf, b),
        _with_infinities(bounds["LO"]),
        _with_infinities(bounds["UP"]),
        Names.of(rows),
        Names.of(columns),
    )


def _with_infinities(values: np.ndarray) -> np.ndarray:
    return np.where(np.abs(values) >= INFINITE, np.copysign(np.inf, values), values)


def _difference(model: Model, expected: Model) -> str | None:
    """The first thing in which two models differ."""
    if model.row_names != expected.row_names or model.column_names != expected.column_names:
        return "which rows and columns there are"
    if model.maximize != expected.maximize:
        return "the sense, because it ignores OBJSENSE"
    if model.offset != expected.offset:
        return "the objective's constant"
    wrong_rows = (model.row_lower != expected.row_lower) | (model.row_upper != expected.row_upper)
    wrong_bounds = (model.lower != expected.lower) | (model.upper != expected.upper)
    for what, names, wrong in (
        ("the cost of column", model.column_names, model.c != expected.c),
        ("the entries of column", model.column_names, (model.A != expected.A).sum(axis=0) > 0),
        ("the right-hand side or range of row", model.row_names, wrong_rows),
        ("the bounds of column", model.column_names, wrong_bounds),
    ):
        if wrong.any():
            return f"{what} {quoted(names[int(wrong.argmax())].encode())}"
    return None
