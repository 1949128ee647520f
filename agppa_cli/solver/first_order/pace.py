"""What working steps learn from the steps before: how long a run should be, and whether it is worth its set-up."""

import math
from dataclasses import dataclass

from agppa_cli.solver.first_order.subproblem import Iterate, Subproblem
from agppa_cli.solver.usage import CALL_EFFORT

AIMED_ERROR = 0.6  # over the step's length: a smaller one no longer makes the steps shrink faster
RESPONSE = 0.25  # the power of the error's excess by which the share follows, about half of what would close it
LEAST_SHARE, MOST_SHARE = 0.35, 0.9
MENDING_SHARE = 0.3  # of that, after coordinates were missed: their errors are local, and go quickly
# The work around a run, in the units of its epochs: passes over the set to copy and pack it, and then for the check
# one pass over the whole problem, many over its vectors, and the interpreter.
SET_UP_PASSES, LINE_WORK, CHECK_CALLS = 8, 25, 55


@dataclass
class Pace:
    share: float = MOST_SHARE  # of a full run; less is needed where K adds to the strong convexity of F
    sigma: float = 0.0
    rounds: int = 0  # in this step: working sets that it has been solved on
    surplus: float = 0.0  # in this step: the work of the runs less the work around them

    def begin_step(self, sigma: float) -> bool:
        """Returns whether the step has the sigma of the last. If not, half of what was learnt is forgotten."""
        same = sigma == self.sigma
        self.share = self.share if same else math.sqrt(self.share * MOST_SHARE)
        self.sigma, self.rounds, self.surplus = sigma, 0, 0.0
        return same

    @property
    def run_share(self) -> float:
        return self.share * (MENDING_SHARE if self.rounds else 1.0)

    def note_round(self, whole: Subproblem, small: Subproblem, end: Iterate, work: float) -> None:
        if not self.rounds and 0 < end.length < math.inf and end.error < math.inf:
            wanted = self.share * (end.error / (AIMED_ERROR * end.length)) ** RESPONSE
            self.share = min(max(wanted, LEAST_SHARE), MOST_SHARE)
        check = whole.pass_work + LINE_WORK * sum(whole.shape) + CHECK_CALLS * CALL_EFFORT
        self.rounds, self.surplus = self.rounds + 1, self.surplus + work - SET_UP_PASSES * small.pass_work - check
