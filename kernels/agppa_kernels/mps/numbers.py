"""The numbers in the lines of an MPS file."""

import math

from agppa_kernels.mps.fields import Lines, span
from agppa_kernels.runtime.arrays import Idx
from agppa_kernels.runtime.intrinsics import signed
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.text.numbers import MINUS, PLUS, UNSETTLED, unsigned_number


@kernel
def parse_numbers(lines: Lines, begin: int, end: int, unsettled: Idx) -> int:
    """Set the value of every word but the first in these lines. Returns how many it lists as ``unsettled``."""
    text = lines.text
    found = 0
    for line in range(begin, end):
        first = signed(lines.first[line])
        for word in range(first + 1, first + lines.counts[line]):
            start, stop = span(lines.edges, word)
            negative = text[start] == MINUS
            start += negative | (text[start] == PLUS)
            size = unsigned_number(text, start, stop) if start < stop else math.nan
            lines.value[word] = size * (1 - 2 * negative)
            if size == UNSETTLED:
                unsettled[found] = word
                found += 1
    return found
