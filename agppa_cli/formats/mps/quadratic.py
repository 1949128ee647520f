"""The quadratic part of an objective. Where other readers disagree on what it means, it is refused."""

import numpy as np

from agppa_cli.formats.files.refusal import Refusal, Unreadable, quoted
from agppa_cli.formats.mps.blocks import Run
from agppa_cli.formats.parsing.quadratic import hessian_of
from agppa_cli.formats.parsing.tables import name_of, size_of
from agppa_cli.lp.building.arguments import SKEW_ROUNDING
from agppa_cli.lp.sparse import Matrix
from agppa_kernels.mps.quadratic import Terms, read_terms
from agppa_kernels.runtime.arrays import Int64
from agppa_kernels.text.names import NameTable

TERM_BYTES = 120  # at the peak, when the terms are sorted into columns


class QuadraticPart:
    """QUADOBJ and QSECTION hold one triangle of Q, and QMATRIX holds both."""

    def __init__(self, section: str, columns: NameTable) -> None:
        self._section = section
        self._columns = columns
        self._runs: list[Terms] = []
        self.held_bytes = 0

    def read(self, section: str, run: Run, log: Int64) -> None:
        if section != self._section:
            cause = f"{section} follows {self._section}, and readers disagree on what the two mean together"
            raise Refusal(int(run.number(run.begin)), cause)
        room = run.word_count // 2
        terms = Terms(np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room), np.empty(room, np.int64))
        count = read_terms(run.lines, run.begin, run.end, log, self._columns, terms)
        first, second, values, lines = terms
        self._runs.append(Terms(first[:count], second[:count], values[:count], run.number(lines[:count])))
        self.held_bytes += TERM_BYTES * count

    def matrix(self) -> Matrix | None:
        terms = Terms(*map(np.concatenate, zip(*self._runs, strict=True)))
        size = size_of(self._columns)
        first, second, values, _ = terms
        is_whole = self._section == "QMATRIX"
        self._runs = []
        pairs = np.minimum(first, second).astype(np.int64) * size + np.maximum(first, second)
        order = np.argsort(keys := 2 * pairs + (is_whole & (first > second)), kind="stable")
        if (repeats := np.flatnonzero(np.diff(keys[order]) == 0)).size:
            earliest = repeats[np.argmin(order[repeats + 1])]
            raise self._given_twice(terms, order[earliest], order[earliest + 1])
        if is_whole:
            self._require_symmetry(terms, order, pairs[order])
        return hessian_of(first, second, np.where(is_whole | (first == second), values / 2, values), size)

    def _given_twice(self, terms: Terms, earlier: int, later: int) -> Refusal:
        cause = f"{self._entry(terms, later)} is given twice, first on line {terms.line[earlier]}"
        if terms.first[earlier] != terms.first[later]:
            cause += f": {self._section} holds one triangle of Q, and a section with both must be named QMATRIX"
        return Unreadable(int(terms.line[later]), cause)

    def _require_symmetry(self, terms: Terms, order: Int64, pairs: Int64) -> None:
        values = terms.value[order]
        mirrors = np.zeros(order.size)
        twins = np.flatnonzero(np.diff(pairs) == 0)
        mirrors[twins] = values[twins + 1]
        mirrors[twins + 1] = values[twins]
        is_diagonal = terms.first == terms.second
        roots = np.zeros(size_of(self._columns))
        roots[terms.first[is_diagonal]] = np.sqrt(np.abs(terms.value[is_diagonal]))
        sizes = np.maximum((roots[terms.first] * roots[terms.second])[order], np.abs(values))
        if (lopsided := order[(np.abs(values - mirrors) > SKEW_ROUNDING * sizes) & ~is_diagonal[order]]).size:
            cause = (
                f"QMATRIX must be symmetric, but {self._entry(terms, lopsided.min())} has no equal mirror image: "
                "a section with one triangle must be named QUADOBJ"
            )
            raise Unreadable(int(terms.line[lopsided.min()]), cause)

    def _entry(self, terms: Terms, index: int) -> str:
        first, second = (quoted(name_of(self._columns, int(side[index]))) for side in terms[:2])
        return f"the entry of {first} and {second}"
