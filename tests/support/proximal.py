"""The exact proximal step by bounded least squares, and a monitor for running one inner solver alone."""

import numpy as np
from scipy.optimize import lsq_linear

from agppa_cli.lp.model import Point
from agppa_cli.lp.scaling import unscaled
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.judge import Judge
from agppa_cli.solver.meter import Meter
from agppa_cli.solver.monitor import Monitor
from agppa_cli.solver.options import Options


def exact_step(program, step):
    """Minimise c'x + |x - xbar|^2 / (2 sigma_x) + sigma_y |s - Ax + ybar / sigma_y|^2 / 2 over x and activities s."""
    A, (m, n), sx, sy = program.A.toarray(), program.A.shape, step.sigma_x, step.sigma_y
    matrix = np.block([[np.eye(n) / sx**0.5, np.zeros((n, m))], [-(sy**0.5) * A, sy**0.5 * np.eye(m)]])
    target = np.r_[(step.center.x - sx * program.c) / sx**0.5, -step.center.y / sy**0.5]
    lower, upper = np.r_[program.lower, program.row_lower], np.r_[program.upper, program.row_upper]
    free = lower < upper
    values = np.where(free, 0.0, lower)
    bounds = lower[free], upper[free]
    values[free] = lsq_linear(matrix[:, free], target - matrix @ values, bounds, method="bvls", tol=1e-15).x
    x, s = values[:n], values[n:]
    return Point(x, step.center.y + sy * (s - A @ x))


def idle_monitor(program):
    """A monitor whose tolerance no point meets."""
    options = Options(tol=1e-300)
    return Monitor(Judge(program, None, unscaled(program)), Meter(options, Hooks(), program.A.nnz), options, Hooks())
