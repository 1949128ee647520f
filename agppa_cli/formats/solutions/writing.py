"""Write a result in any solution format. The code of the less usual formats is imported only when it is needed."""

import re
from collections.abc import Callable, Iterable
from typing import BinaryIO

from agppa_cli.errors import FileError
from agppa_cli.formats.solutions import tables
from agppa_cli.formats.solutions.spelling import PRINTABLE_ASCII
from agppa_cli.formats.solutions.times import RunTimes
from agppa_cli.lp.conflict import Conflict
from agppa_cli.lp.mending import Repair
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_cli.solver.result import Result
from agppa_cli.text import printable
from agppa_kernels.runtime import loading

TABLES = {"text": tables.text, "values": tables.values, "csv": tables.csv, "sol": tables.sol, "highs": tables.highs}
WITHOUT_POINT = ("json", "report", "brief")  # they can hold a result that has none
WITH_RANGES = (*WITHOUT_POINT, "npz")  # more fields in the others would break the programs that read them
COMMENT_LINE = re.compile(rb"^#.*", re.MULTILINE)


def holds_result(format: str, result: Result) -> bool:
    """Whether ``format`` writes anything for ``result``. Only JSON and the report do without a point."""
    return format in WITHOUT_POINT or (result.vertex if format == "bas" else result.solution is not None)


def lost_ranges(format: str | None) -> str:
    """The warning for a format that is not one of WITH_RANGES. None stands for the table on a terminal."""
    place = f"the {format} format" if format else "the table on the terminal"
    return f"{place} has no place for ranges: choose the format report, json or npz to get them"


def check_format(format: str, model: Model) -> None:
    """Raise a FileError if ``format`` cannot hold the model's names. Call it before solving, so that no work is lost.

    Other programs read the sol, highs and bas formats, so names stand there as they are, and end at the first blank.
    """
    if format in ("sol", "highs", "bas"):
        _require_words(format, "column", model.column_names)
    if format in ("highs", "bas"):
        _require_words(format, "row", model.row_names)
    if format == "sol" and b"#" in (packed := model.column_names.packed) and (line := COMMENT_LINE.search(packed)):
        raise _unfit(format, "column", line[0].decode(), "would start a comment")


def write_solution(
    stream: BinaryIO,
    format: str,
    model: Model,
    result: Result,
    times: Callable[[], RunTimes],
    conflict: Conflict | None = None,
    repair: Repair | None = None,
) -> None:
    """Write ``result`` if the format holds it. Only JSON calls ``times``, once, when all the rest is written."""
    chunks: Iterable[bytes] = ()
    if format == "json":
        with loading.timed():  # imports count as start-up
            from agppa_cli.formats.solutions.documents import json_document

        chunks = json_document(model, result, times, conflict, repair)
    elif format in ("report", "brief"):
        from agppa_cli.formats.solutions.report import report

        chunks = report(model, result, conflict, repair, is_brief=format == "brief")
    elif result.solution and format == "npz":
        from agppa_cli.formats.solutions.documents import write_npz

        write_npz(stream, model, result.solution, result.status)
    elif result.solution and holds_result(format, result):
        check_format(format, model)
        chunks = _table(format)(model, result.solution, result.status)
    for chunk in chunks:
        stream.write(chunk)


def _table(format: str) -> Callable[..., Iterable[bytes]]:
    if format == "bas":
        from agppa_cli.formats.solutions.bases import bas

        return bas
    return TABLES[format]


def _require_words(format: str, kind: str, names: Names) -> None:
    if b" " in names.packed or names.packed.translate(None, PRINTABLE_ASCII):
        for name in names:
            if " " in name or not name.isprintable():
                raise _unfit(format, kind, name, "has a blank" if " " in name else "has an unprintable character")


def _unfit(format: str, kind: str, name: str, cause: str) -> FileError:
    return FileError(
        f"the {format} format cannot hold the {kind} name '{printable(name)}', which {cause}: "
        "write text, csv, json or npz instead"
    )
