"""The exact proximal step by bounded least squares, and a way to run one inner solver alone."""

import numpy as np
from scipy.optimize import lsq_linear

from agppa_cli.lp.model import Point
from agppa_cli.solver.method import Reply


def exact_step(program, step):
    """Minimise c'x + |x - xbar|^2 / (2 sigma_x) + sigma_y |s - Ax + ybar / sigma_y|^2 / 2 over x and activities s."""
    A, (m, n), sx, sy = program.A.to_scipy().toarray(), program.A.shape, step.sigma_x, step.sigma_y
    matrix = np.block([[np.eye(n) / sx**0.5, np.zeros((n, m))], [-(sy**0.5) * A, sy**0.5 * np.eye(m)]])
    target = np.r_[(step.center.x - sx * program.c) / sx**0.5, -step.center.y / sy**0.5]
    lower, upper = np.r_[program.lower, program.row_lower], np.r_[program.upper, program.row_upper]
    free = lower < upper
    values = np.where(free, 0.0, lower)
    bounds = lower[free], upper[free]
    values[free] = lsq_linear(matrix[:, free], target - matrix @ values, bounds, method="bvls", tol=1e-15).x
    x, s = values[:n], values[n:]
    return Point(x, step.center.y + sy * (s - A @ x))


def answer_to(step, solver):
    """Run an inner solver alone, telling it that each of its points is far from optimal."""
    run = solver.proximal_step(step)
    try:
        next(run)
        while True:
            run.send(Reply())
    except StopIteration as end:
        return end.value
