"""A linear or quadratic model from the text form of .nl. Rows are named c0, c1, ... and columns v0, v1, ..."""

import itertools
from collections.abc import Iterator

import numpy as np

from agppa_cli.formats.files.refusal import Refusal, quoted
from agppa_cli.formats.nl.expressions import Expressions
from agppa_cli.formats.nl.header import HEADER_LINES, Header, parse_header
from agppa_cli.formats.parsing.limits import Limits
from agppa_cli.formats.parsing.line_ends import whole_lines
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_cli.lp.sparse import Matrix
from agppa_kernels.nl import segments
from agppa_kernels.nl.segments import Draft, Stop, read_segments
from agppa_kernels.nl.tokens import FIELDS, Lines, split_lines
from agppa_kernels.runtime.arrays import Mask
from agppa_kernels.runtime.intrinsics import PADDING
from agppa_kernels.text.numbers import INFINITE

ENTRY_BYTES = 28  # at the peak, when the entries are sorted into columns
MAX_SUFFIXES = 10_000
UNEXPECTED = {  # by the first byte of the line
    ord("F"): "{} declares a function, so the model is nonlinear: use a nonlinear solver such as Ipopt",
    ord("L"): "{} starts a logical constraint, so the model is not a linear program",
    ord("5"): "{} is a complementarity condition, so the model is not a linear program",
}
FAULTS = {
    Stop.UNEXPECTED: "{} is out of place, or a segment has another length than it declares",
    Stop.MALFORMED: "{} has too many or too few numbers, a word that is no number, or an index out of range",
    Stop.TOO_MANY: "{} is one line more than the header declares",
    Stop.INFINITE: "the coefficient or constant in {} is infinite: its size must be below 1e20",
}


def read_nl(chunks: Iterator[bytes], maximize: bool | None) -> tuple[Header, Model, list[str]]:
    """The header, the model and the warnings."""
    reader = _Reader()
    blocks = whole_lines(chunks, lambda: reader.next_number)
    header, rest = _take_header(blocks)
    draft = _empty_draft(header)
    expressions = Expressions(draft)
    reader.next_number += HEADER_LINES
    for text in itertools.chain([rest], blocks):
        reader.read_block(text if text.endswith((b"\n", b"\r")) or not text else text + b"\n", draft, expressions)
    counts = draft.state[
        [segments.LEFT, segments.ROWS_READ, segments.BOUNDS_READ, segments.STORED, segments.COSTS_READ]
    ]
    declared = [0, header.rows, header.columns, header.row_terms, header.objective_terms]
    if counts.tolist() != declared or expressions.is_open:
        raise Refusal(
            reader.next_number - 1, "the file holds other counts than its header declares and may be cut short"
        )
    return header, _model(header, draft, expressions, maximize), _warnings(header)


def _take_header(blocks: Iterator[bytes]) -> tuple[Header, bytes]:
    lines: list[bytes] = []
    while len(lines) < HEADER_LINES and (text := next(blocks, None)):
        lines += text.splitlines(keepends=True)
    return parse_header(lines[:HEADER_LINES]), b"".join(lines[HEADER_LINES:])


def _empty_draft(header: Header) -> Draft:
    rows, columns, entries = header.rows, header.columns, header.row_terms
    names = rows + columns + header.objectives
    Limits().check(2, "the model", max(names, entries), names, ENTRY_BYTES * entries)
    vectors = map(np.zeros, (rows, rows, columns, columns, columns, rows + header.objectives))
    row_lower, row_upper, lower, upper, cost, constant = vectors
    state = np.zeros(segments.MAXIMIZE + 1, np.int64)
    row, column = np.zeros((2, entries), np.int32)
    return Draft(state, row_lower, row_upper, lower, upper, cost, constant, row, column, np.zeros(entries))


