"""Read a solution file of any format, which is told by its content."""

import io
import itertools
import os
import re
from collections.abc import Callable

from agppa_cli.formats.files.refusal import decode
from agppa_cli.formats.files.source import CHUNK_BYTES, ZIP_MARK, open_source, peek
from agppa_cli.formats.solutions.bases import BAS_START, HIGHS_HEADING, parse_bas
from agppa_cli.formats.solutions.budget import Budget
from agppa_cli.formats.solutions.matching import Matcher
from agppa_cli.formats.solutions.parse_csv import find_header, implied_header, parse_csv
from agppa_cli.formats.solutions.parse_documents import parse_json, parse_npz
from agppa_cli.formats.solutions.parse_highs import is_highs, parse_highs, parse_highs_basis
from agppa_cli.formats.solutions.parse_lists import parse_list
from agppa_cli.formats.solutions.parse_others import GLPK_START, parse_cplex, parse_glpk
from agppa_cli.formats.solutions.report import TITLE
from agppa_cli.formats.solutions.stored import StoredSolution
from agppa_cli.lp.model import Model
from agppa_cli.text import input_label

HEAD_LENGTH = 65536  # characters by which a format is told
JSON_START = re.compile(r'\s*\{\s*("\w+"\s*:|\}\s*$|$)')
# Files that users mistake for a solution, by a line of their head.
MISTAKES = {
    r"^ROWS[ \t]*\n[ \t]*[NLGE]\s": "this is a model, not a solution",
    r"^ *Index\s+Status\s+Lower\s+Upper": "this is HiGHS's pretty style: write style 0, the raw one, instead",
    rf"\A{TITLE}\b": "this is a report, which is rounded for people: write JSON for programs",
    r"^ +No\. +(Row|Column) name +": "this is the printed output of glpsol -o: write it with -w instead",
}


def read_solution(
    path: str | os.PathLike[str], model: Model, *, warn: Callable[[str], None], partial: bool = False
) -> StoredSolution:
    """Read a point or a certificate of ``model`` from ``path``, or from standard input for "-". Raises a FileError.

    ``partial`` asks for a point to start from: unknown names are skipped and missing ones are 0, with a warning.
    """
    name = os.fspath(path)
    matcher = Matcher(input_label(name), model, warn, partial)
    budget = Budget(model, partial)
    with open_source(name, "solution") as source:
        if isinstance(file := source.file, io.BufferedReader) and file.peek().startswith(ZIP_MARK):
            return parse_npz(budget.joined(iter(lambda: file.read(CHUNK_BYTES), b""), is_text=False), budget, matcher)
        head, rest = peek(source.chunks(), HEAD_LENGTH)
        if b"\0" in head[:HEAD_LENGTH]:
            raise matcher.refusal("this is not a solution in any format that agppa reads")
        text = decode(budget.joined(itertools.chain([head], rest), is_text=True))
        return _parse_text(text.replace("\r\n", "\n").replace("\r", "\n"), matcher)


def _parse_text(text: str, matcher: Matcher) -> StoredSolution:
    head = text[:HEAD_LENGTH]
    if not text.strip() and matcher.model.column_names:
        raise matcher.refusal("the file is empty")
    if JSON_START.match(head) or '"format_version":' in head:
        return parse_json(text, matcher)
    for pattern, cause in MISTAKES.items():
        if re.search(pattern, head, re.MULTILINE):
            raise matcher.refusal(cause)
    if "<CPLEXSolution" in head:
        return parse_cplex(text.lstrip(), matcher)
    lines = text.split("\n")
    if GLPK_START.search(head):
        return parse_glpk(lines, matcher)
    if BAS_START.match(head):
        return parse_bas(lines, matcher)
    if head.lstrip().startswith(HIGHS_HEADING):
        return parse_highs_basis(lines, matcher)
    if is_highs(lines):
        return parse_highs(lines, matcher)
    if header := find_header(lines) or implied_header(lines, matcher):
        return parse_csv(lines, header, matcher)
    return parse_list(lines, matcher)
