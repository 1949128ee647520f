"""Where the interior method starts."""

import numpy as np

from agppa_cli.lp.model import Point
from agppa_cli.solver.inner.interior.newton import RIGID, Variables
from agppa_cli.solver.linalg.system import QuasiDefiniteSystem, T
from agppa_kernels.barrier import Iterate


def starting_iterate(variables: Variables, system: QuasiDefiniteSystem, center: Point) -> Iterate:
    program, n, bounds = variables.program, variables.columns, variables.bounds
    v = np.clip(np.concatenate((center.x, program.A @ center.x)), variables.lower, variables.upper)
    weight = np.ones_like(v)
    weight[n:] = T("SW", 1)
    weight[variables.fixed], weight[variables.free] = RIGID, T("FW", 1e-2)
    give = 1 / weight[n:]
    system.factorise(np.concatenate((-weight[:n], give + T("SREG", 1e-8))))

    move, _ = system.solve(np.concatenate((np.zeros(n), v[n:] - program.A @ v[:n])), np.inf)
    move[n:] *= -give
    move[variables.fixed] = 0.0
    v += move
    change, _ = system.solve(np.concatenate((program.c - variables.transposed @ center.y, -give * center.y)), np.inf)
    y = center.y + change[n:]
    gradient = np.concatenate((program.c - variables.transposed @ y, y))
    if not bounds.sign.size:
        return Iterate(v, y, np.empty(0), np.empty(0)), 1.0, 1.0

    t = bounds.sign * (v[bounds.variable] - bounds.value)
    z = bounds.sign * gradient[bounds.variable]
    boxed = (np.isfinite(variables.lower) & np.isfinite(variables.upper))[bounds.variable]
    z[boxed] = np.maximum(z[boxed], 0.0)
    floor = T("FLOOR", 1) / np.sqrt(v.size)
    wide = np.abs(t[(bounds.value != 0) & (bounds.variable < n)])
    if v.any():
        wide = wide[wide < T("WIDE", 1e4) * np.abs(v).max()]
    elif wide.size:
        wide = wide[wide < T("WIDE", 1e4) * wide.min()]
    typical = T("TYP", 0.1) * np.median(wide) if wide.size else 0
    t += max(-1.5 * t.min(), floor * T("PF", 1), typical)
    z += max(-1.5 * z.min(), floor)
    near = np.minimum(t, T("FAR", 1e2) * max(np.abs(v).max(), t.min()))
    gap = near @ z
    t_shift, z_shift = T("SH", 0.5) * gap / z.sum(), T("SH", 0.5) * gap / near.sum()
    return (
        Iterate(v, y, t + t_shift, (z + z_shift) * (near + t_shift) / (t + t_shift)),
        float(np.mean(near + t_shift)),
        float(np.mean(z + z_shift)),
    )
