"""The one budget for those checks of the whole model that a solve could also do without."""

from agppa_cli.solver.usage import Usage

# Optional checks may take this share of the solve's effort, and this much besides: about a tenth of a second.
CHECK_SHARE, FREE_CHECKS = 0.25, 1e8


class CheckBudget:
    def __init__(self, usage: Usage) -> None:
        self._usage = usage
        self._spent = 0.0

    def allows(self, work: float = 0.0) -> bool:
        return self._spent + work <= CHECK_SHARE * self._usage.effort + FREE_CHECKS

    def spend(self, work: float) -> None:
        self._spent += work
        self._usage.add(work)
