"""Read the formats that list columns only: text, bare values, Gurobi-style and MIPLIB."""

import re
from collections.abc import Iterator

import numpy as np

from agppa_cli.formats.files.refusal import quoted
from agppa_cli.formats.solutions.matching import Entries, Matcher, parse_number
from agppa_cli.formats.solutions.stored import StoredSolution

STATED = re.compile(r"#\s*(objective value|status)\s*=\s*(\S+)", re.IGNORECASE)
MAX_TITLE_LINES = 3

Line = tuple[int, str]  # its number and its text


def parse_list(lines: list[str], matcher: Matcher) -> StoredSolution:
    stated: dict[str, Line] = {}
    data = _below_title(list(_data_lines(lines, stated, matcher)), matcher)
    first_name = data[0][1].rsplit(None, 1)[0] if data else ""
    marker = "" if matcher.is_column(first_name) else first_name.lower()
    if marker == "=infeas=" and matcher.partial:
        return StoredSolution("miplib", status="infeasible")
    if marker == "=infeas=":
        raise matcher.refusal("it claims that the model is infeasible, and holds neither a point nor a proof")
    if marker == "=obj=":
        return _miplib(data, matcher)
    if data and parse_number(data[0][1]) is not None:
        return _bare_values(data, matcher)
    x = matcher.columns(_pairs(data, matcher))
    objective = stated.get("objective value")
    status = stated.get("status")
    return StoredSolution(
        "text" if data and "\t" in data[0][1] and not stated else "sol",
        x,
        objective=matcher.number(objective[1], objective[0]) if objective else None,
        status=status[1] if status else None,
    )


def _data_lines(lines: list[str], stated: dict[str, Line], matcher: Matcher) -> Iterator[Line]:
    """The lines that are neither empty nor comments. What the comments state goes into ``stated``."""
    hashed = matcher.columns_starting("#")
    for number, line in enumerate(map(str.strip, lines), 1):
        if line.startswith("#") and line.rsplit(None, 1)[0] not in hashed:
            if match := STATED.match(line):
                stated[match[1].lower()] = number, match[2]
        elif line:
            yield number, line


def _below_title(data: list[Line], matcher: Matcher) -> list[Line]:
    """Skip leading lines that cannot be entries, if one follows that is."""
    for position, (_, line) in enumerate(data[: MAX_TITLE_LINES + 1]):
        words = line.split()
        named = matcher.is_column(words[0]) or matcher.is_column(line.rsplit(None, 1)[0])
        if named or words[0].startswith("=") or parse_number(words[-1].replace(",", "")) is not None:
            for number, title in data[:position]:
                matcher.warn(f"{matcher.label}, line {number}: skipped the title {quoted(title)}")
            return data[position:]
    return data


def _miplib(data: list[Line], matcher: Matcher) -> StoredSolution:
    objective = _pairs(data[:1], matcher).values[0]
    return StoredSolution("miplib", matcher.columns(_pairs(data[1:], matcher), omitted=0), objective=objective)


def _bare_values(data: list[Line], matcher: Matcher) -> StoredSolution:
    x = np.array([matcher.number(line, number) for number, line in data])
    if x.size != (wanted := matcher.model.c.size):
        raise matcher.refusal(f"it has {x.size:,} values without names, but the model has {wanted:,} columns")
    return StoredSolution("values", x)


def _pairs(data: list[Line], matcher: Matcher) -> Entries:
    entries = Entries()
    for number, line in data:
        entries.add(*named_value(line, number, matcher), number)
    return entries


def named_value(line: str, number: int, matcher: Matcher) -> tuple[str, float]:
    """The value is the last word, so that a name can hold blanks."""
    words = line.rsplit(None, 1)
    if len(words) != 2:
        raise matcher.refusal(f"expected a name and a value, not {quoted(line)}", number)
    return words[0].strip(), matcher.number(words[1], number)
