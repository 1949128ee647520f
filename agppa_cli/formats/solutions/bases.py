"""Bases as files: the MPS basis format, and the last section of HiGHS's raw style."""

import re
from collections.abc import Iterator

import numpy as np

from agppa_cli.formats.files.refusal import quoted
from agppa_cli.formats.printing.relaxation import relaxation_comment
from agppa_cli.formats.solutions.matching import Entries, Matcher
from agppa_cli.formats.solutions.stored import StoredSolution
from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_cli.solver.result import Solution, Status

HIGHS_HEADING = "HiGHS_basis_file v2"
HIGHS_CODES = ("lower", "basic", "upper", "zero", "lower")  # the last is "nonbasic", on no side in particular
LOWER, BASIC, UPPER, ZERO = range(4)
BAS_START = re.compile(r"(\s|\*.*\n)*+NAME\b.*\n(\s|\*.*\n)*+(XU\s|XL\s|UL\s|LL\s|BS\s|ENDATA)", re.IGNORECASE)
# What a line says of its column, and of its row if it has one. BS is Clp's, for a column that is on no bound.
BAS_LINES = {"XU": (BASIC, UPPER), "XL": (BASIC, LOWER), "UL": (UPPER,), "LL": (LOWER,), "BS": (ZERO,)}


def bas(model: Model, solution: Solution, _: Status) -> Iterator[bytes]:
    """Each basic column is paired with a nonbasic row. Other rows are basic, and other columns low, without a line."""
    assert solution.basis
    columns, rows = solution.basis
    tight = ((rows[i], model.row_names[i]) for i in np.flatnonzero(rows != "basic").tolist())
    lines = [f"NAME          {model.name.split()[0] if model.name.split() else 'basis'}\n"]
    for name, status in zip(model.column_names, columns.tolist(), strict=True):
        if status == "basic":
            side, row = next(tight)
            lines.append(f" {'XU' if side == 'upper' else 'XL'} {name:<8}  {row}\n")
        elif status == "upper":
            lines.append(f" UL {name}\n")
    yield "".join([*lines, "ENDATA\n"]).encode()
    yield relaxation_comment(model, b"*")


def highs_basis(model: Model, basis: Statuses | None) -> Iterator[bytes]:
    yield f"{HIGHS_HEADING}\n{'Valid' if basis else 'None'}\n".encode()
    if basis:
        yield _highs_block("Columns", model.column_names, basis.columns)
        yield _highs_block("Rows", model.row_names, basis.rows)


def _highs_block(kind: str, names: Names, statuses: np.ndarray) -> bytes:
    lines = (f"{name} {HIGHS_CODES.index(status)}\n" for name, status in zip(names, statuses.tolist(), strict=True))
    return f"# {kind} {len(names)}\n{''.join(lines)}".encode()


def parse_bas(lines: list[str], matcher: Matcher) -> StoredSolution:
    """A number after the names, as Clp writes, is skipped."""
    columns, rows = Entries(), Entries()
    data = ((number, words) for number, line in enumerate(lines, 1) if (words := line.split()) and words[0][0] != "*")
    next(data)
    for number, (kind, *names) in data:
        if kind.upper() == "ENDATA":
            return StoredSolution("bas", basis=statuses_of(columns, rows, matcher))
        codes = BAS_LINES.get(kind.upper(), ())
        if not 0 < len(codes) <= len(names):
            wanted = "XU or XL with a column and a row, or UL, LL or BS with a column"
            raise matcher.refusal(f"expected {wanted}, not {quoted(lines[number - 1].strip())}", number)
        for entries, name, code in zip((columns, rows), names, codes, strict=False):
            entries.add(name, code, number)
    raise matcher.refusal("the file is cut short: it has no ENDATA")


def statuses_of(columns: Entries, rows: Entries, matcher: Matcher) -> Statuses:
    """From HiGHS's codes by name. A column that is not listed is on its lower bound, and such a row is basic."""
    for entries in (columns, rows):
        for position, code in enumerate(entries.values):
            if code not in range(len(HIGHS_CODES)):
                raise matcher.refusal(f"{code:g} is not a status of a basis", entries.line(position))
    codes = matcher.columns(columns, omitted=LOWER), matcher.rows(rows, omitted=BASIC)
    return Statuses(*(np.array(HIGHS_CODES)[vector.astype(int)] for vector in codes))
