"""Follow the sections of an LP text. Headers are taken here, and all between them goes to the kernel."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from agppa_cli.formats.files.refusal import Refusal, quoted
from agppa_cli.formats.lp_format.blocks import TokenBlock
from agppa_cli.formats.lp_format.draft import Draft
from agppa_cli.formats.lp_format.messages import FAULTS, NOT_AN_LP, describe, hints
from agppa_cli.formats.parsing.limits import Limits
from agppa_cli.formats.parsing.line_ends import whole_lines
from agppa_cli.formats.parsing.tables import name_of
from agppa_cli.lp.model import Model
from agppa_kernels.lp_format.events import Event
from agppa_kernels.lp_format.keywords import KEYWORDS, LAZY
from agppa_kernels.lp_format.records import AT_MOST, ENDED, EQUAL, LABEL, NAME, OBJECTIVE, OPENED, SIGNED, START, TERMED
from agppa_kernels.lp_format.sections import read_section

if TYPE_CHECKING:
    from agppa_cli.formats.lp_format.brackets import Bracket

BRACKET_BYTES = 25  # per byte of the quadratic terms, while they are Python objects
MAX_HEADERS = 100_000  # each costs as much as a thousand terms
TOKEN_BYTES = 16  # per byte of a block, if blanks part its tokens
HEADERS = list(KEYWORDS.items())
LAZY_LEVELS = (b"1", b"2", b"3")
SEVERAL_OBJECTIVES = re.compile(rb"[ \t]+multi-objectives[ \t\r\n\\]", re.IGNORECASE)
TITLE = re.compile(rb"\\\*? *Problem(?: name)?: *([^\r\n\\*]*)")
GLPK_CONSTANT = re.compile(rb"\\\* constant term = (\S+) \*\\")


def read_lp(chunks: Iterator[bytes], maximize: bool | None) -> tuple[Model, list[str]]:
    """The model and the warnings of a text whose first word is a sense."""
    draft, utf8 = _Reader().read(chunks)
    return draft.take_model(maximize, utf8), draft.warnings.messages()


class _Reader:
    def __init__(self) -> None:
        self.block = TokenBlock()
        self.draft = Draft()
        self.limits = Limits()
        self.started = False  # the sense has been seen
        self.headers = 0
        self.header = b""  # the latest, as written
        self.header_line = 0
        self.bracket: Bracket | None = None  # of quadratic terms, while it is open

    def read(self, chunks: Iterator[bytes]) -> tuple[Draft, bool]:
        """The draft, and whether its names are in UTF-8."""
        for text in whole_lines(chunks, lambda: self.block.next_number):
            self._read_block(text)
        if self.bracket:
            raise Refusal(self.bracket.line, "the [ here is never closed by ] / 2, and the file may be cut short")
        if self.draft.state["section"] != ENDED:
            raise Refusal(self.block.next_number - 1, "the file ends without End and may be cut short")
        return self.draft, self.block.utf8

    def _read_block(self, text: bytes) -> None:
        block = self.block
        unfinished = not text.endswith((b"\n", b"\r"))
        count, names, held = self.draft.sizes
        self.limits.check(block.next_number, "the model", count, names, held + TOKEN_BYTES * len(text))
        lookalike = block.load(text + b"\n" if unfinished else text)
        if block.comments:
            self._read_comments()
        try:
            self._read_tokens()
        except Refusal as refusal:
            if unfinished and self.draft.state["section"] != ENDED:
                raise Refusal(
                    refusal.line, f"{refusal.cause}; the file ends here and may be cut short before End"
                ) from None
            raise
        if lookalike:
            raise Refusal(block.next_number, lookalike)

    def _read_comments(self) -> None:
        block = self.block
        above_sense = block.field(0, "start") if block.count else len(block.text)
        if not (self.started or self.draft.title) and (title := TITLE.search(block.text, 0, above_sense)):
            self.draft.title = title[1].strip()
        if constant := GLPK_CONSTANT.search(block.text):
            text = f"the objective's constant {quoted(constant[1])} is left out: GLPK has put it in a comment"
            self.draft.warnings.add("constant", text, 0)

    def _read_tokens(self) -> None:
        block = self.block
        draft = self.draft
        self._make_room()
        draft.state["block_line"] = block.first_number
        index = self._read_sense() if block.count and not self.started else 0
        index = self._read_bracket(self.bracket, 0) if self.bracket else index
        while index < block.count:
            if draft.state["section"] == ENDED:
                raise Refusal(
                    block.number(index), f"{quoted(block.word(index))} comes after End, where only comments may"
                )
            index = read_section(block.arrays, index, block.count, draft.states, draft.columns, draft.rows)
            opening = self._take_opening()
            self._report()
            if opening is not None:
                index = self._open_bracket(opening)
            elif index < block.count:
                index = self._start_section(index)

    def _make_room(self) -> None:
        kinds = self.block.kinds.tolist()
        self.draft.make_room(kinds[NAME], kinds[LABEL], sum(kinds[AT_MOST : EQUAL + 1]), len(self.block.text))

    def _take_opening(self) -> int | None:
        """If the kernel has stopped at a [ in the objective, take that fault out of its log and return the token."""
        log = self.block.arrays.log
        place = 2 * Event.QUADRATIC
        if log[place] and self.draft.state["section"] == OBJECTIVE and self.block.token(log[place + 1]) == b"[":
            log[place] = 0
            return int(log[place + 1])
        return None

    def _open_bracket(self, index: int) -> int:
        from agppa_cli.formats.lp_format.brackets import Bracket  # here, so that a linear model does not wait for it

        block = self.block
        state = self.draft.state
        if state["phase"] not in (START, OPENED, SIGNED):
            raise Refusal(
                block.number(index), "the [ of the quadratic terms must follow a sign, with no number between"
            )
        self.bracket = Bracket(float(state["factor"]), block.number(index), block.whole_words)
        state["factor"] = 1.0
        state["phase"] = TERMED
        state["terms"] += 1
        return self._read_bracket(self.bracket, block.field(index, "start"))

    def _read_bracket(self, bracket: "Bracket", position: int) -> int:
        """From this position in the block's text on. Returns the token after the bracket."""
        self.limits.check(bracket.line, "the objective", 0, 0, BRACKET_BYTES * len(bracket.text))
        self._count_header(bracket.line)
        if (end := bracket.take(self.block.text[position:])) is None:
            return self.block.count
        self.draft.add_products(*bracket.terms())
        self._make_room()
        self.bracket = None
        return self.block.first_token_from(position + end)

    def _count_header(self, line: int) -> None:
        self.headers += 1
        if self.headers > MAX_HEADERS:
            raise Refusal(line, f"the file is past the limit of {MAX_HEADERS:,} sections")

    def _read_sense(self) -> int:
        block = self.block
        self.started = True
        self.draft.maximize = block.token(0).lower().startswith(b"max")
        if SEVERAL_OBJECTIVES.match(block.text, block.field(0, "stop")):
            raise Refusal(block.number(0), "'multi-objectives' starts several objectives, and agppa takes one")
        return 1

    def _start_section(self, index: int) -> int:
        """Returns the token after the header."""
        block = self.block
        state = self.draft.state
        keyword, state["section"] = HEADERS[state["keyword"]]
        after = int(state["header_end"])
        self.header = block.token(index, after - 1)
        self.header_line = block.number(index)
        self._count_header(self.header_line)
        may_be_level = keyword == LAZY and not block.field(after, "leads") and block.field(after + 1, "leads")
        return after + bool(may_be_level and block.token(after) in LAZY_LEVELS)

    def _report(self) -> None:
        """Add the doubts in the kernel's log to the warnings, and raise its fault."""
        block = self.block
        log = self.block.arrays.log
        found = sorted((int(log[2 * event + 1]), Event(event)) for event in log[::2].nonzero()[0].tolist())
        for index, event in found:
            if event == Event.NOT_LINEAR:
                raise self._not_linear(index)
            if event in FAULTS:
                raise Refusal(
                    block.number(index), describe(event, block, index) + hints(event, block, index, self.draft.state)
                )
            self.draft.warnings.add(
                event, "" if event in self.draft.warnings else self._first_case(event, index), int(log[2 * event])
            )
        log.fill(0)

    def _first_case(self, event: Event, index: int) -> str:
        row = self._row_with_constant() if event == Event.CONSTANT_ON_LEFT else ""
        return f"line {self.block.number(index)}: {describe(event, self.block, index, row)}"

    def _row_with_constant(self) -> str:
        """The first, by its label if it has one."""
        rows = self.draft.rows
        row = int(self.draft.state["constant_row"]) - 1
        if not rows.labelled[row]:
            return f"row number {row + 1}"
        return f"row {quoted(name_of(rows.labels, int(np.count_nonzero(rows.labelled[:row]))))}"

    def _not_linear(self, index: int) -> Refusal:
        header = self.header.lower()
        kind = (
            "semi-continuous columns"
            if header.startswith(b"semi")
            else "ordered sets (SOS)"
            if header == b"sos"
            else "data"
        )
        first = f"{quoted(self.block.word(index))} on line {self.block.number(index)}"
        return Refusal(
            self.header_line, f"the section {quoted(self.header)} holds {kind}, such as {first}, {NOT_AN_LP}"
        )
