"""Pivoting as a method: from any point or basis to an optimal vertex of the program as read.

Unless that is tiny, most pivots are taken on the presolved one, whose basis is then carried back and finished.
"""

import math

from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.presolve import Presolved, WithoutSingletons
from agppa_cli.lp.residuals import project
from agppa_cli.lp.transforms.transform import Transform
from agppa_cli.solver.method import Candidate, Reporting, Vertex
from agppa_cli.solver.simplex.basis import Basis
from agppa_cli.solver.simplex.crossover import adopt_basis, guess_basis, push
from agppa_cli.solver.simplex.forecast import is_tiny
from agppa_cli.solver.simplex.simplex import Simplex
from agppa_cli.solver.simplex.starting_basis import StartingBasis
from agppa_cli.solver.simplex.tuning import SIMPLEX
from agppa_cli.solver.state import State, pack
from agppa_cli.solver.usage import Usage
from agppa_kernels.runtime.arrays import Mask


class Pivoting:
    def __init__(
        self, transform: Transform, start: Point | StartingBasis, memory: int, usage: Usage, needs_basis: bool = True
    ) -> None:
        """Unless ``needs_basis``, a vertex of the presolved program is reported as a plain point."""
        self._transform = transform
        self._start = start
        self._memory = memory
        self._usage = usage
        self._basis: Basis | None = None
        self._saved: State = {}
        self._needs_basis = needs_basis

    def run(self) -> Reporting[None]:
        transform = self._transform
        presolved = transform.reduction
        is_on_original = self._saved.get("as_read", is_tiny(transform.original))
        self._usage.sigma = 0.0
        if isinstance(self._start, StartingBasis):
            self._basis = basis = yield from self._start.for_program(transform.original, self._memory, self._usage)
        elif isinstance(presolved, Presolved | WithoutSingletons) and not is_on_original:
            basis = yield from self._cross_over(presolved.program, transform.scaled.restore(self._start))
            if not self._needs_basis:
                if vertex := (yield from optimal_vertex(basis)):
                    yield Candidate(project(transform.program, transform.scaled.reduce(vertex.point)))
                return
            yield from Simplex(basis).optimise(SIMPLEX.tolerance, _most_pivots(basis))
            restored = presolved.restore_vertex(basis.point(), basis.basic)
            basis = yield from self._cross_over(transform.original, *restored)
        else:
            basis = yield from self._cross_over(transform.original, transform.restore(self._start))
        if vertex := (yield from optimal_vertex(basis)):
            yield vertex

    @property
    def violations(self) -> int:
        """The number of variables that the pivots under way have yet to mend."""
        return int(self._basis.control["candidates"]) if self._basis else 0

    def _cross_over(self, program: Program, point: Point, basic: Mask | None = None) -> Reporting[Basis]:
        basis = Basis(program, self._memory, self._usage)
        yield None
        if self._saved:
            yield from basis.restore_state(self._saved)
        else:
            basis.take_point(point)
            yield from guess_basis(basis) if basic is None else adopt_basis(basis, basic)
        self._basis = basis
        self._saved = {}
        yield from push(basis)
        return basis

    def export_state(self) -> State:
        if self._basis is None:
            return self._saved
        return pack(as_read=self._basis.form.program is self._transform.original) | self._basis.export_state()

    def restore_state(self, state: State) -> None:
        self._saved = state


def vertex_from(start: StartingBasis, program: Program, memory: int, usage: Usage) -> Reporting[None]:
    """What ``Pivoting`` reports from a basis, for a caller that saves no state."""
    if vertex := (yield from optimal_vertex((yield from start.for_program(program, memory, usage)))):
        yield vertex


def optimal_vertex(basis: Basis) -> Reporting[Vertex | None]:
    """The last one that the simplex method reaches as its tolerance tightens."""
    simplex = Simplex(basis)
    vertex = None
    for tolerance in (SIMPLEX.tolerance, *SIMPLEX.tighter):
        if vertex and simplex.meets(tolerance):
            continue
        most_effort = max(SIMPLEX.tight_effort, SIMPLEX.tight_share * basis.usage.effort) if vertex else math.inf
        if not (yield from simplex.optimise(tolerance, _most_pivots(basis), most_effort)):
            break
        if simplex.has_moved or not vertex:
            vertex = Vertex(project(basis.form.program, basis.point()), basis.statuses())
    return vertex


def _most_pivots(basis: Basis) -> int:
    return SIMPLEX.pivots_per_line * basis.state.size + SIMPLEX.spare_pivots