class _Reader:
    def __init__(self) -> None:
        self.next_number = 1
        self.suffixes = 0
        self._allocate(0)

    def _allocate(self, size: int) -> None:
        """What is never written takes no memory."""
        starts, self.unsettled = np.empty((2, size + 1), np.uint32)
        letters, counts = np.empty((2, size), np.uint8)
        self.lines = Lines(starts, letters, counts, np.zeros((size, FIELDS)))

    def read_block(self, text: bytes, draft: Draft, expressions: Expressions) -> None:
        if len(text) > self.lines.letters.size:
            self._allocate(len(text) + len(text) // 8)
        lines = self.lines
        padded = np.frombuffer(bytearray(text + b" " * PADDING), np.uint8)
        count, unsettled = split_lines(padded, len(text), lines, self.unsettled)
        for line in self.unsettled[:unsettled].tolist():
            for field, word in enumerate(self._data(text, line)[bool(lines.letters[line]) :].split()[:FIELDS]):
                if abs(lines.numbers[line, field]) == 1:  # as UNSETTLED is
                    lines.numbers[line, field] = float(word.lower().replace(b"d", b"e"))
        line = 0
        while line < count:
            line = self._read_graph(text, line, count, expressions) if expressions.is_open else line
            line, stop = read_segments(lines, line, count, draft)
            if stop in (Stop.GRAPH, Stop.DEFINITION):
                expressions.begin(stop == Stop.DEFINITION, self.next_number + line)
            elif stop:
                self._judge(Stop(stop), self._data(text, line), self.next_number + line)
                line += 1
        self.next_number += count

    def _read_graph(self, text: bytes, line: int, count: int, expressions: Expressions) -> int:
        line, is_malformed = expressions.read(self.lines, line, count)
        if is_malformed:
            raise Refusal(self.next_number + line, FAULTS[Stop.MALFORMED].format(quoted(self._data(text, line))))
        return line

    def _data(self, text: bytes, line: int) -> bytes:
        return text[self.lines.starts[line] : self.lines.starts[line + 1]].partition(b"#")[0].strip(b" \t\r\n")

    def _judge(self, stop: Stop, data: bytes, number: int) -> None:
        if stop != Stop.SUFFIX:
            cause = UNEXPECTED.get(data[0], FAULTS[stop]) if stop == Stop.UNEXPECTED else FAULTS[stop]
            raise Refusal(number, cause.format(quoted(data)))
        if data.split()[-1] in (b"sosno", b"sos") and self.lines.numbers[number - self.next_number, 1]:
            raise Refusal(number, f"{quoted(data)} declares ordered sets (SOS), so the model is not a linear program")
        self.suffixes += 1
        if self.suffixes > MAX_SUFFIXES:
            raise Refusal(number, f"the file is past the limit of {MAX_SUFFIXES:,} suffixes")


def _model(header: Header, draft: Draft, expressions: Expressions, maximize: bool | None) -> Model:
    m = draft.row_lower.size
    n = draft.lower.size
    row, column, value = draft.row, draft.column, draft.value
    if expressions.entries:
        rows, columns, values = zip(*expressions.entries, strict=True)
        row, column = np.append(row, np.array(rows, row.dtype)), np.append(column, np.array(columns, column.dtype))
        value = np.append(value, values)
    A = Matrix.of_entries(row, column, value, (m, n))
    limits = draft.row_lower, draft.row_upper, draft.lower, draft.upper
    for vector in limits:
        vector[np.abs(vector) >= INFINITE] *= np.inf
    for vector in limits[:2]:
        vector -= draft.constant[:m]
    offset = float(draft.constant[m : m + 1].sum())
    maximize = bool(draft.state[segments.MAXIMIZE]) if maximize is None else maximize
    names = Names.numbered("c", m), Names.numbered("v", n)
    return Model(A, draft.cost, *limits, *names, offset, maximize, Q=expressions.Q, integers=_integers(header))


def _integers(header: Header) -> Mask | None:
    is_integer = np.zeros(header.columns, bool)
    for run in header.integer_runs:
        is_integer[run] = True
    return is_integer if header.integers else None


def _warnings(header: Header) -> list[str]:
    warnings = []
    if header.integers:
        warnings.append(f"integer columns ({header.integers:,}) are taken as continuous: this is the LP relaxation")
    if header.objectives > 1:
        warnings.append(f"only the first of {header.objectives:,} objectives counts")
    return warnings
