"""The ten lines that open a .nl file."""

import re
from typing import NamedTuple

from agppa_cli.formats.files.refusal import Refusal, quoted

HEADER_LINES = 10
LEAST_COUNTS = (3, 2, 2, 2, 2, 2, 2, 2, 3)  # on each line after the first, as the oldest writers have them
COUNT = re.compile(rb"\d{1,18}")
BINARY = (
    "this is a binary .nl file, and agppa reads the text form: in AMPL, in place of `solve;` give "
    "`write gSTUB; shell 'agppa STUB -AMPL'; solution STUB.sol;`"
)


class Header(NamedTuple):
    options: list[bytes]  # the words of the first line, which the .sol file must repeat
    columns: int
    rows: int
    objectives: int
    integers: int
    row_terms: int
    objective_terms: int
    integer_runs: tuple[slice, ...]  # of columns


def parse_header(lines: list[bytes]) -> Header:
    """Its counts of nonlinear parts are not trusted, since JuMP declares every objective nonlinear."""
    if lines and lines[0].startswith(b"b"):
        raise Refusal(1, BINARY)
    if len(lines) < HEADER_LINES:
        raise Refusal(len(lines) or None, "the file ends within the ten lines of a .nl header and may be cut short")
    first, *others = (line.partition(b"#")[0].split() for line in lines)
    for number, (words, least) in enumerate(zip(others, LEAST_COUNTS, strict=True), 2):
        if len(words) < least or not all(map(COUNT.fullmatch, words)):
            raise Refusal(number, f"{quoted(b' '.join(words))} should be {least} or more counts of a .nl header")
    sizes, _, _, nonlinear, _, discrete, terms, _, _ = ([int(word) for word in words] for words in others)
    options = b" ".join(first)[1:].split()
    runs = _integer_runs(sizes[0], nonlinear, discrete)
    return Header(options, sizes[0], sizes[1], sizes[2], sum(discrete), terms[0], terms[1], runs)


def _integer_runs(columns: int, nonlinear: list[int], discrete: list[int]) -> tuple[slice, ...]:
    """The columns come in four groups, each with its integers last.

    They are those that are nonlinear in both rows and objectives, in rows alone, in objectives alone, and the linear.
    """
    in_rows, in_objectives, in_both = (*nonlinear, 0)[:3]
    binary, general, *of_nonlinear = (*discrete, 0, 0, 0)[:5]
    ends = [min(end, columns) for end in (in_both, in_rows, max(in_rows, in_objectives), columns)]
    counts = *of_nonlinear, binary + general
    return tuple(slice(max(end - count, 0), max(end, count)) for end, count in zip(ends, counts, strict=True) if count)
