"""Which reductions run, in what order and for how long."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from agppa_cli.lp.model import Program
from agppa_cli.lp.presolve.forecast import is_promising
from agppa_cli.lp.presolve.presolved import Presolved
from agppa_cli.lp.presolve.singletons import WithoutSingletons, remove_singletons
from agppa_cli.lp.presolve.workspace import MOST_ITEMS, allocate, extract, items, remains
from agppa_cli.system.tasks import Task
from agppa_kernels.presolve.dominated import bound_duals, pin_dominated_columns
from agppa_kernels.presolve.editing import load
from agppa_kernels.presolve.parallel import join_parallel_lines
from agppa_kernels.presolve.simple import apply_simple_rules
from agppa_kernels.presolve.substitution import substitute_columns

WORK_PER_CALL = 4_000_000  # entries visited between pauses
WORK_PER_ITEM = 150  # the budget of a whole presolve, beyond that of one call
SLOW_PROGRESS = 0.005  # a round that removes a smaller share of the lines is not repeated
MOST_ROUNDS = 12
WORTH_A_COPY = 0.01  # the share of the rows, or of the whole program, that must have gone


def presolve(program: Program) -> Task[Presolved | WithoutSingletons | None]:
    """Reduce a program whose bounds do not cross, or return None if it is best solved as it is.

    It stops at lines that show infeasibility or unboundedness, and gives them as a witness for the caller to check.
    """
    if thinned := (yield from remove_singletons(program)):
        return replace(thinned, further=(yield from _reduce(thinned.rest)))
    return (yield from _reduce(program))


def _reduce(program: Program) -> Task[Presolved | None]:
    if not 0 < items(program) <= MOST_ITEMS or not (yield from is_promising(program)):
        return None
    reducer = Reducer(program)
    yield from reducer.run()
    rows, left = remains(reducer.workspace)
    has_shrunk = rows < (1 - WORTH_A_COPY) * program.A.shape[0] or left < (1 - WORTH_A_COPY) * items(program)
    return extract(program, reducer.workspace) if has_shrunk or reducer.tally["witness_weight"] else None


class Reducer:
    """Runs the reductions on a copy of a program. The copy is a valid reduction wherever the budget ends."""

    def __init__(self, program: Program) -> None:
        self.workspace = w = allocate(program)
        self.A = program.A
        self.tally = w.tally[0]
        self.rows = program.A.shape[0]
        self.hashes = np.zeros(1 << (3 * w.lines.size // 2).bit_length(), np.int64)
        self.budget = WORK_PER_ITEM * items(program) + WORK_PER_CALL

    @property
    def removed(self) -> int:
        return int(self.tally["removed"])

    def run(self) -> Task[None]:
        values = np.ascontiguousarray(self.A.data)
        yield from self._sweep(partial(load, self.workspace, self.A.indptr, self.A.indices, values), self.rows)
        yield from self._simplify()
        yield from self._repeat(self._round)

    def _repeat(self, reduce: Callable[[], Task[None]]) -> Task[None]:
        for _ in range(MOST_ROUNDS):
            before = self.removed
            yield from reduce()
            if self.removed - before <= SLOW_PROGRESS * (self.workspace.lines.size - before):
                return

    def _round(self) -> Task[None]:
        yield from self._join_parallel()
        yield from self._pin_dominated()
        yield from self._repeat(partial(self._substitute, slacks=False))
        # A slack turns its equality into an inequality, which can no longer determine a column. So slacks go last.
        yield from self._substitute(slacks=True)

    def _simplify(self) -> Task[None]:
        yield from self._sweep(partial(apply_simple_rules, self.workspace), 0)

    def _substitute(self, slacks: bool) -> Task[None]:
        yield from self._sweep(partial(substitute_columns, self.workspace, slacks), self.rows)
        yield from self._simplify()

    def _join_parallel(self) -> Task[None]:
        spread = np.zeros(self.workspace.lines.size)
        yield from self._sweep(partial(join_parallel_lines, self.workspace, self.hashes, spread), 0)
        yield from self._simplify()

    def _pin_dominated(self) -> Task[None]:
        duals = np.empty((self.rows, 2))
        bound_duals(self.workspace, duals)
        yield from self._sweep(partial(pin_dominated_columns, self.workspace, duals), self.rows)
        yield from self._simplify()

    def _sweep(self, visit: Callable[[int], int], line: int) -> Task[None]:
        """Call a kernel that visits the lines from a given one until it is at their end."""
        while line < self.workspace.lines.size and self.tally["work"] < self.budget:
            if self.tally["work"] >= self.tally["pause"]:
                yield
                self.tally["pause"] = self.tally["work"] + WORK_PER_CALL
            line = visit(line)
