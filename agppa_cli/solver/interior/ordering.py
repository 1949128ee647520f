"""Ordering the interior method's factor, which replaces a guess at that method's cost by a forecast."""

import math
from collections.abc import Callable
from functools import cached_property

from agppa_cli.lp.model import Program
from agppa_cli.solver.interior.plan import Plan, draft_plan, final_plan, forecast_effort, guessed_effort
from agppa_cli.solver.linalg.analysis import Analysis
from agppa_cli.solver.usage import Usage
from agppa_cli.system.tasks import Task


class Ordering:
    def __init__(self, program: Program, memory: int, usage: Usage, notify: Callable[[str], None]) -> None:
        self._program = program
        self._memory = memory
        self._usage = usage
        self._notify = notify
        self.plan: Plan | None = None
        self.forecast = math.inf  # of a whole solve, once there is a draft
        self.fits = True  # in the memory, as far as is known

    @cached_property
    def guess(self) -> float:
        return guessed_effort(self._program)

    @property
    def bytes(self) -> float:
        """Those of the method, as far as they are known."""
        return self.plan.bytes if self.plan else 0.0 if self.fits else math.inf

    def find(self) -> Task[None]:
        """A cheap order comes first. The dearer ones wait until its forecast has won the method another turn."""
        if draft := (yield from draft_plan(self._program, self._memory)):
            self._learn_from(draft.analysis, is_draft=True)
            yield
            self.plan = yield from final_plan(self._program, draft, self._memory)
        if self.plan:
            self._learn_from(self.plan.analysis, is_draft=False)
        else:
            self._notify("the interior method does not fit in the memory limit")
            self.fits = False

    def _learn_from(self, analysis: Analysis, is_draft: bool) -> None:
        self._usage.wait(analysis.own_work)
        self.forecast = forecast_effort(self._program, analysis, is_draft)
