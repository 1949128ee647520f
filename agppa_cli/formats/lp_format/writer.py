"""A model in the part of LP format that its common readers agree on."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from agppa_cli.formats.parsing.quadratic import lower_triangle
from agppa_cli.formats.printing import portable
from agppa_cli.formats.printing.pieces import Texts, batches, joined, name_texts, number_texts, owners, padded, texts
from agppa_cli.formats.printing.relaxation import relaxation_comment
from agppa_cli.lp.model import Model
from agppa_cli.lp.sparse import Matrix
from agppa_cli.text import printable
from agppa_kernels.runtime.arrays import Vec

# What CPLEX, Gurobi, Xpress, SCIP, HiGHS and GLPK all read alike. Some take a keyword for one wherever it stands, and
# CPLEX takes a column such as e1 for the exponent of its coefficient.
KEYWORDS = (
    rb"st\.?|s\.t\.|subject(?:to)?|such(?:that)?|bounds?|end|bin(?:s|ary|aries)?|gen(?:s|erals?)?|int(?:s|egers?)?"
    rb"|semis?|sos|s\.[ci]\.|p\.i\.|pwl(?:obj)?|inf(?:inity)?|nan"
)
MISREAD = rb"[0-9.,(){}]|(?i:%b)\n" % KEYWORDS
MISREAD_COLUMN = rb"(?i:e[0-9e.\n]|(?:m(?:in|ax)(?:imize|imum)?|scenario)\n)"
NAME_RULES = portable.NameRules(
    "LP format", rb"""[A-Za-z0-9!"#$%&(),.;?@_`'{}~]""", MISREAD, MISREAD + b"|" + MISREAD_COLUMN
)
LINE_WIDTH = 100  # that the terms of a line should stay within
NUMBER_WIDTH = 10  # a guess at what a term takes besides its name
SIGNS, BREAKS = texts([b" + ", b" - "]), texts([b"", b"\n   "])
COMPARISONS = texts([b" >= ", b" <= ", b" = "])


def lp_text(model: Model, constant_column: bool, warn: portable.Warn) -> Iterator[bytes]:
    model = portable.with_names_for(NAME_RULES, model, warn)
    two_sided = (model.row_lower != -np.inf) & (model.row_upper != np.inf) & (model.row_lower != model.row_upper)
    model = portable.with_rows_split(model, two_sided, "HiGHS and GLPK take one limit per row in LP format", warn)
    if not model.c.size:
        model = portable.with_constant_column(model, "GLPK takes no model without columns", warn)
    elif model.offset and constant_column:
        model = portable.with_constant_column(model, "GLPK takes no constant in LP format", warn)
    elif model.offset:
        warn("GLPK refuses the objective's constant")
    if not model.row_lower.size:
        model = portable.with_idle_row(model, "GLPK takes no model without rows", warn)
    return _sections(model)


def _sections(model: Model) -> Iterator[bytes]:
    """The objective lists every column, even at no cost, since columns are numbered as they first appear."""
    columns = name_texts(model.column_names)
    n = model.c.size
    if model.name:
        yield f"\\Problem name: {printable(model.name)}\n".encode()
    yield relaxation_comment(model, b"\\")
    yield b"Maximize\n" if model.maximize else b"Minimize\n"
    constant = SIGNS[int(model.offset < 0)] + number_texts(np.abs([model.offset]))[0] if model.offset else b""
    label = texts([portable.unused("obj", model.row_names).encode()])
    costs = csr_array((model.c, np.arange(n), [0, n]), shape=(1, n))
    yield from _expressions(costs, label, columns, texts([b""]))
    if Q := model.hessian:
        yield from _bracket(Q, columns)
    yield constant + b"\nSubject To\n"
    yield from _expressions(model.A.tocsr(), name_texts(model.row_names), columns, _right_sides(model))
    yield from _bounds(model.lower, model.upper, columns)
    yield b"End\n"


def _bracket(Q: Matrix, columns: Texts) -> Iterator[bytes]:
    first, second, values = lower_triangle(Q)
    yield b"\n + ["
    for batch in batches(values.size):
        is_square = first[batch] == second[batch]
        sizes = np.abs(values[batch]) * np.where(is_square, 1, 2)
        signs = SIGNS[(values[batch] < 0).astype(int)]
        others = np.where(is_square, texts([b" ^ 2"]), texts([b" * "]) + columns[second[batch]])
        yield joined(b"\n  ", signs, number_texts(sizes), b" ", columns[first[batch]], others)
    yield b"\n ] / 2"


def _right_sides(model: Model) -> Texts:
    lower, upper = model.row_lower, model.row_upper
    kind = np.where(lower == upper, 2, upper != np.inf)
    return COMPARISONS[kind] + number_texts(np.where(kind == 0, lower, upper)) + texts([b"\n"])


def _expressions(A: csr_array, labels: Texts, columns: Texts, ends: Texts) -> Iterator[bytes]:
    """Each row between its label and its end. An empty one gets the first column, times 0."""
    starts, column, value = padded(A.indptr, A.indices, A.data, np.diff(A.indptr) == 0, 0, 0.0)
    per_line = max(LINE_WIDTH // (max(map(len, columns)) + NUMBER_WIDTH), 1)
    for batch in batches(value.size):
        row = owners(starts, batch)
        sizes = np.abs(value[batch])
        first = batch == starts[row]
        last = batch + 1 == starts[row + 1]
        before = BREAKS[((batch - starts[row]) % per_line == 0).astype(int)]
        after = BREAKS[np.zeros(batch.size, int)]
        before[first] = texts([b" %b:" % label for label in labels[row[first]]])
        after[last] = ends[row[last]]
        factors = np.where(sizes == 1, texts([b""]), number_texts(sizes) + texts([b" "]))
        yield joined(before, SIGNS[(value[batch] < 0).astype(int)], factors, columns[column[batch]], after)


def _bounds(lower: Vec, upper: Vec, columns: Texts) -> Iterator[bytes]:
    listed = np.flatnonzero((lower != 0) | (upper != np.inf))
    if listed.size:
        yield b"Bounds\n"
    for batch in batches(listed.size):
        chosen = listed[batch]
        least, most = number_texts(lower[chosen]), number_texts(upper[chosen])
        least[lower[chosen] == -np.inf] = b"-inf"
        most[upper[chosen] == np.inf] = b"+inf"
        yield joined(b" ", least, b" <= ", columns[chosen], b" <= ", most, b"\n")
