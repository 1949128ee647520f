"""A model as free MPS, under its own names."""

import re
from collections.abc import Iterator

import numpy as np

from agppa_cli.formats.parsing.quadratic import lower_triangle
from agppa_cli.formats.printing import portable
from agppa_cli.formats.printing.pieces import Texts, batches, joined, name_texts, number_texts, owners, padded, texts
from agppa_cli.formats.printing.relaxation import relaxation_comment
from agppa_cli.lp.model import Model
from agppa_kernels.runtime.arrays import Mask, Vec
from agppa_kernels.text.numbers import INFINITE

# To GLPK a leading $ starts a comment. HiGHS takes a line that starts with one of these words for a header.
NAME_RULES = portable.NameRules(
    "MPS", rb"[^\x00-\x20\x7f]", rb"\$|(?i:'MARKER'|NAME|OBJSENSE|QSECTION|QCMATRIX|CSECTION)\n"
)
ROW_TYPES = texts([b" G ", b" L ", b" E "])


def mps_text(model: Model, constant_column: bool, warn: portable.Warn) -> Iterator[bytes]:
    model = portable.with_names_for(NAME_RULES, model, warn)
    lower, upper = model.row_lower, model.row_upper
    no_range = (lower > upper) | (np.isfinite(lower) & np.isfinite(upper) & (upper >= lower + INFINITE))
    model = portable.with_rows_split(model, no_range, "no range spans its limits", warn)
    if model.offset and constant_column:
        model = portable.with_constant_column(model, "readers of MPS disagree on the sign of a constant", warn)
    elif model.offset:
        warn("GLPK reads the objective's constant with the opposite sign")
    if model.maximize:
        warn("MPS can state a maximisation only by OBJSENSE, which GLPK refuses; for glpsol, write LP format")
    return _sections(model)


def _sections(model: Model) -> Iterator[bytes]:
    objective = portable.unused("obj", model.row_names).encode()
    rows = np.append(name_texts(model.row_names), texts([objective]))
    columns = name_texts(model.column_names)
    lower, upper = model.row_lower, model.row_upper
    from_upper = np.abs(upper) < np.abs(lower)  # the smaller limit is stated, so that the range's rounding spares it
    title = re.sub(
        rb"[\x00-\x20\x7f$]", b"_", model.name.encode()[: portable.STEM_LENGTH].decode(errors="ignore").encode()
    )
    yield relaxation_comment(model, b"*")
    yield b"NAME %b\n%bROWS\n N %b\n" % (title or b"model", b"OBJSENSE\n MAX\n" * model.maximize, objective)
    for batch in batches(lower.size):
        yield joined(ROW_TYPES[np.where(lower[batch] == upper[batch], 2, from_upper[batch])], rows[batch], b"\n")
    yield b"COLUMNS\n"
    yield from _entries(model, rows, columns)

    # A set's name must be no row's or column's, or HiGHS takes the line for one without a set.
    rhs, ranges, bounds = (
        portable.unused(name, model.row_names, model.column_names).encode() for name in ("rhs", "rng", "bnd")
    )
    sides = np.append(np.where(from_upper, upper, lower), -model.offset)
    yield b"RHS\n"
    yield from _lines(b" %b " % rhs, rows, sides != 0, sides)
    ranged = np.isfinite(lower) & np.isfinite(upper) & (lower != upper)
    if ranged.any():
        yield b"RANGES\n"
        yield from _lines(
            b" %b " % ranges, rows, ranged, np.subtract(upper, lower, out=np.zeros(lower.size), where=ranged)
        )
    yield from _bounds(model.lower, model.upper, columns, bounds)
    if Q := model.hessian:
        yield b"QUADOBJ\n"
        first, second, values = lower_triangle(Q)
        for batch in batches(values.size):
            yield joined(
                b" ", columns[first[batch]], b" ", columns[second[batch]], b" ", number_texts(values[batch]), b"\n"
            )
    yield b"ENDATA\n"


def _entries(model: Model, rows: Texts, columns: Texts) -> Iterator[bytes]:
    """A column starts with its cost. That of an empty column is there even if 0, to declare it."""
    A = model.A
    costed = (model.c != 0) | (np.diff(A.indptr) == 0)
    starts, row, value = padded(A.indptr, A.indices, A.data, costed, A.shape[0], model.c[costed])
    for batch in batches(value.size):
        yield joined(
            b" ", columns[owners(starts, batch)], b" ", rows[row[batch]], b" ", number_texts(value[batch]), b"\n"
        )


def _bounds(lower: Vec, upper: Vec, columns: Texts, name: bytes) -> Iterator[bytes]:
    """A lower bound of 0 is stated under a negative upper one, which would otherwise free it."""
    fixed = lower == upper
    no_lower = lower == -np.inf
    no_upper = upper == np.inf
    kinds = {
        b"FX": (fixed, lower),
        b"FR": (no_lower & no_upper, None),
        b"MI": (no_lower & ~no_upper & ~fixed, None),
        b"LO": (~no_lower & ~fixed & ((lower != 0) | (upper < 0)), lower),
        b"UP": (~no_upper & ~fixed, upper),
    }
    if any(chosen.any() for chosen, _ in kinds.values()):
        yield b"BOUNDS\n"
    for kind, (chosen, values) in kinds.items():
        yield from _lines(b" %b %b " % (kind, name), columns, chosen, values)


def _lines(start: bytes, names: Texts, chosen: Mask, values: Vec | None) -> Iterator[bytes]:
    listed = np.flatnonzero(chosen)
    for batch in batches(listed.size):
        value = () if values is None else (b" ", number_texts(values[listed[batch]]))
        yield joined(start, names[listed[batch]], *value, b"\n")
