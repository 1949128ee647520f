"""Follow the sections of an MPS text. Headers are read here, and data lines go to the draft in runs."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from agppa_cli.formats.files.refusal import Refusal, Unreadable, quoted, unknown_section
from agppa_cli.formats.mps.blocks import Block
from agppa_cli.formats.mps.draft import LAYOUTS, Draft
from agppa_cli.formats.recognition import LP_SOLVE_REMEDY
from agppa_kernels.mps.fields import KEYWORDS, KEYWORDS_WITH_ARGUMENTS, QUADRATIC_SECTIONS, REFUSED_SECTIONS

MAX_LINES_BEFORE_ROWS = 10_000  # comments and blank lines aside
SENSES = {b"MAX": True, b"MAXIMIZE": True, b"MIN": False, b"MINIMIZE": False}
SETTINGS = {"OBJSENSE": "MAX or MIN", "OBJNAME": "a row's name"}  # sections that hold one value
NO_SECTION, QUADRATIC_ROW = "", "QSECTION of a row"

FIRST_WORD = re.compile(rb"([ \t]*)([^ \t]+)[ \t]*(.*)")
COMMENT = re.compile(rb"[ \t]\$")
WRITER_COMMENTS = {
    "glpk": re.compile(rb"(?:^|[\r\n])\* Problem:"),
    "pulp maximises": re.compile(rb"(?:^|[\r\n])\*SENSE:Maximize", re.IGNORECASE),
    "lp_solve maximises": re.compile(rb"(?:^|[\r\n])\*<meta origsense='MAX'>"),
}


class Line(NamedTuple):
    number: int
    indented: bool
    word: bytes  # the first
    rest: bytes
    text: bytes  # both


def read_text(chunks: Iterator[bytes], fixed: bool) -> Draft:
    """Read the whole text in one form."""
    reader = _Reader(fixed)
    try:
        for _ in reader.block.each(chunks):
            reader.read_block()
        reader.finish()
    except Unreadable:
        raise
    except Refusal:
        reader.draft.columns.merge()  # which may find a fault on an earlier line
        raise
    reader.draft.columns.merge()
    return reader.draft


def _value(text: bytes) -> bytes:
    """The text before any $ comment."""
    return COMMENT.split(text, maxsplit=1)[0].rstrip(b" \t")


class _Reader:
    def __init__(self, fixed: bool) -> None:
        self.block = Block(fixed)
        self.draft = Draft()
        self.section = NO_SECTION
        self.section_line = 0
        self.started = self.ended = self.named = False  # ROWS, ENDATA and NAME have been seen
        self.lines_before_rows = 0
        self.stray: list[Line] = []  # text before ROWS that is a title if NAME follows
        self.early_refusal: Refusal | None = None  # stands only if this is an MPS file at all
        self.objective_line = 0

    def read_block(self) -> None:
        block = self.block
        begin = 0 if self.started else self._read_preamble()
        try:
            for index in block.headers:
                if index >= begin and (keyword := self._keyword(line := self._line(index))):
                    self._read_data(begin, index)
                    self._start_section(keyword, line)
                    begin = index + 1
            self._read_data(begin, block.line_count)
        except Refusal as refusal:
            if block.unfinished and not self.ended:
                cause = f"{refusal.cause}; the file ends here without ENDATA and may be cut short"
                raise Refusal(refusal.line, cause, refusal.reached) from None
            raise

    def finish(self) -> None:
        draft = self.draft
        last = self.block.first_number + self.block.line_count - 1
        if not self.started:
            raise self._not_mps()
        if not self.ended:
            raise Refusal(last, "the file ends without ENDATA and may be cut short", last + 1)
        if draft.objective_name is not None:
            name = quoted(draft.objective_name)
            objective = draft.objective()
            if objective < 0:
                raise Refusal(self.objective_line, f"OBJNAME names {name}, but there is no such N row", last + 1)
            if "RHS" in draft.row_values and math.isinf(draft.row_values["RHS"].value[objective]):
                raise Refusal(self.objective_line, f"OBJNAME names {name}, whose RHS is infinite", last + 1)
        draft.utf8 = self.block.utf8

    def _not_mps(self) -> Refusal:
        if not self.lines_before_rows:
            return Refusal(None, "not an MPS or LP file: it is empty, or holds only comments")
        extent = f" in its first {MAX_LINES_BEFORE_ROWS:,} lines" * (self.lines_before_rows > MAX_LINES_BEFORE_ROWS)
        cause = f"not an MPS or LP file: it has no ROWS section{extent}"
        text = [line for line in self.stray if not line.text.startswith(b"\\")]
        if text:
            cause += (
                f", and it starts on line {text[0].number} with {quoted(text[0].word)}, not with Minimize or Maximize"
            )
        if any(line.text.endswith(b";") for line in text):
            cause += f"; lines end in ; in lp_solve's own language, and {LP_SOLVE_REMEDY}"
        return Refusal(None, cause)

    def _line(self, index: int) -> Line:
        text = self.block.text(index, index + 1).rstrip(b" \t\r\n")
        indent, word, rest = FIRST_WORD.findall(text)[0]
        return Line(self.block.first_number + index, bool(indent), word, rest, text[len(indent) :])

    def _keyword(self, line: Line) -> str | None:
        """The section that this line starts, if it is a header."""
        keyword = line.word.upper().decode("latin-1")
        is_header = (
            not line.rest
            or (keyword in ("NAME", "OBJSENSE") and not self.started)
            or (keyword == "OBJSENSE" and _value(line.rest).upper() in SENSES)
            or (keyword in KEYWORDS_WITH_ARGUMENTS and not line.indented)
        )
        return keyword if is_header and keyword in KEYWORDS else None

    def _read_preamble(self) -> int:
        """Read up to and including the ROWS header. Returns the next line of the block."""
        block = self.block
        end = self.block.line_count
        for index in map(int, block.filled_lines(0, end)):
            self.lines_before_rows += 1
            if self.lines_before_rows > MAX_LINES_BEFORE_ROWS:
                raise self._not_mps()
            try:
                self._read_early_line(self._line(index))
            except Refusal as refusal:
                self.early_refusal = self.early_refusal or refusal
                self.section = NO_SECTION
            if self.started:
                end = index + 1
                self._close_preamble()
                break
        text = block.text(0, end)
        self.draft.comments |= {name for name, comment in WRITER_COMMENTS.items() if comment.search(text)}
        return end

    def _read_early_line(self, line: Line) -> None:
        keyword = self._keyword(line)
        if keyword == "NAME":
            self._skip_stray_text(above="NAME")
            self.named = True
            self.draft.title = line.rest
        self.started = keyword == "ROWS"
        if keyword in ("NAME", "ROWS", *SETTINGS, *REFUSED_SECTIONS):
            self._start_section(keyword, line)
        elif self.section in SETTINGS or self.section in REFUSED_SECTIONS:
            self._read_other_line(line)
        else:
            self.stray.append(line)

    def _close_preamble(self) -> None:
        """With no NAME, text is still a title, unless it looks like a misspelt section."""
        refusals = [self.early_refusal] if self.early_refusal else []
        for line in self.stray:
            if self._keyword(line):
                refusals.append(Refusal(line.number, f"the section {quoted(line.word)} must come after ROWS"))
            elif self.named or not line.rest or line.rest.upper() in SENSES:
                refusals.append(Refusal(line.number, f"{unknown_section(line.text)} before ROWS"))
        if refusals:
            raise min(refusals, key=lambda refusal: refusal.reached)
        self._skip_stray_text(above="ROWS")

    def _skip_stray_text(self, above: str) -> None:
        for line in self.stray:
            text = f"line {line.number}: the text {quoted(line.text)} above {above} is skipped"
            self.draft.warnings.add("title", text)
        self.stray.clear()

    def _start_section(self, keyword: str, line: Line) -> None:
        if self.section in SETTINGS:
            raise Refusal(self.section_line, f"{self.section} is not followed by {SETTINGS[self.section]}")
        # Old writers put the quadratic part after ENDATA, with an ENDATA of its own.
        self.ended = keyword == "ENDATA" or (self.ended and keyword not in QUADRATIC_SECTIONS)
        if keyword == "QSECTION" and (row := _value(b" " + line.rest).strip()) and not self.draft.is_objective(row):
            keyword = QUADRATIC_ROW
        ignored = keyword == "NAME" or (self.ended and keyword not in REFUSED_SECTIONS)
        self.section = NO_SECTION if ignored else keyword
        self.section_line = line.number
        if self.section in SETTINGS and line.rest:
            self._read_setting(line.number, _value(line.rest))

    def _read_data(self, begin: int, end: int) -> None:
        block = self.block
        if not block.lines.counts[begin:end].any() or (self.ended and self.section == NO_SECTION):
            return
        if self.section in LAYOUTS:
            for run in block.runs(begin, end, LAYOUTS[self.section], self.draft.rows):
                self.draft.read(self.section, run)
        else:
            for index in block.filled_lines(begin, end):
                self._read_other_line(self._line(int(index)))

    def _read_other_line(self, line: Line) -> None:
        if self.section in SETTINGS:
            self._read_setting(line.number, _value(line.text))
        elif self.section in ("QCMATRIX", QUADRATIC_ROW):
            cause = f"the section {self.section} holds a quadratic constraint, and only the objective may be quadratic"
            raise Refusal(self.section_line, cause, line.number)
        elif self.section in REFUSED_SECTIONS:
            cause = f"the section {self.section} holds data, so the model is not a linear program"
            raise Refusal(self.section_line, cause, line.number)
        else:
            cause = f"{quoted(line.text)} belongs to no section" if line.rest else unknown_section(line.word)
            raise Refusal(line.number, cause)

    def _read_setting(self, number: int, value: bytes) -> None:
        draft = self.draft
        section = self.section
        self.section = NO_SECTION
        if section == "OBJNAME":
            contradicts = draft.objective_name not in (None, value)
            draft.objective_name = value
            self.objective_line = number
        elif value.upper() in SENSES:
            contradicts = draft.maximize not in (None, SENSES[value.upper()])
            draft.maximize = SENSES[value.upper()]
        else:
            raise Refusal(number, f"unknown OBJSENSE {quoted(value)}: expected MAX, MAXIMIZE, MIN or MINIMIZE")
        if contradicts:
            raise Refusal(number, f"{section} {quoted(value)} contradicts an earlier {section}")
