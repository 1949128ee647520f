"""Read the raw and sparse solution styles of HiGHS."""

import re
from collections.abc import Iterator

from agppa_cli.formats.files.refusal import quoted
from agppa_cli.formats.solutions.bases import HIGHS_HEADING, statuses_of
from agppa_cli.formats.solutions.matching import Entries, Matcher
from agppa_cli.formats.solutions.parse_lists import Line, named_value
from agppa_cli.formats.solutions.stored import StoredSolution
from agppa_cli.lp.basis import Statuses

STATUS_HEADING = "model status"
PRIMAL_HEADING = "# primal solution values"
DUAL_HEADING = "# dual solution values"
HEADING_SEARCH_LINES = 20
COUNT = re.compile(r"#\s*(columns|rows)\s+(-?\d{1,12})(\s+sparse)?", re.IGNORECASE)


def is_highs(lines: list[str]) -> bool:
    return any(_is(line, PRIMAL_HEADING) for line in lines[:HEADING_SEARCH_LINES])


def parse_highs(lines: list[str], matcher: Matcher) -> StoredSolution:
    rest = _numbered(lines)
    status = _read_status(rest, matcher)
    if _is(_next(rest, matcher)[1], "none"):
        if matcher.partial and status:
            return StoredSolution("highs", status=status)
        raise matcher.refusal(f"it holds no point; its status is {quoted(status or 'unknown')}")
    number, line = _next(rest, matcher)
    word, objective = named_value(line, number, matcher)
    if not _is(word, "objective"):
        raise matcher.refusal(f"expected the objective, not {quoted(line)}", number)
    columns, sparse = _read_block(rest, "Columns", matcher)
    x = matcher.columns(columns, omitted=0 if sparse else None)
    duals = None
    if any(_is(line, DUAL_HEADING) for _, line in rest) and not _is(_next(rest, matcher)[1], "none"):
        _read_block(rest, "Columns", matcher)
        duals = matcher.rows(_read_block(rest, "Rows", matcher)[0])
    return StoredSolution("highs", x, duals, objective=objective, status=status, basis=_read_basis(rest, matcher))


def parse_highs_basis(lines: list[str], matcher: Matcher) -> StoredSolution:
    if basis := _read_basis(_numbered(lines), matcher):
        return StoredSolution("highs", basis=basis)
    raise matcher.refusal("it holds no basis")


def _numbered(lines: list[str]) -> Iterator[Line]:
    return ((number, line) for number, line in enumerate(map(str.strip, lines), 1) if line)


def _read_basis(rest: Iterator[Line], matcher: Matcher) -> Statuses | None:
    if not (any(_is(line, HIGHS_HEADING.lower()) for _, line in rest) and _is(next(rest, (0, ""))[1], "valid")):
        return None
    columns, rows = (_read_block(rest, kind, matcher)[0] for kind in ("Columns", "Rows"))
    return statuses_of(columns, rows, matcher.silent())


def _read_status(rest: Iterator[Line], matcher: Matcher) -> str | None:
    """Read up to the primal heading."""
    status = None
    previous = ""
    while not _is(line := _next(rest, matcher)[1], PRIMAL_HEADING):
        if _is(previous, STATUS_HEADING):
            status = line
        previous = line
    return status


def _read_block(rest: Iterator[Line], kind: str, matcher: Matcher) -> tuple[Entries, bool]:
    """A count and that many entries. A count below 1 marks the sparse style, whose entries end in an index."""
    number, line = _next(rest, matcher)
    heading = COUNT.fullmatch(line)
    if not (heading and _is(heading[1], kind.lower())):
        raise matcher.refusal(f"expected '# {kind}' and a count, not {quoted(line)}", number)
    count = int(heading[2])
    entries = Entries()
    for _ in range(abs(count)):
        number, line = _next(rest, matcher)
        entries.add(*named_value(line.rsplit(None, 1)[0] if count < 0 else line, number, matcher), number)
    return entries, count <= 0


def _next(rest: Iterator[Line], matcher: Matcher) -> Line:
    line = next(rest, None)
    if line is None:
        raise matcher.refusal("the file is cut short")
    return line


def _is(line: str, words: str) -> bool:
    return line.lower().split() == words.split()
