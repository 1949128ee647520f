"""The methods of one attempt. One is current, one may run beside it, and the others are set aside intact."""

from functools import cached_property
from typing import TYPE_CHECKING

from agppa_cli.lp.basis import Statuses
from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import project
from agppa_cli.lp.transform import Transform
from agppa_cli.solver.control.context import Context
from agppa_cli.solver.control.turns import COLD_SIMPLEX
from agppa_cli.solver.interior import InteriorSolver, Plan, plan_interior
from agppa_cli.solver.method import Method, Reply, Report, Reporting
from agppa_cli.solver.options import Options
from agppa_cli.solver.proximal.outer import OuterLoop
from agppa_cli.solver.proximal.step import InnerSolver
from agppa_cli.solver.rival import Rival
from agppa_cli.solver.simplex.factorisation import ENTRY_BYTES
from agppa_cli.solver.simplex.method import Pivoting
from agppa_cli.solver.state import State
from agppa_kernels.runtime import loading

if TYPE_CHECKING:
    from agppa_cli.solver.first_order.family import FirstOrder

SPARSE_FILL = 2  # pivots from the slack basis are given up once a factor is this many times the size of the program
SHOWN_AS = {"auto": "newton", COLD_SIMPLEX: "simplex"}


class Methods:
    """A name is an inner solver, "auto" for Algorithm 3, "ordering" for the interior method, or a simplex method."""

    def __init__(
        self, transform: Transform, options: Options, context: Context, warm_basis: Statuses | None = None
    ) -> None:
        self.warm_basis = warm_basis  # for pivoting to start from, in place of a point
        self.program, self._transform, self._options, self._context = transform.program, transform, options, context
        self._methods: dict[str, Method] = {}
        self._runs: dict[str, Reporting[None]] = {}
        self._saved: dict[str, State] = {}
        self._replies: dict[str, Reply] = {}
        self._ended: set[str] = set()
        self._rival: Rival[None] | None = None
        self._untaken: dict[str, Report] = {}  # a recalled rival's last report
        self.current = self.beside = ""
        self.plan: Plan | None = None

    @property
    def busy(self) -> bool:
        """Whether the current method has more to do."""
        return bool(self.current) and self.current not in self._ended

    @property
    def planned(self) -> bool:
        return "ordering" in self._ended

    def switch_to(self, name: str, start: Point) -> None:
        """Go on with the method of this name, or begin it at ``start``."""
        if name != self.current:
            self._context.usage.switch_to(SHOWN_AS.get(name, name))
        if name == self.beside:
            self.recall()
        self._begin(name, start)
        self.current = name

    def run_beside(self, name: str, start: Point) -> None:
        """The same on another thread, while the current method goes on."""
        self._begin(name, start)
        self._rival, self.beside = Rival(self._runs[name]), name

    def recall(self) -> None:
        """Set aside the method that runs beside the current one."""
        rival, name = self._rival, self.beside
        self._rival, self.beside = None, ""
        if rival:
            self._untaken[name] = rival.recall()
            self._ended |= {name} if rival.has_ended else set()

    def has_ended(self, name: str) -> bool:
        return name in self._ended

    def _begin(self, name: str, start: Point) -> None:
        if name not in self._runs:
            self._runs[name] = self._order() if name == "ordering" else self._run(name, start)
            self._ended.discard(name)
            next(self._runs[name])  # to its first pause, where it can be sent a reply

    def advance(self) -> Report:
        """Do one slice of the current method's work."""
        if report := self._untaken.pop(self.current, None):
            return report
        try:
            return self._runs[self.current].send(self._replies.get(self.current, Reply()))
        except (StopIteration, ArithmeticError):  # Python's floats raise where arrays would hold an infinity
            self._ended.add(self.current)
            self._context.usage.step_under_way &= self.current == "ordering"
            return None

    def rival_report(self) -> Report:
        """What the method beside the current one has to report by now. It goes on at the next call."""
        if self._rival is None:
            return None
        report = self._untaken.pop(self.beside, None) or self._rival.poll(self._replies.get(self.beside, Reply()))
        if self._rival.has_ended:
            self.recall()
        return report

    def reply(self, reply: Reply, name: str = "") -> None:
        """Tell a method, by default the current one, how its latest candidate does."""
        self._replies[name or self.current] = reply

    def drop(self, name: str) -> None:
        """Free a method's memory. If it is asked for again, it begins afresh."""
        if name == self.beside:
            self.recall()
        self._untaken.pop(name, None)
        self._methods.pop(name, None)
        self._saved.pop(name, None)
        if run := self._runs.pop(name, None):
            run.close()

    def close(self) -> None:
        for name in list(self._runs):
            self.drop(name)

    def export_state(self, name: str) -> State:
        return self._methods[name].export_state() if name in self._methods else self._saved.get(name, {})

    def restore_state(self, name: str, state: State) -> None:
        self._saved[name] = state

    def _order(self) -> Reporting[None]:
        yield None
        self.plan = yield from plan_interior(self.program, self._context.factor_bytes)
        if self.plan is None:
            self._context.hooks.note("the interior method does not fit in the memory limit")

    def _run(self, name: str, start: Point) -> Reporting[None]:
        yield None
        method = self._build(name, start)
        if saved := self._saved.pop(name, None):
            method.restore_state(saved)
        self._methods[name] = method
        yield from method.run()

    def _build(self, name: str, start: Point) -> Method:
        options = self._options
        if name == COLD_SIMPLEX:
            sparse_bytes = SPARSE_FILL * ENTRY_BYTES * (self.program.pattern.nnz + sum(self.program.pattern.shape))
            origin, memory = project(self.program, self.program.origin()), min(self._context.basis_bytes, sparse_bytes)
            return Pivoting(self._transform, origin, memory, self._context.usage)
        if name == "simplex":
            return Pivoting(self._transform, self.warm_basis or start, self._context.basis_bytes, self._context.usage)
        if name == "pdhg":
            return self._first_order.pdhg(start)
        tuned = options.preset == "tuned"
        return OuterLoop(self._inner_solver(name), options.algorithm_parameters(), tuned, self._context.usage, start)

    def _inner_solver(self, name: str) -> InnerSolver:
        if name == "interior" and self.plan:
            return InteriorSolver(self.program, self.plan, self._context.usage)
        return self._first_order.inner_solver(name)

    @cached_property
    def _first_order(self) -> "FirstOrder":
        with loading.timed():  # a small solve runs none of these methods, and does not wait for their code
            from agppa_cli.solver.first_order.family import FirstOrder
        return FirstOrder(self.program, self._context.form, self._options, self._context.usage)
