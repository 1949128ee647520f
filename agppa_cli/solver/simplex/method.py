"""Pivoting as a method: from any point or basis to an optimal vertex of the program as read.

Unless that is tiny, most pivots are taken on the presolved one, whose basis is then carried back and finished.
"""

import math

from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.presolve import Presolved, Sieved
from agppa_cli.lp.residuals import project
from agppa_cli.lp.transform import Transform
from agppa_cli.solver.method import Candidate, Reporting, Vertex
from agppa_cli.solver.simplex.basis import Basis
from agppa_cli.solver.simplex.crossover import adopt_basis, guess_basis, push
from agppa_cli.solver.simplex.forecast import is_tiny
from agppa_cli.solver.simplex.simplex import Simplex
from agppa_cli.solver.state import State, pack
from agppa_cli.solver.usage import Usage
from agppa_kernels.runtime.arrays import Mask

# The first tolerance lets pivots be large. The refined solution then shows violations far below it, and those can
# matter: a trace of 1e-9 may be worth the whole objective. So they are removed too, while that takes little work.
TOLERANCE, TIGHTER = 1e-7, (1e-10, 1e-13)
TIGHT_EFFORT, TIGHT_SHARE = 1e8, 0.05  # for each tighter one: this, or this share of the solve so far
PIVOTS_PER_LINE, SPARE_PIVOTS = 20, 500  # more would mean cycling


class Pivoting:
    def __init__(
        self, transform: Transform, start: Point | Statuses, memory: int, usage: Usage, needs_basis: bool = True
    ) -> None:
        """Unless ``needs_basis``, a vertex of the presolved program is reported as a plain point."""
        self._transform, self._start, self._memory, self._usage = transform, start, memory, usage
        self._basis: Basis | None = None
        self._saved: State = {}
        self._needs_basis = needs_basis

    def run(self) -> Reporting[None]:
        transform, presolved = self._transform, self._transform.reduction
        self._usage.sigma = 0.0
        if isinstance(self._start, Statuses):
            basis = Basis(transform.original, self._memory, self._usage)
            yield from basis.take_statuses(self._start)
            self._basis = basis
        elif isinstance(presolved, Presolved | Sieved) and not self._saved.get("as_read", is_tiny(transform.original)):
            basis = yield from self._cross_over(presolved.program, transform.scaled.restore(self._start))
            if not self._needs_basis:
                if vertex := (yield from optimal_vertex(basis)):
                    yield Candidate(project(transform.program, transform.scaled.reduce(vertex.point)))
                return
            yield from Simplex(basis).optimise(TOLERANCE, _most_pivots(basis))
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
        self._basis, self._saved = basis, {}
        yield from push(basis)
        return basis

    def export_state(self) -> State:
        if self._basis is None:
            return self._saved
        return pack(as_read=self._basis.form.program is self._transform.original) | self._basis.export_state()

    def restore_state(self, state: State) -> None:
        self._saved = state


def optimal_vertex(basis: Basis) -> Reporting[Vertex | None]:
    """The last one that the simplex method reaches as its tolerance tightens."""
    simplex, vertex = Simplex(basis), None
    for tolerance in (TOLERANCE, *TIGHTER):
        most_effort = max(TIGHT_EFFORT, TIGHT_SHARE * basis.usage.effort) if vertex else math.inf
        if not (yield from simplex.optimise(tolerance, _most_pivots(basis), most_effort)):
            break
        if simplex.has_moved or not vertex:
            vertex = Vertex(project(basis.form.program, basis.point()), basis.statuses())
    return vertex


def _most_pivots(basis: Basis) -> int:
    return PIVOTS_PER_LINE * basis.state.size + SPARE_PIVOTS
