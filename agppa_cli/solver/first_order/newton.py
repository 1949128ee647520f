"""Algorithm 4: the projected semismooth Newton method, with conjugate gradients."""

import math

import numpy as np

from agppa_cli.solver.first_order.subproblem import Iterate, Subproblem
from agppa_cli.system.tasks import Task
from agppa_kernels.first_order.newton import Conjugate, Face, conjugate_steps, find_face
from agppa_kernels.runtime.arrays import Vec, Words

# The paper's mu, nu, varrho and tau, for which it gives only ranges.
SUFFICIENT_DECREASE = 1e-4
FORCING = 0.1
BACKTRACK = 0.5
FORCING_POWER = 0.2
BACKTRACKS = 40
CG_STEPS_PER_UNKNOWN = 3  # exact arithmetic would need 1


class Newton:
    """Each call is one Newton iteration. CG breaks off when the solve's work reaches ``work_limit``."""

    def __init__(self, problem: Subproblem, _: Words, work_limit: float = math.inf) -> None:
        self._problem = problem
        self._work_limit = work_limit

    def __call__(self, iterate: Iterate) -> Task[Iterate]:
        problem = self._problem
        pair = iterate.pair
        face = Face(np.empty(pair.u.size, np.bool_), *np.empty((3, pair.u.size)))
        find_face(problem.f, pair.u, pair.Ktv, face)
        direction = yield from self._direction(face, pair.v)
        # A coordinate on a bound that the direction pushes outwards does not move, and promises no decrease.
        direction[np.where(direction > 0, pair.u >= face.upper, pair.u <= face.lower)] = 0.0
        slope = float(face.gradient @ direction)
        for length in BACKTRACK ** np.arange(BACKTRACKS if slope < 0 else 0):
            trial = problem.evaluate(np.clip(pair.u + length * direction, face.lower, face.upper))
            if problem.change(pair, trial.pair) <= SUFFICIENT_DECREASE * length * slope:
                return trial
            yield
        return problem.evaluate(problem.gradient_step(pair))

    def _direction(self, face: Face, v: Vec) -> Task[Vec]:
        """Solve H d = -gradient on the active set, to the residual min(nu, ||gradient||^tau) ||gradient||."""
        problem = self._problem
        h = self._problem.g.h
        on_kink = (v == 0) & (h.below != h.above)
        live = np.flatnonzero((h.lower < v) & (v < h.upper) & ~on_kink).astype(np.uint32)
        step_work = 2 * int(np.diff(problem.K.rows.start)[live].sum()) + 3 * face.active.size
        norm = float(np.linalg.norm(face.gradient))
        target = min(FORCING, norm**FORCING_POWER) * norm
        cg = Conjugate(np.zeros_like(face.gradient), -face.gradient, -face.gradient, np.empty_like(face.gradient))
        left = CG_STEPS_PER_UNKNOWN * int(face.active.sum())
        done = False
        while left > 0 and not done and problem.usage.work < self._work_limit:
            hessian = problem.K.rows, live, face.active, problem.f.sigma, problem.g.sigma
            taken, done = conjugate_steps(*hessian, cg, target, problem.slice_size(left, step_work))
            problem.usage.add(taken * step_work, taken)
            left -= taken
            yield
        return cg.solution
