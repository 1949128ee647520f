"""Ordering the interior method's factor, which replaces a guess at that method's cost by a forecast."""

import math
from collections.abc import Callable
from functools import cached_property

from agppa_cli.lp.model import Program
from agppa_cli.solver.interior.plan import Plan, draft_plan, final_plan, forecast_effort, guessed_effort, least_effort
from agppa_cli.solver.linalg.analysis import Analysis
from agppa_cli.solver.linalg.gauge import Gauge
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task


class Ordering:
    def __init__(self, program: Program, memory: int, usage: Usage, notify: Callable[[str], None]) -> None:
        self._program = program
        self._memory = memory
        self._usage = usage
        self._notify = notify
        self._spent = 0.0  # on the analysis under way
        self._gauge = Gauge(self._spend)
        self.plan: Plan | None = None
        self.forecast = math.inf  # of a whole solve, once there is a draft
        self.fits = program.pattern.can_be_factorised  # and in the memory, as far as is known

    @property
    def guess(self) -> float:
        """Of a whole solve, until there is a draft. It rises as the first order shows a heavy factor."""
        return self._first_guess + least_effort(self._gauge)

    @cached_property
    def _first_guess(self) -> float:
        return guessed_effort(self._program) if self.fits else math.inf

    @property
    def bytes(self) -> float:
        """Those of the method, as far as they are known."""
        return self.plan.bytes if self.plan else 0.0 if self.fits else math.inf

    def find(self) -> Task[None]:
        """A cheap order comes first. The dearer ones wait until its forecast has won the method another turn."""
        if draft := (yield from draft_plan(self._program, self._memory, self._gauge)):
            self._learn_from(draft.analysis, is_draft=True)
            yield
            self.plan = yield from final_plan(self._program, draft, self._memory)
        if self.plan:
            self._learn_from(self.plan.analysis, is_draft=False)
        else:
            self._notify("the interior method does not fit in the memory limit")
            self.fits = False

    def _spend(self, effort: float) -> None:
        self._spent += effort
        self._usage.wait(effort)

    def _learn_from(self, analysis: Analysis, is_draft: bool) -> None:
        self._usage.wait(max(analysis.own_work - self._spent, 0.0))
        self._spent = 0.0
        self.forecast = forecast_effort(self._program, analysis, is_draft)
