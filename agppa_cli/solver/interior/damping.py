"""What the interior method learns on its way: how much to damp its directions, and whether it is getting anywhere."""

import math
from dataclasses import dataclass

from agppa_cli.solver.interior.newton import Linearisation
from agppa_cli.solver.interior.predictor_corrector import Move

NOMINAL_MU = 1e-4  # stands in for mu when nothing has a bound
FLOORS = (0.0, 1e-11, 1e-9, 1e-7, 1e-5)  # added to the damping, in turn, when directions are inaccurate
HINDRANCE = 0.5  # damping that leaves this share of a residual is too strong ...
MATERIAL = 0.1  # ... if the residual is worth this share of the gap
GROWTH = 3.0  # of the typical size then
HEALTHY_STEP = 0.15  # a step length
SHORT = 0.1, 0.3  # step lengths: the shorter, and the longer
SHORT_RUN = 4  # this many short steps in a row are a jam
PROGRESS = 0.9  # a fall to this share of the record
BREAKTHROUGH = 0.5  # such a fall of the residuals alone is progress too, though the gap may have grown for it
WORTHWHILE = 1e-8  # a violation that is worth less of the scaled objective may be a rounding error
PATIENCE = 30  # iterations without progress ...
FINAL_PATIENCE = 8  # ... or this many, once the gap is closed


@dataclass
class Course:
    x_size: float
    y_size: float
    firmness: float  # the damping, over the barrier's curvature at a slack, or multiplier, of the typical size
    warm: bool = False  # whether it began at a nearly optimal point
    care: int = 0  # the position in FLOORS
    healthy: bool = True  # whether the last step was long and made progress
    short_steps: int = 0
    idle: int = 0  # iterations since the last progress
    least_merit: float = math.inf
    least_error: float = math.inf
    least_residual: float = math.inf
    least_violation: float = math.inf  # of the rows and bounds

    def damping(self, here: Linearisation) -> tuple[float, float]:
        """For x and y. It tames free variables and dependent rows, and stops drift in unbounded optimal sets."""
        share = self.firmness * (here.mu or NOMINAL_MU) / (self.x_size * self.y_size) + FLOORS[self.care]
        return share * self.y_size / self.x_size, share * self.x_size / self.y_size

    def take_more_care(self) -> bool:
        """Raise the damping's floor. False if it is at its highest."""
        if self.care + 1 == len(FLOORS):
            return False
        self.care += 1
        return True

    def record(self, here: Linearisation, error: float, move: Move) -> None:
        """Learn from the move from a point whose error on the user's model was ``error``."""
        primal_left, dual_left = here.held_back(move.direction.change)
        primal_worth, dual_worth = here.primal_norm * here.y_norm, here.dual_norm * here.v_norm
        if dual_left > HINDRANCE * here.dual_norm and dual_worth > MATERIAL * here.gap:
            self.x_size *= GROWTH
        if primal_left > HINDRANCE * here.primal_norm and primal_worth > MATERIAL * here.gap:
            self.y_size *= GROWTH

        short = min(move.primal, move.dual) < SHORT[0] and max(move.primal, move.dual) < SHORT[1]
        self.short_steps = self.short_steps + 1 if short and max(primal_worth, dual_worth) > here.gap else 0

        residual = here.primal_norm + here.dual_norm
        merit = residual + (0.0 if here.has_closed_gap else here.gap)
        self.idle += 1
        if residual < BREAKTHROUGH * self.least_residual:
            self.least_residual, self.least_merit = residual, math.inf
        if merit < PROGRESS * self.least_merit:
            self.least_merit, self.idle = merit, 0
        if error < PROGRESS * self.least_error:
            self.least_error, self.idle = error, 0
        self.healthy = self.idle == 0 and min(move.primal, move.dual) >= HEALTHY_STEP
        if here.primal_norm < PROGRESS * self.least_violation and primal_worth > WORTHWHILE:
            self.least_violation, self.idle = here.primal_norm, 0  # the duals of a thin feasible set are still growing

    @property
    def jammed(self) -> bool:
        return self.short_steps >= SHORT_RUN

    def exhausted(self, here: Linearisation) -> bool:
        return self.idle >= (FINAL_PATIENCE if here.has_closed_gap else PATIENCE)
