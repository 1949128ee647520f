"""Text in blocks of whole lines, split into words."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from agppa_cli.formats.files.refusal import Refusal, quoted, unknown_section
from agppa_cli.formats.parsing.line_ends import is_utf8, whole_lines
from agppa_kernels.mps.fields import Lines, split_lines
from agppa_kernels.mps.fixed import MAX_WORDS, blank_margin, cut_fields
from agppa_kernels.mps.numbers import parse_numbers
from agppa_kernels.runtime.arrays import Bytes, Int64
from agppa_kernels.runtime.intrinsics import PADDING
from agppa_kernels.text.names import NameTable
from agppa_kernels.text.words import BLANK

FIXED_FIELDS = "2-3, 5-12, 15-22, 25-36, 40-47 and 50-61"


def empty_lines(text: Bytes, lines: int, words: int) -> Lines:
    """Room for so many lines and words. What is never written takes no memory."""
    first, count = np.empty(lines + 1, np.uint32), np.empty(lines + 1, np.uint32)
    return Lines(text, np.empty(2 * words + PADDING, np.uint32), first, count, np.empty(words))


@dataclass
class Run:
    """Adjacent data lines of one section: lines[begin:end]."""

    lines: Lines
    begin: int
    end: int
    text_bytes: int  # at least the length of all its words
    numbering: int | Int64  # the number in the file of line 0, or of each line

    @property
    def word_count(self) -> int:
        last = self.end - 1
        return int(self.lines.first[last] + self.lines.counts[last] - self.lines.first[self.begin])

    def word(self, word: int) -> bytes:
        return self.lines.text[self.lines.edges[2 * word] : self.lines.edges[2 * word + 1]].tobytes()

    def line_of(self, word: int) -> int:
        return self.begin + int(np.searchsorted(self.lines.first[self.begin : self.end], word, "right")) - 1

    def number(self, line: Any) -> Any:
        """The number in the file of a line, or of an array of lines."""
        return self.numbering + line if isinstance(self.numbering, int) else self.numbering[line]


def _with_values(run: Run) -> Run:
    unsettled = np.empty(run.word_count, np.uint32)
    for word in unsettled[: parse_numbers(run.lines, run.begin, run.end, unsettled)].tolist():
        run.lines.value[word] = float(run.word(word).lower().replace(b"d", b"e"))
    return run


class Block:
    """The current block of a text. Its arrays are used again for the next."""

    def __init__(self, fixed: bool) -> None:
        self.fixed = fixed
        self.utf8 = True  # the text so far is valid UTF-8
        self.ascii = True  # this block is
        self.unfinished = False  # this block is a last line without a line end
        self.first_number = 1
        self.size = self.line_count = 0
        self.headers: list[int] = []  # lines that may start a section
        self._allocate(0)

    def _allocate(self, size: int) -> None:
        self.lines = empty_lines(np.empty(size + PADDING, np.uint8), size, size // 2)
        self.starts = np.empty(size + 1, np.uint32)
        self._headers = np.empty(size // 2, np.uint32)

    def each(self, chunks: Iterator[bytes]) -> Iterator[None]:
        """Move through the text."""
        for text in whole_lines(chunks, lambda: self.first_number + self.line_count):
            self.unfinished = not text.endswith((b"\n", b"\r"))
            self._load(text + b"\n" if self.unfinished else text)
            yield

    def _load(self, text: bytes) -> None:
        self.first_number += self.line_count
        self.size = len(text)
        self.ascii = text.isascii()
        self.utf8 = self.utf8 and (self.ascii or is_utf8(text))
        if self.size + PADDING > self.lines.text.size:
            self._allocate(self.size + self.size // 8)
        buffer, edges, first, count, _ = self.lines
        buffer[: self.size] = np.frombuffer(text, np.uint8)
        buffer[self.size : self.size + PADDING] = BLANK
        if self.fixed:
            blank_margin(buffer, self.size, self.utf8 and not self.ascii)
        self.line_count, found = split_lines(buffer, self.size, edges, first, count, self.starts, self._headers)
        self.headers = self._headers[:found].tolist()

    def text(self, begin: int, end: int) -> bytes:
        return self.lines.text[self.starts[begin] : self.starts[end]].tobytes()

    def filled_lines(self, begin: int, end: int) -> Int64:
        """Those that are neither blank nor comments."""
        return begin + np.flatnonzero(self.lines.counts[begin:end])

    def runs(self, begin: int, end: int, layout: int, rows: NameTable) -> Iterator[Run]:
        """These lines as words or as fixed fields: all of them, or those before one that is then refused."""
        if not self.fixed:
            yield _with_values(Run(self.lines, begin, end, self.size, self.first_number))
            return
        fields = empty_lines(self.lines.text, end, MAX_WORDS * (end - begin))
        multibyte = self.utf8 and not self.ascii
        stop, position = cut_fields(self.lines, self.starts, begin, end, layout, multibyte, rows, fields)
        if stop > begin:
            yield _with_values(Run(fields, begin, stop, self.size, self.first_number))
        if stop < end:
            text = self.text(stop, stop + 1).replace(b"\t", b" ")
            offset = position - int(self.starts[stop])
            word = text[text.rfind(b" ", 0, offset) + 1 :].rstrip(b"\r\n").partition(b" ")[0]
            cause = f"{quoted(word)} lies outside the fields of fixed form, columns {FIXED_FIELDS}"
            lone = self.lines.counts[stop] == 1 and offset == 0
            raise Refusal(self.first_number + stop, unknown_section(word) if lone else cause)
