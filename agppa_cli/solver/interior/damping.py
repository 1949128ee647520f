"""What the interior method learns on its way: how much to damp its directions, and whether it is getting anywhere."""

import math
from dataclasses import dataclass

from agppa_cli.solver.interior.newton import Linearisation
from agppa_cli.solver.interior.predictor_corrector import Move
from agppa_cli.solver.interior.tuning import INTERIOR


@dataclass
class Course:
    x_size: float
    y_size: float
    firmness: float  # the damping, over the barrier's curvature at a slack, or multiplier, of the typical size
    warm: bool = False  # whether it began at a nearly optimal point
    care: int = 0  # the position in INTERIOR.damping_floors
    healthy: bool = True  # whether the last step was long and made progress
    short_steps: int = 0
    idle: int = 0  # iterations since the last progress
    least_merit: float = math.inf
    warm_goal: float = math.inf  # the merit that a warm start must soon reach, or else it was only seemingly near
    least_error: float = math.inf
    least_residual: float = math.inf
    least_violation: float = math.inf  # of the rows and bounds

    def damping(self, here: Linearisation) -> tuple[float, float]:
        """For x and y. It tames free variables and dependent rows, and stops drift in unbounded optimal sets."""
        share = (
            self.firmness * (here.mu or INTERIOR.nominal_mu) / (self.x_size * self.y_size)
            + INTERIOR.damping_floors[self.care]
        )
        return share * self.y_size / self.x_size, share * self.x_size / self.y_size

    def take_more_care(self) -> bool:
        """Raise the damping's floor. False if it is at its highest."""
        if self.care + 1 == len(INTERIOR.damping_floors):
            return False
        self.care += 1
        return True

    def record(self, here: Linearisation, error: float, move: Move) -> None:
        """Learn from the move from a point whose error on the user's model was ``error``."""
        primal_left, dual_left = here.held_back(move.direction)
        primal_worth, dual_worth = here.primal_norm * here.y_norm, here.dual_norm * here.v_norm
        if dual_left > INTERIOR.hindrance * here.dual_norm and dual_worth > INTERIOR.material * here.gap:
            self.x_size *= INTERIOR.size_growth
        if primal_left > INTERIOR.hindrance * here.primal_norm and primal_worth > INTERIOR.material * here.gap:
            self.y_size *= INTERIOR.size_growth

        short = (
            min(move.primal, move.dual) < INTERIOR.short_steps[0]
            and max(move.primal, move.dual) < INTERIOR.short_steps[1]
        )
        self.short_steps = self.short_steps + 1 if short and max(primal_worth, dual_worth) > here.gap else 0

        residual = here.primal_norm + here.dual_norm
        merit = here.merit()
        if merit <= self.warm_goal:
            self.warm_goal = math.inf
        self.idle += 1
        if residual < INTERIOR.breakthrough * self.least_residual:
            self.least_residual = residual
            self.least_merit = math.inf
        if merit < INTERIOR.progress * self.least_merit:
            self.least_merit = merit
            self.idle = 0
        if error < INTERIOR.progress * self.least_error:
            self.least_error = error
            self.idle = 0
        self.healthy = self.idle == 0 and min(move.primal, move.dual) >= INTERIOR.healthy_step
        if here.primal_norm < INTERIOR.progress * self.least_violation and primal_worth > INTERIOR.worthwhile:
            self.least_violation = here.primal_norm
            self.idle = 0  # the duals of a thin feasible set are still growing

    @property
    def jammed(self) -> bool:
        return self.short_steps >= INTERIOR.short_run

    def exhausted(self, here: Linearisation) -> bool:
        return self.idle >= (INTERIOR.final_patience if here.has_closed_gap else INTERIOR.patience)
