"""Netlib's packed form of MPS ("emps"): a table of numbers, the rows and four streams of entries, with checksums."""

import re
from collections.abc import Iterator

import numpy as np

from agppa_cli.formats.files.refusal import Refusal, quoted
from agppa_cli.formats.mps.blocks import Run, empty_lines
from agppa_cli.formats.mps.draft import Draft
from agppa_cli.formats.parsing.line_ends import is_utf8
from agppa_kernels.mps import packed
from agppa_kernels.mps.packed import FAULT, LINE, NAME_START, NAME_STOP, POSITION, TOKEN
from agppa_kernels.runtime.arrays import Idx, Vec
from agppa_kernels.runtime.intrinsics import PADDING
from agppa_kernels.text.words import BLANK, LF

MAX_BYTES = 1 << 30
BLOCK = 71  # lines that a checksum line covers
BATCH = 1 << 14  # entries decoded in one call

FAULTS = {
    packed.CUT_TOKEN: "the token {} is cut by the end of the line",
    packed.NO_SYMBOL: "the token {} holds a character that is no symbol",
    packed.BAD_TOKEN: "the token {} is damaged",
    packed.BAD_ITEM: "the token {} points beyond the table of numbers",
    packed.BAD_ROW: "the token {} points beyond the rows",
    packed.BAD_COLUMN: "the token {} points beyond the columns",
    packed.BAD_TYPE: "the token {} is no bound type",
}
STREAMS = {
    "COLUMNS": packed.COLUMN_STREAM,
    "RHS": packed.ROW_VALUE_STREAM,
    "RANGES": packed.ROW_VALUE_STREAM,
    "BOUNDS": packed.BOUND_STREAM,
}


def read_packed(chunks: Iterator[bytes]) -> Draft:
    """Read the first problem of a packed text."""
    file = _PackedFile(chunks)
    try:
        file.read_parts()
    except Refusal:
        file.verify(complete=False)  # the first damaged line explains any other fault
        file.draft.columns.merge()
        raise
    file.verify(complete=True)
    file.draft.columns.merge()
    file.warn_of_second_problem()
    return file.draft


def _whole_text(chunks: Iterator[bytes]) -> bytearray:
    """The words for the bound types, the file with LF line ends, and padding."""
    text = bytearray(packed.BOUND_TYPES + b"\n")
    for chunk in chunks:
        text += chunk
        if len(text) > MAX_BYTES:
            raise Refusal(None, f"a packed Netlib file is limited to {MAX_BYTES >> 30} GiB; expand it to MPS first")
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    text += b"\n" * (text[-1] != LF) + b" " * PADDING
    return text


