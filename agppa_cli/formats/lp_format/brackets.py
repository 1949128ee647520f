"""One bracket of quadratic terms in the objective, from its [ to the / 2 after its ]. It may span blocks of text."""

import re
from typing import NamedTuple

import numpy as np

from agppa_cli.formats.files.refusal import Refusal, quoted
from agppa_kernels.runtime.arrays import Vec
from agppa_kernels.text.numbers import INFINITE

NUMBER = rb"(?:\d++\.?+\d*+|\.\d++)(?:[eE][+-]?+\d++)?+"
TWO = rb"2(?:\.0*+)?+(?![\w.])"
NAME = rb"(?![\d.,/\[\]])(?:[^\s+\-*^<>=:(\[\0\x1b]++|\([^\s()]*+\)|\[[^\s\[\]]*+\]|[(\[])++"
# Its groups are the signs, the factor, the first name, and the second unless it is a square.
TERM_OF = rb"((?:\s*+[+-])++|\A)\s*+(?:(%b)%b\s*+\*?+\s*+)?(%b)\s*+(?:\^\s*+%b|\*\s*+(%b))"
TERM = re.compile(TERM_OF % (NUMBER, b"", NAME, TWO, NAME) + rb"|(\S++)")  # the last group is a word that does not fit
WORD_TERM = re.compile(TERM_OF % (NUMBER, rb"(?=\s)", rb"[^\s*^]++", TWO, rb"[^\s*^]++") + rb"|(\S++)")  # Gurobi's
COMMENT, LINE_END = re.compile(rb"\\[^\r\n]*+"), re.compile(rb"\r\n?|\n")
HALF, HALF_SO_FAR = re.compile(rb"\s*+/\s*+" + TWO), re.compile(rb"\s*+/?\s*+")
NO_HALF = "the bracket of an objective must be followed by / 2, because readers disagree on what it means without"


class QuadraticTerms(NamedTuple):
    """The sum of values[k] names[2k] names[2k + 1]."""

    names: list[bytes]
    values: Vec


class Bracket:
    def __init__(self, sign: float, line: int, whole_words: bool) -> None:
        self._sign = sign
        self.line = line
        self._term = WORD_TERM if whole_words else TERM
        self.text = bytearray()  # from the [ on, with blanks for comments
        self._depth = 0
        self._close = 0

    def take(self, text: bytes) -> int | None:
        """Add whole lines. Returns the position in them after the / 2, or None if that is yet to come."""
        earlier = len(self.text)
        self.text += (text := COMMENT.sub(lambda comment: b" " * len(comment[0]), text))
        if not self._close:
            letters = np.frombuffer(text, np.uint8)
            places = np.flatnonzero((letters == ord("[")) | (letters == ord("]")))
            depths = self._depth + np.cumsum(np.where(letters[places] == ord("["), 1, -1))
            if depths.all():
                self._depth = int(depths[-1]) if depths.size else self._depth
                return None
            self._close = earlier + int(places[np.argmin(depths != 0)])
        if half := HALF.match(self.text, self._close + 1):
            return half.end() - earlier
        if not HALF_SO_FAR.fullmatch(self.text, self._close + 1):
            raise Refusal(self._line_at(self._close), NO_HALF)
        return None

    def terms(self) -> QuadraticTerms:
        inside = bytes(self.text[1 : self._close])
        found = self._term.findall(inside)
        values = np.array([float(term[1] or 1) * (-1) ** term[0].count(b"-") for term in found])
        if any(term[4] for term in found) or not (np.abs(values) < INFINITE).all():
            raise self._first_fault(inside)
        return QuadraticTerms(
            [name for term in found for name in (term[2], term[3] or term[2])], self._sign * values / 2
        )

    def _first_fault(self, inside: bytes) -> Refusal:
        term = next(term for term in self._term.finditer(inside) if term[5] or float(term[2] or 1) >= INFINITE)
        if not term[5]:
            cause = f"the coefficient {quoted(term[2])} is infinite: its size must be below 1e20"
            return Refusal(self._line_at(1 + term.start(2)), cause)
        words = quoted(b" ".join(LINE_END.split(inside[term.start() :], maxsplit=1)[0].split(maxsplit=5)[:5]))
        cause = f"{words} is not a quadratic term: between [ and ], write each as + 3 x ^ 2 or + 3 x * y"
        return Refusal(self._line_at(1 + term.start()), cause)

    def _line_at(self, position: int) -> int:
        return self.line + len(LINE_END.findall(self.text, 0, position))
