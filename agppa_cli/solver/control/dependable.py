"""The methods whose cost follows from the model's structure: the interior method, and pivots from the best point."""

import math
from functools import cached_property

from agppa_cli.lp.basis import Statuses
from agppa_cli.solver.control.contender import Contender, Setting
from agppa_cli.solver.interior.plan import Plan, draft_plan, final_plan, forecast_effort, guessed_effort
from agppa_cli.solver.interior.solver import InteriorSolver
from agppa_cli.solver.linalg.analysis import Analysis
from agppa_cli.solver.method import Method, Reporting
from agppa_cli.solver.proximal.outer import OuterLoop
from agppa_cli.solver.simplex.forecast import has_cheap_pivots
from agppa_cli.solver.simplex.method import Pivoting
from agppa_cli.solver.state import State, pack
from agppa_kernels.runtime import loading

WARM_ERROR = 1.0  # a point with this error is no start for the interior method, however near it looks when scaled
OVERDUE = 2.0  # where pivots are cheap, they join in once the interior method has cost this many times its forecast


class Interior(Contender):
    """Its first turns order the factor. That is part of its cost, and replaces a guess by a forecast."""

    runs_beside = True

    def __init__(self, setting: Setting) -> None:
        super().__init__("interior", setting)
        self.label, self.fits = "ordering", True
        self.forecast = math.inf  # until the factor is ordered
        self.plan: Plan | None = None

    @property
    def applies(self) -> bool:
        return self.fits and not self.stalled

    @property
    def has_closed_gap(self) -> bool:
        solver = self._method.solver if isinstance(self._method, OuterLoop) else None
        return isinstance(solver, InteriorSolver) and solver.has_closed_gap

    def price(self) -> float:
        return max(self.spent, self.forecast if self.forecast < math.inf else self._guess)

    @cached_property
    def _guess(self) -> float:
        return guessed_effort(self.setting.transform.program)

    def _steps(self) -> Reporting[None]:
        if self.plan is None:
            yield from self._order()
        yield from super()._steps()

    def _order(self) -> Reporting[None]:
        """A cheap order comes first. The dearer ones wait until its forecast has won the method another turn."""
        program, context = self.setting.transform.program, self.setting.context
        if draft := (yield from draft_plan(program, context.factor_bytes)):
            self._learn_from(draft.analysis, is_draft=True)
            yield None
            self.plan = yield from final_plan(program, draft, context.factor_bytes)
        if self.plan:
            self._learn_from(self.plan.analysis, is_draft=False)
            self.label, self.needs_room = "interior", True
        else:
            context.hooks.notify("the interior method does not fit in the memory limit")
            self.fits = False
        yield None

    def _learn_from(self, analysis: Analysis, is_draft: bool) -> None:
        self.usage.wait(analysis.own_work)
        self.forecast = forecast_effort(self.setting.transform.program, analysis, is_draft)

    def _build(self) -> Method:
        assert self.plan is not None
        transform, options, _, incumbent = self.setting
        solver, tuned = InteriorSolver(transform.program, self.plan, self.usage), options.preset == "tuned"
        start = incumbent.point if incumbent.grade.error < WARM_ERROR else transform.program.origin()
        return OuterLoop(solver, options.algorithm_parameters(), tuned, self.usage, start)

    def export_account(self) -> State:
        return super().export_account() | pack(forecast=self.forecast)

    def restore_account(self, state: State) -> None:
        super().restore_account(state)
        self.forecast = float(state.get("forecast", math.inf))


class Crossover(Contender):
    """Pivots from the best point, or from a given basis. In the turns, they rescue a method that stalls or is late."""

    def __init__(self, setting: Setting, interior: Interior, iterative: list[Contender]) -> None:
        super().__init__("simplex", setting)
        self._interior, self._iterative = interior, iterative
        self._is_cheap = has_cheap_pivots(setting.transform.program)
        self.basis: Statuses | None = None
        self.needs_basis = True

    def price(self) -> float:
        if self.saved or self.is_running or any(method.stalled for method in self._iterative):
            return self.spent
        return OVERDUE * self._interior.forecast if self._is_cheap else math.inf

    def _build(self) -> Method:
        transform, _, context, incumbent = self.setting
        self.usage.count_open_step()
        return Pivoting(transform, self.basis or incumbent.point, context.basis_bytes, self.usage, self.needs_basis)


class ActiveSet(Crossover):
    """The exact finish of a quadratic program. It works with the interior method's plan, and rescues that method."""

    def __init__(self, setting: Setting, interior: Interior) -> None:
        super().__init__(setting, interior, [interior])
        self.name = self.label = "active set"
        self._is_cheap = False  # it needs a good guess, which a late interior method has yet to give

    @property
    def applies(self) -> bool:
        return self._interior.plan is not None and not self.stalled

    def _build(self) -> Method:
        with loading.timed():
            from agppa_cli.solver.quadratic.active_set import ActiveSetFinish
        assert self._interior.plan is not None
        self.usage.count_open_step()
        analysis, best = self._interior.plan.analysis, self.setting.incumbent.point
        return ActiveSetFinish(self.setting.transform, analysis, best, self.setting.context.basis_bytes, self.usage)