class _PackedFile:
    """Lines count from 1 as in the file. The cursor counts the data lines alone, from 0."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self.bytes = _whole_text(chunks)
        self.text = np.frombuffer(self.bytes, np.uint8)
        self.stops = np.flatnonzero(self.text == LF)
        self.starts = np.concatenate([[0], self.stops[:-1] + 1])
        name_line = int(np.searchsorted(self.stops, self.bytes.find(b"\nNAME") + 1))
        self.first_line = name_line + 3
        self.counts = [int(count) for count in (self._line(name_line + 1) + b" " + self._line(name_line + 2)).split()]
        self.draft = Draft()
        self.draft.title = self._line(name_line)[4:].strip()
        self.draft.utf8 = is_utf8(self.bytes)

        numbers = np.arange(self.first_line, self.stops.size)
        numbers = numbers[(numbers - self.first_line) % (BLOCK + 1) != BLOCK]
        extensions = np.flatnonzero(self.text[self.starts[numbers]] == ord(":"))
        self.extension_line = int(numbers[extensions[0]]) if extensions.size else None
        self.numbers = numbers[: extensions[0]] if extensions.size else numbers  # of the data lines
        self.state = np.array([-1, 0, 0, 0, 0, 0, 0], np.int64)
        self.cursor = packed.Cursor(self.text, self.starts[self.numbers], self.stops[self.numbers], self.state)

    def _line(self, number: int) -> bytes:
        return bytes(self.bytes[self.starts[number] : self.stops[number]])

    def _last_line_read(self) -> int:
        return int(self.numbers[self.state[LINE]]) if self.state[LINE] >= 0 else self.first_line - 1

    def read_parts(self) -> None:
        rows, columns, _, entries, _, right_sides, _, ranges, _, bounds, items = self.counts
        # No count can be met that exceeds the size of the file, so none reserves more than that.
        table = np.empty(min(items, self.text.size))
        packed.unpack_table(self.cursor, table)
        self._end_part()
        row_edges = self._read_rows(rows)
        column_edges = np.empty(2 * min(columns, self.numbers.size), np.uint32)
        for section, count in zip(STREAMS, (entries, right_sides, ranges, bounds), strict=True):
            self.state[NAME_START] = self.state[NAME_STOP] = 0
            for done in range(0, count, BATCH):
                self._read_entries(section, min(BATCH, count - done), table, row_edges, column_edges)
            self._end_part()
        if self.extension_line and self.state[LINE] + 1 == self.numbers.size:
            raise self._lack_of_lines()

    def _read_rows(self, count: int) -> Idx:
        first = int(self.state[LINE]) + 1
        if first + count > self.numbers.size:
            self.state[LINE] = self.numbers.size - 1
            raise self._lack_of_lines()
        lines = empty_lines(self.text, count, 2 * count)
        if count:
            packed.unpack_rows(self.cursor, first, lines)
            self.state[LINE] += count
            self.state[POSITION] = self.cursor.stops[self.state[LINE]]
            text_bytes = int(self.state[POSITION] - self.cursor.starts[first])
            self.draft.read("ROWS", Run(lines, 0, count, text_bytes, self.numbers[first:]))
        return lines.edges[: 4 * count]

    def _read_entries(self, section: str, count: int, table: Vec, rows: Idx, columns: Idx) -> None:
        lines = empty_lines(self.text, count, 4 * count)
        at = np.empty(count, np.int64)
        start = self.state[POSITION]
        done = packed.unpack_entries(self.cursor, STREAMS[section], table, rows, columns, lines, at)
        if done:
            self.draft.read(section, Run(lines, 0, done, int(self.state[POSITION] - start), self.numbers[at[:done]]))
        self._raise_fault()

    def _end_part(self) -> None:
        self._raise_fault()
        if self.state[LINE] >= 0 and self.state[POSITION] < (stop := self.cursor.stops[self.state[LINE]]):
            rest = quoted(bytes(self.bytes[self.state[POSITION] : stop]))
            raise Refusal(self._last_line_read(), f"{rest} is more than the counts under NAME allow")

    def _raise_fault(self) -> None:
        if self.state[FAULT] == packed.EARLY_END:
            raise self._lack_of_lines()
        if self.state[FAULT]:
            if self.text[self.cursor.starts[self.state[LINE]]] == BLANK:  # the last checksum line
                raise Refusal(self._last_line_read(), "the data end before the counts under NAME are met")
            token = quoted(bytes(self.bytes[self.state[TOKEN] : self.state[POSITION]]))
            raise Refusal(self._last_line_read(), FAULTS[int(self.state[FAULT])].format(token))

    def _lack_of_lines(self) -> Refusal:
        if self.extension_line:
            extension = quoted(self._line(self.extension_line))
            return Refusal(self.extension_line, f"the extension line {extension} may change the model")
        return Refusal(self.stops.size - 1, "the packed Netlib file ends early and may be cut short")

    def verify(self, complete: bool) -> None:
        """Check the blocks of the lines read so far. Until the data are complete, the last block's end is a guess."""
        end = self._last_line_read() + 1
        values = np.empty(min(end + BLOCK, self.stops.size), np.uint8)
        packed.check_values(self.text, self.starts, self.stops, values)
        symbols = np.frombuffer(packed.SYMBOLS, np.uint8)[values].tobytes()
        for start in range(self.first_line, end, BLOCK + 1):
            check_line = min(start + BLOCK, end) if complete else self._guess_check_line(start)
            if check_line < self.stops.size:
                self._compare(start, symbols[start:check_line], check_line)
            elif complete:
                raise self._lack_of_lines()

    def _guess_check_line(self, start: int) -> int:
        """No data line starts with a blank."""
        blank = np.flatnonzero(self.text[self.starts[start : start + BLOCK + 1]] == BLANK)
        return start + (int(blank[-1]) if blank.size else BLOCK)

    def _compare(self, start: int, expected: bytes, check_line: int) -> None:
        given = self._line(check_line)
        if given == b" " + expected:
            return
        wrong = next((k for k, symbol in enumerate(given[1 : len(expected) + 1]) if symbol != expected[k]), None)
        if wrong is not None and given.startswith(b" "):
            damaged = quoted(self._line(start + wrong))
            raise Refusal(start + wrong, f"{damaged} is damaged: it does not match its checksum on line {check_line}")
        raise Refusal(check_line, f"expected the checksums of lines {start} to {check_line - 1}, not {quoted(given)}")

    def warn_of_second_problem(self) -> None:
        end = int(self.stops[self._last_line_read()])
        if found := [match.start() + 1 for match in re.compile(rb"\nNAME").finditer(self.bytes, end)]:
            line = int(np.searchsorted(self.stops, found[0]))
            text = f"line {line}: the second problem, {quoted(self._line(line)[4:].strip())}, is ignored"
            self.draft.warnings.add("problem", text, len(found))
