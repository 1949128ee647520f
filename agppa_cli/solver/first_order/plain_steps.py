"""Proximal steps as the paper takes them: minimise F over all of u, and take v = Lambda(u)."""

from dataclasses import replace

from agppa_cli.lp.model import Point
from agppa_cli.solver.concurrent import ConcurrentRun
from agppa_cli.solver.first_order.descent import METHODS, descend, newton_budget, qualified_method
from agppa_cli.solver.first_order.forms import SaddleForm
from agppa_cli.solver.first_order.newton import Newton
from agppa_cli.solver.first_order.subproblem import Iterate, Subproblem
from agppa_cli.solver.method import Reporting
from agppa_cli.solver.proximal.step import Step
from agppa_cli.solver.state import State, pack
from agppa_cli.system.tasks import Task
from agppa_cli.system.team import team
from agppa_kernels.runtime.arrays import Vec, Words


class PlainSteps:
    """``name`` is one of METHODS, or "auto" for Algorithm 3."""

    step_was_cheap = False

    def __init__(self, name: str, form: SaddleForm, alpha: float, random: Words) -> None:
        self._name = "newton" if name == "auto" else name
        self._hybrid = name == "auto"
        self._form = form
        self._alpha = alpha
        self._random = random
        self._problem: Subproblem | None = None
        self._resumed_u: Vec | None = None

    def first_sigma(self) -> float:
        return self._alpha / self._form.norms.frobenius

    def proximal_step(self, step: Step) -> Reporting[Point]:
        yield from self._form.norms.find_spectral()
        self._problem = problem = self._form.subproblem(step)
        start = problem.f.center if self._resumed_u is None else self._resumed_u
        self._resumed_u = None
        problem.latest = start.copy
        iterate = yield from self._gradient_step(problem, problem.evaluate(start))
        if not self._hybrid:
            iterate = yield from self._descend(problem, iterate, self._name)
        elif team().size > 1:
            iterate = yield from self._side_by_side(problem, iterate)
        else:
            limit = problem.usage.work + newton_budget(problem)
            problem.usage.switch_to("newton")
            iterate = yield from descend(problem, iterate, Newton(problem, self._random, limit), self._report, limit)
            iterate = yield from self._descend(problem, iterate, qualified_method(problem))
        yield (candidate := self._form.candidate(iterate.pair))
        self._problem = None
        return candidate.point

    def _side_by_side(self, problem: Subproblem, iterate: Iterate) -> Reporting[Iterate]:
        """Newton runs beside Algorithm 2, with no budget, and the first to meet the stopping rule wins."""
        own = self._descend(problem, iterate, qualified_method(problem))
        twin = replace(problem)
        reply = None
        newton = ConcurrentRun(descend(twin, iterate, Newton(twin, self._random), _unreported))
        try:
            while not (newton.has_ended and newton.result and problem.accepts(newton.result)):
                newton.poll()
                try:
                    report = own.send(reply)  # type: ignore[arg-type]
                except StopIteration as end:
                    return end.value
                reply = yield report
            return newton.result
        finally:
            newton.recall()

    def _descend(self, problem: Subproblem, iterate: Iterate, name: str) -> Reporting[Iterate]:
        def follow(reached: Iterate) -> Reporting[Iterate]:
            if name != "newton":
                reached = yield from self._gradient_step(problem, reached)
            return (yield from self._report(reached))

        if problem.accepts(iterate):
            return iterate
        problem.usage.switch_to(name)
        if not problem.K.nonzeros:
            return problem.uncoupled_minimum()
        return (yield from descend(problem, iterate, METHODS[name](problem, self._random), follow))

    @staticmethod
    def _gradient_step(problem: Subproblem, iterate: Iterate) -> Task[Iterate]:
        problem.usage.add(0, iterations=1)
        yield
        return problem.evaluate(problem.gradient_step(iterate.pair))

    def _report(self, iterate: Iterate) -> Reporting[Iterate]:
        yield self._form.candidate(iterate.pair)
        return iterate

    def export_state(self) -> State:
        latest = self._problem and self._problem.latest
        return pack(random=self._random, u=latest() if latest else self._resumed_u)

    def restore_state(self, state: State) -> None:
        self._random = state["random"]
        self._resumed_u = state.get("u")


def _unreported(iterate: Iterate) -> Reporting[Iterate]:
    yield None
    return iterate
