"""LP text in blocks of whole lines, split into tokens."""

import re

import numpy as np

from agppa_cli.formats.files.refusal import decode, quoted
from agppa_cli.formats.parsing import pages
from agppa_cli.formats.parsing.line_ends import is_utf8
from agppa_kernels.lp_format.events import Event
from agppa_kernels.lp_format.records import END, NUMBER, TOKEN, Block
from agppa_kernels.lp_format.tokens import split_tokens
from agppa_kernels.runtime.intrinsics import GROUP, PADDING
from agppa_kernels.text.numbers import UNSETTLED
from agppa_kernels.text.words import BLANK

# What word processors put in place of plain characters. The two control codes are Windows' dashes, read as Latin-1.
LOOKALIKES = {
    **dict.fromkeys("\xa0\u2007\u202f", "a no-break space; write a plain blank"),
    **dict.fromkeys("\u200b\ufeff", "an invisible character; remove it"),
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\u2015\x96\x97", "a typographic minus or dash; write -"),
    **dict.fromkeys("\u2264\u2266\u2a7d", "a comparison in one character; write <="),
    **dict.fromkeys("\u2265\u2267\u2a7e", "a comparison in one character; write >="),
}
LOOKALIKE = re.compile(f"[{''.join(LOOKALIKES)}]")
SUSPECT_BYTES = re.compile(rb"[\xa0\x96\x97\xe2\xef]")  # each lookalike has one, in either encoding
WORD_START, WORD_REST = re.compile(rb"[^ \t\r\n]*\Z"), re.compile(rb"[^ \t\r\n\\]*")
# Gurobi parts all tokens by blanks, and so allows names such as 2a. It says this among the comments that open a file.
GUROBI_HEADER = re.compile(rb"\s*+(?:\\[^\r\n]*+\s*+)*?\\\W*LP\W+format\W+for\W+model\W+browsing")
WORD_REACH = 60  # bytes before a token that a message may quote


class TokenBlock:
    """The current block of a text. Its arrays are used again for the next."""

    def __init__(self) -> None:
        self.text = b""
        self.utf8 = True  # the text so far is valid UTF-8
        self.first_number = 1
        self.whole_words = False
        self._in_opening_comments = True
        self.count = self.line_count = self.comments = 0
        self.kinds = np.zeros(END, np.int64)  # how many tokens it has of each
        self._allocate(0)

    def _allocate(self, size: int) -> None:
        """For a text of this size. What is never written takes no memory."""
        self._room = size
        log = np.zeros(2 * len(Event), np.int64)
        self.arrays = Block(pages.zeros(size + PADDING, np.uint8), pages.zeros(size + 1, TOKEN), log)
        self._ends = np.empty(size // GROUP + 1, np.uint64)

    @property
    def next_number(self) -> int:
        return self.first_number + self.line_count

    def load(self, text: bytes) -> str | None:
        """Take the next lines. If one has a lookalike, stop before it and say what is wrong with it."""
        cause = None
        if not text.isascii():
            self.utf8 = self.utf8 and is_utf8(text)
            text, cause = _before_lookalike(text)
        self.text = text
        size = len(text)
        self.first_number = self.next_number
        self.whole_words |= self._in_opening_comments and bool(GUROBI_HEADER.match(text))
        if size > self._room:
            self._allocate(size + size // 8)
        buffer, tokens, _ = self.arrays
        buffer[:size] = np.frombuffer(text, np.uint8)
        buffer[size : size + PADDING] = BLANK
        self.kinds.fill(0)
        found = split_tokens(buffer, size, self._ends, tokens, self.kinds, self.whole_words)
        self.count, self.line_count, self.comments, unsettled = found
        self._in_opening_comments &= not self.count
        if unsettled:
            used = tokens[: self.count]
            for index in np.flatnonzero((used["kind"] == NUMBER) & (used["value"] == UNSETTLED)).tolist():
                used["value"][index] = float(self.token(index))
        return cause

    def first_token_from(self, position: int) -> int:
        return int(np.searchsorted(self.arrays.tokens["start"][: self.count], position))

    def field(self, index: int, name: str) -> int:
        return int(self.arrays.tokens[name][index])

    def number(self, index: int) -> int:
        """The number in the file of a token's line."""
        return self.first_number + self.field(index, "line")

    def token(self, index: int, last: int | None = None) -> bytes:
        """The text of a token, or from it to the ``last`` one."""
        return self.text[self.field(index, "start") : self.field(index if last is None else last, "stop")]

    def word(self, index: int) -> bytes:
        """A token with all that touches it."""
        start = self.field(index, "start")
        before = WORD_START.findall(self.text[max(start - WORD_REACH, 0) : start])[0]
        return before + next(WORD_REST.finditer(self.text, start))[0]


def _before_lookalike(text: bytes) -> tuple[bytes, str | None]:
    if SUSPECT_BYTES.search(text):
        position = 0
        for line in text.splitlines(keepends=True):
            code = decode(line.partition(b"\\")[0])
            if found := LOOKALIKE.search(code):
                word = next(word for word in re.split("[ \t\r\n]", code) if found[0] in word)
                return text[:position], f"{quoted(word)} holds U+{ord(found[0]):04X}, {LOOKALIKES[found[0]]}"
            position += len(line)
    return text, None
