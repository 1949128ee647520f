"""The expression graphs of a .nl file, expanded to polynomials without recursion.

A graph comes in prefix order, a node to a line. The readers here are generators that are sent one line at a time.
"""

import functools
import math
from collections.abc import Callable, Generator
from typing import NamedTuple

from agppa_cli.formats.nl.polynomials import Polynomial, TooCurved

SUM = 54  # the next line has the number of its operands
OPERATORS: dict[float, tuple[int, Callable[..., Polynomial]]] = {  # the number of operands, and the result
    0: (2, Polynomial.plus),
    1: (2, lambda left, right: left.plus(right.scaled(-1.0))),
    2: (2, Polynomial.times),
    3: (2, Polynomial.over),
    5: (2, Polynomial.to_the),
    16: (1, lambda operand: operand.scaled(-1.0)),
    76: (2, Polynomial.to_the),
    77: (1, lambda operand: operand.times(operand)),
    SUM: (0, lambda *operands: functools.reduce(Polynomial.plus, operands)),
}


class Node(NamedTuple):
    letter: str  # empty on a line of numbers
    numbers: list[float]


class Malformed(Exception):
    """The line is no node of a graph, or not the one that is due."""


Reading = Generator[None, Node, Polynomial]


class Graphs:
    def __init__(self, columns: int) -> None:
        self._columns = columns
        self._defined: dict[float, Polynomial] = {}

    def definition(self) -> Reading:
        """A V segment, from its first line on: a defined variable is some linear terms plus a graph."""
        _, numbers = yield
        if len(numbers) != 3 or not numbers[0] >= self._columns or numbers[0] in self._defined:
            raise Malformed
        total = Polynomial()
        for _ in range(_count(numbers[1], least=0)):
            letter, term = yield
            if letter or len(term) != 2:
                raise Malformed
            total = total.plus(self._variable(term[0]).scaled(term[1]))
        self._defined[numbers[0]] = total = total.plus((yield from self.expression()))
        return total

    def expression(self) -> Reading:
        waiting: list[tuple[Callable[..., Polynomial], int, list[Polynomial]]] = []  # operators that lack operands
        while True:
            letter, numbers = yield
            if letter == "o" and len(numbers) == 1:
                waiting.append((*(yield from _operator(numbers[0])), []))
                continue
            value = self._leaf(letter, numbers)
            while waiting:
                operation, wanted, operands = waiting[-1]
                operands.append(value)
                if len(operands) < wanted:
                    break
                value = operation(*waiting.pop()[2])
            else:
                return value

    def _leaf(self, letter: str, numbers: list[float]) -> Polynomial:
        if letter in ("f", "h"):  # a call of a function, and its text
            raise TooCurved
        if letter not in ("v", "n", "l", "s") or len(numbers) != 1 or math.isnan(numbers[0]):
            raise Malformed
        return self._variable(numbers[0]) if letter == "v" else Polynomial(numbers[0])

    def _variable(self, index: float) -> Polynomial:
        if index in self._defined:
            return self._defined[index].copy()
        if not (0 <= index < self._columns and index.is_integer()):
            raise Malformed
        return Polynomial(0.0, {int(index): 1.0})


def _operator(code: float) -> Generator[None, Node, tuple[Callable[..., Polynomial], int]]:
    if code not in OPERATORS:
        raise Malformed if math.isnan(code) else TooCurved
    wanted, operation = OPERATORS[code]
    if code == SUM:
        letter, numbers = yield
        wanted = _count(math.nan if letter or len(numbers) != 1 else numbers[0], least=1)
    return operation, wanted


def _count(number: float, least: int) -> int:
    if not (number >= least and number.is_integer()):
        raise Malformed
    return int(number)
