"""Read CSV, also as spreadsheets save it again: other separators, decimal commas, a title, more columns."""

import csv
from collections.abc import Iterator
from typing import NamedTuple

from agppa_cli.formats.files.refusal import quoted
from agppa_cli.formats.solutions.matching import Entries, Matcher, parse_number
from agppa_cli.formats.solutions.stored import StoredSolution

SEPARATORS = ",;\t|"
HEADER_SEARCH_LINES = 10
MAX_HEADER_LENGTH = 10_000


class Header(NamedTuple):
    line: int
    separator: str
    fields: list[str]


def find_header(lines: list[str]) -> Header | None:
    """The first line with the fields "name" and "value"."""
    for number, line in enumerate(lines[:HEADER_SEARCH_LINES], 1):
        for separator in SEPARATORS:
            fields = [field.strip(' "\t').lower() for field in line[:MAX_HEADER_LENGTH].split(separator)]
            if {"name", "value"} <= set(fields) and not _is_entry(fields):
                return Header(number, separator, fields)
    return None


def implied_header(lines: list[str], matcher: Matcher) -> Header | None:
    """The header that the text format lacks, once a spreadsheet has given it other separators or quotes."""
    first = next(filter(None, map(str.strip, lines)), "")[:MAX_HEADER_LENGTH]
    if not first or matcher.is_column(first.rsplit(None, 1)[0]):
        return None
    for separator in SEPARATORS:
        cells = next(csv.reader([first], delimiter=separator))
        if len(cells) == 2 and matcher.is_column(cells[0]) and parse_number(cells[1].replace(",", ".")) is not None:
            return Header(0, separator, ["name", "value"])
    return None


def _is_entry(fields: list[str]) -> bool:
    """A line of another format, whose name happens to hold both words, ends in a digit."""
    return fields[-1][-1:].isdigit()


def parse_csv(lines: list[str], header: Header, matcher: Matcher) -> StoredSolution:
    decimal_comma = header.separator == ";" and not any(
        "." in record["value"] + record.get("dual", "") for _, record in _records(lines, header, matcher)
    )
    columns, rows = Entries(), Entries()
    for line, record in _records(lines, header, matcher):
        kind = record.get("kind", "column").lower()
        if kind not in ("column", "row"):
            raise matcher.refusal(f"the kind must be column or row, not {quoted(kind)}", line)
        entries, word = (columns, record["value"]) if kind == "column" else (rows, record.get("dual"))
        if word is not None:
            entries.add(record["name"], matcher.number(word.replace(",", ".") if decimal_comma else word, line), line)
    has_duals = bool(rows.names) or not matcher.model.row_names
    return StoredSolution("csv", matcher.columns(columns), matcher.rows(rows) if has_duals else None)


def _records(lines: list[str], header: Header, matcher: Matcher) -> Iterator[tuple[int, dict[str, str]]]:
    """The lines below the header that are not empty, each with its cells by field."""
    reader = csv.reader(lines[header.line :], delimiter=header.separator, skipinitialspace=True)
    width = max(position for position, field in enumerate(header.fields, 1) if field)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            line = header.line + reader.line_num
            if not any(cells):
                continue
            if len(cells) < width or any(cells[len(header.fields) :]):
                raise matcher.refusal(f"it has {len(cells)} fields instead of {width}", line)
            yield line, dict(zip(header.fields, cells, strict=False))
    except csv.Error as error:
        raise matcher.refusal(f"not valid CSV: {error}", header.line + reader.line_num) from None
