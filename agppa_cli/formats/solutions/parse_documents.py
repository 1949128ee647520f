"""Read the JSON and npz formats."""

import io
import json
import math
import zipfile
from typing import Any, get_args

import numpy as np

from agppa_cli.formats.files.refusal import Refusal, quoted
from agppa_cli.formats.solutions.bases import HIGHS_CODES, statuses_of
from agppa_cli.formats.solutions.budget import OBJECT_BYTES, Budget
from agppa_cli.formats.solutions.documents import FORMAT_VERSION
from agppa_cli.formats.solutions.matching import Entries, Matcher
from agppa_cli.formats.solutions.parse_others import parse_gurobi
from agppa_cli.formats.solutions.stored import StoredSolution
from agppa_cli.lp.basis import STATUSES, Statuses
from agppa_cli.lp.certificates import ROW_KINDS, Certificate, Kind

# Where each format keeps the names and numbers of the columns, and those of the rows.
VECTOR_FIELDS = {
    "json": (("columns.names", "columns.values"), ("rows.names", "rows.duals")),
    "npz": (("column_names", "x"), ("row_names", "duals")),
}
BASIS_FIELDS = {"json": ("columns.basis", "rows.basis"), "npz": ("column_basis", "row_basis")}
NPZ_FIELDS = (
    "format_version",
    "status",
    "sense",
    "objective",
    "column_names",
    "x",
    "row_names",
    "duals",
    *BASIS_FIELDS["npz"],
)
WITHOUT_OPTIMUM = ("infeasible", "unbounded", "infeasible_or_unbounded")
MAXIMIZES = {"minimize": False, "maximize": True}


def parse_json(text: str, matcher: Matcher) -> StoredSolution:
    try:
        document = json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise matcher.refusal(f"not valid JSON: {error.msg[:1].lower()}{error.msg[1:]}", error.lineno) from None
    except RecursionError:
        raise matcher.refusal("not a solution: its JSON is nested too deeply") from None
    if isinstance(document, dict) and "SolutionInfo" in document:
        return parse_gurobi(document, matcher)
    return _stored("json", document, matcher)


def parse_npz(data: bytes, budget: Budget, matcher: Matcher) -> StoredSolution:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            present = (key for key in NPZ_FIELDS if f"{key}.npy" in archive.namelist())
            document = {key: _member(archive, f"{key}.npy", budget) for key in present}
    except (MemoryError, Refusal):
        raise
    except Exception as error:  # zipfile, zlib and NumPy's header parser have many ways to fail
        raise matcher.refusal(f"the npz archive is damaged: {quoted(str(error))}") from None
    return _stored("npz", document, matcher)


def _member(archive: zipfile.ZipFile, name: str, budget: Budget) -> Any:
    """An array as lists. Its size is known from the archive before it is unpacked."""
    budget.spend(archive.getinfo(name).file_size)
    with archive.open(name) as member:
        array = np.lib.format.read_array(member, allow_pickle=False)
    budget.spend(OBJECT_BYTES * math.prod(max(length, 1) for length in array.shape))
    return array.tolist()


def _stored(format: str, document: dict[str, Any], matcher: Matcher) -> StoredSolution:
    version = _field(document, "format_version", (int, float), matcher)
    if version is not None and version != FORMAT_VERSION:
        raise matcher.refusal(f"its format_version is {version:g}, and this agppa reads {FORMAT_VERSION}: upgrade it")
    column_fields, row_fields = VECTOR_FIELDS[format]
    columns, rows = _entries(document, *column_fields, matcher), _entries(document, *row_fields, matcher)
    certificate = None if matcher.partial else _certificate(document, column_fields[0], row_fields[0], matcher)
    status = _field(document, "status", (str,), matcher)
    if columns is None and certificate is None and not (matcher.partial and status in WITHOUT_OPTIMUM):
        cause = f"its status is {quoted(status)}" if status else f"it has no field {column_fields[1]}"
        raise matcher.refusal(f"it holds no point; {cause}")
    return StoredSolution(
        format,
        x=matcher.columns(columns) if columns else None,
        duals=matcher.rows(rows) if rows else None,
        certificate=certificate,
        objective=_field(document, "objective", (int, float), matcher),
        status=status,
        maximize=MAXIMIZES.get(_field(document, "sense", (str,), matcher)),
        basis=_basis(format, document, columns, rows, matcher) if columns and rows else None,
    )


def _basis(format: str, document: dict[str, Any], columns: Entries, rows: Entries, matcher: Matcher) -> Statuses | None:
    coded = []
    for field, named in zip(BASIS_FIELDS[format], (columns, rows), strict=True):
        if (statuses := _field(document, field, (list,), matcher)) is None:
            return None
        if len(statuses) != len(named.names) or not all(status in STATUSES for status in statuses):
            raise matcher.refusal(f"{field} must hold one of {', '.join(STATUSES)} for each name")
        coded.append(Entries(named.names, [HIGHS_CODES.index(status) for status in statuses]))
    return statuses_of(coded[0], coded[1], matcher.silent())


def _certificate(document: dict[str, Any], column_names: str, row_names: str, matcher: Matcher) -> Certificate | None:
    if document.get("certificate") is None:
        return None
    kind = _field(document, "certificate.kind", (str,), matcher)
    if kind not in get_args(Kind):
        raise matcher.refusal(f"certificate.kind must be one of {', '.join(get_args(Kind))}, not {quoted(str(kind))}")
    names, place = (row_names, matcher.rows) if kind in ROW_KINDS else (column_names, matcher.columns)
    entries = _entries(document, names, "certificate.vector", matcher)
    if entries is None:
        raise matcher.refusal("it has no field certificate.vector")
    return Certificate(kind, place(entries))


def _entries(document: dict[str, Any], names_field: str, values_field: str, matcher: Matcher) -> Entries | None:
    values = _field(document, values_field, (list,), matcher)
    if values is None:
        return None
    names = _field(document, names_field, (list,), matcher)
    if names is None or not set(map(type, names)) <= {str}:
        raise matcher.refusal(f"{names_field} must be a list of strings")
    if len(names) != len(values):
        raise matcher.refusal(f"{names_field} has {len(names):,} entries but {values_field} has {len(values):,}")
    if not (set(map(type, values)) <= {int, float} and all(map(math.isfinite, values))):
        position = next(position for position, value in enumerate(values) if not _is_finite(value))
        raise matcher.refusal(f"{values_field}[{position}] is {quoted(str(values[position]))}, not a finite number")
    return Entries(names, values)


def _is_finite(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value)


def _field(document: dict[str, Any], path: str, types: tuple[type, ...], matcher: Matcher) -> Any:
    """The value at a dotted ``path``, or None if there is none."""
    value: Any = document
    for key in path.split("."):
        value = value.get(key) if isinstance(value, dict) else None
    if value is not None and type(value) not in types:
        wanted = "a string" if str in types else "a list" if list in types else "a number"
        raise matcher.refusal(f"{path} must be {wanted}, not {quoted(str(value))}")
    return value
