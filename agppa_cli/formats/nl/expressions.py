"""What the graphs of a .nl file add to its model: constants, linear terms, and the quadratic part of the objective."""

import numpy as np

from agppa_cli.formats.files.refusal import Refusal
from agppa_cli.formats.nl.graphs import Graphs, Malformed, Node, Reading
from agppa_cli.formats.nl.polynomials import Polynomial, TooCurved
from agppa_cli.formats.parsing.limits import Limits
from agppa_cli.formats.parsing.quadratic import hessian_of
from agppa_cli.lp.sparse import Matrix
from agppa_kernels.nl import segments
from agppa_kernels.nl.segments import Draft
from agppa_kernels.nl.tokens import FIELDS, Lines
from agppa_kernels.text.numbers import INFINITE

TERM_BYTES = 150  # at the peak, when the products are multiplied out and sorted
USE_ANOTHER = "use a nonlinear solver such as Ipopt"
NONLINEAR = (
    f"the expression from here on is nonlinear and not quadratic, so agppa cannot solve the model: {USE_ANOTHER}"
)
CURVED_ROW = f"the row from here on is quadratic, and agppa takes nonlinear terms only in the objective: {USE_ANOTHER}"
CHUNK = 4096  # lines that become Python objects at once


class Expressions:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._graphs = Graphs(draft.lower.size)
        self._reading: Reading | None = None
        self._segment = self._owner = self._first_line = 0
        self.entries: list[tuple[int, int, float]] = []  # further rows, columns and values of A
        self.Q: Matrix | None = None

    @property
    def is_open(self) -> bool:
        return self._reading is not None

    def begin(self, is_definition: bool, line_number: int) -> None:
        """A defined variable, or the graph of the row or objective at which the kernel has stopped."""
        state = self._draft.state
        self._first_line = line_number
        self._segment = 0 if is_definition else state[segments.SEGMENT]
        self._owner = int(state[segments.OWNER])
        self._reading = self._graphs.definition() if is_definition else self._graphs.expression()
        next(self._reading)

    def read(self, lines: Lines, line: int, end: int) -> tuple[int, bool]:
        """Go on with the open graph. Returns the line after it, or ``end``, or a malformed line and True."""
        assert self._reading is not None
        size = 4  # most graphs are short
        while line < end:
            chunk = slice(line, min(line + (size := min(4 * size, CHUNK)), end))
            each = zip(*(part[chunk].tolist() for part in lines[1:]), strict=True)
            for letter, count, numbers in each:
                try:
                    if letter or count:
                        self._reading.send(Node(chr(letter) if letter else "", numbers[:count] * (count <= FIELDS)))
                except StopIteration as done:
                    self._add(done.value)
                    return line + 1, False
                except Malformed:
                    return line, True
                except TooCurved:
                    raise Refusal(self._first_line, NONLINEAR) from None
                line += 1
        return end, False

    def _add(self, polynomial: Polynomial) -> None:
        draft = self._draft
        owner = self._owner
        self._reading = None
        self._require_finite(np.array([polynomial.constant, *polynomial.linear.values()]))
        if self._segment == segments.CONSTRAINT:
            if polynomial.products:
                raise Refusal(self._first_line, CURVED_ROW)
            draft.constant[owner] = polynomial.constant
            self.entries += [(owner, column, value) for column, value in polynomial.linear.items()]
        elif self._segment == segments.OBJECTIVE and owner == 0:
            draft.constant[draft.row_lower.size] = polynomial.constant
            draft.cost[list(polynomial.linear)] += list(polynomial.linear.values())
            count = polynomial.term_count
            Limits().check(self._first_line, "the objective", 2 * count, 0, TERM_BYTES * count)
            with np.errstate(all="ignore"):
                self.Q = hessian_of(*polynomial.terms(), draft.lower.size)
            self._require_finite(self.Q.data if self.Q else np.zeros(0))

    def _require_finite(self, numbers: np.ndarray) -> None:
        if not (np.abs(numbers) < INFINITE).all():
            cause = "the expression from here on has an infinite coefficient or constant: its size must be below 1e20"
            raise Refusal(self._first_line, cause)
