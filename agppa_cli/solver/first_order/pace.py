"""What working steps learn from the steps before: how long a run should be, and whether it is worth its set-up."""

import math
from dataclasses import dataclass

from agppa_cli.solver.first_order.subproblem import Iterate, Subproblem
from agppa_cli.solver.first_order.tuning import PACE
from agppa_cli.solver.usage import CALL_EFFORT


@dataclass
class Pace:
    share: float = PACE.most_share  # of a full run; less is needed where K adds to the strong convexity of F
    sigma: float = 0.0
    wanted: int = 0  # the coordinates of v that a set should have room for, after an overshoot in this step
    rounds: int = 0  # in this step: working sets that it has been solved on
    surplus: float = 0.0  # in this step: the work of the runs less the work around them

    def begin_step(self, sigma: float) -> bool:
        """Returns whether the step has the sigma of the last. If not, half of what was learnt is forgotten."""
        same = sigma == self.sigma
        self.share = self.share if same else math.sqrt(self.share * PACE.most_share)
        self.sigma = sigma
        self.rounds = self.wanted = 0
        self.surplus = 0.0
        return same

    @property
    def run_share(self) -> float:
        return self.share * (PACE.mending_share if self.rounds else 1.0)

    def note_round(self, whole: Subproblem, small: Subproblem, end: Iterate, work: float) -> None:
        if not self.rounds and 0 < end.length < math.inf and end.error < math.inf:
            wanted = self.share * (end.error / (PACE.aimed_error * end.length)) ** PACE.response
            self.share = min(max(wanted, PACE.least_share), PACE.most_share)
        check = whole.pass_work + PACE.line_work * sum(whole.shape) + PACE.check_calls * CALL_EFFORT
        self.rounds += 1
        self.surplus += work - PACE.set_up_passes * small.pass_work - check
