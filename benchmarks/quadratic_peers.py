"""The peers that are meant for quadratic objectives. Each gives x, and the rows' duals with agppa's signs."""

from types import SimpleNamespace

import numpy as np
import scipy.sparse as sp

Arrays = SimpleNamespace  # the fields of a Program; the package stays out of a peer's process and its memory
Pair = tuple[np.ndarray, np.ndarray]


def one_sided(lp: Arrays) -> tuple[sp.csr_matrix, sp.csc_matrix, np.ndarray, int]:
    """The constraints as Gx + s = h, with s zero and then nonnegative. Each finite bound gives a row of G.

    Returns the matrix that picks and signs those rows from (A, I), then G, h and the number of zeros in s.
    """
    m, n = lp.A.shape
    lower, upper = np.append(lp.row_lower, lp.lower), np.append(lp.row_upper, lp.upper)
    fixed = lower == upper
    kinds = ((fixed, 1), (~fixed & (upper < np.inf), 1), (~fixed & (lower > -np.inf), -1))
    pick = sp.vstack([sign * sp.identity(m + n, format="csr")[chosen] for chosen, sign in kinds])
    h = np.concatenate([sign * (upper if sign > 0 else lower)[chosen] for chosen, sign in kinds])
    return pick, (pick @ sp.vstack([lp.A, sp.identity(n)])).tocsc(), h, int(fixed.sum())


def piqp(qp: Arrays, tol: float, time_limit: float) -> Pair:
    """It has no time limit of its own, so its process is ended from outside."""
    from piqp import SparseSolver

    solver, rows = SparseSolver(), qp.A.tocsr()
    settings = solver.settings
    settings.eps_abs = settings.eps_rel = settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = tol
    fixed = qp.row_lower == qp.row_upper
    ranged = ~fixed & ((qp.row_lower > -np.inf) | (qp.row_upper < np.inf))
    equations = rows[fixed].tocsc(), qp.row_lower[fixed]
    inequalities = rows[ranged].tocsc(), qp.row_lower[ranged], qp.row_upper[ranged]
    solver.setup(qp.upper_Q, qp.c, *equations, *inequalities, qp.lower, qp.upper)
    solver.solve()
    found, duals = solver.result, np.zeros(fixed.size)
    duals[fixed] -= found.y
    duals[ranged] += found.z_l - found.z_u
    return np.array(found.x), duals


def clarabel(qp: Arrays, tol: float, time_limit: float) -> Pair:
    from clarabel import DefaultSettings, DefaultSolver, NonnegativeConeT, ZeroConeT

    pick, G, h, zeros = one_sided(qp)
    settings = DefaultSettings()
    wanted = {"verbose": False, "max_threads": 1, "time_limit": time_limit}
    for name, value in (wanted | dict.fromkeys(("tol_feas", "tol_gap_abs", "tol_gap_rel"), tol)).items():
        setattr(settings, name, value)
    cones = [ZeroConeT(zeros), NonnegativeConeT(h.size - zeros)]
    found = DefaultSolver(qp.upper_Q, qp.c, G, h, cones, settings).solve()
    return np.array(found.x), -(pick.T @ np.array(found.z))[: qp.A.shape[0]]


def osqp(qp: Arrays, tol: float, time_limit: float) -> Pair:
    from osqp import OSQP

    has_bound = (qp.lower > -np.inf) | (qp.upper < np.inf)
    rows = sp.vstack([qp.A, sp.identity(qp.c.size, format="csr")[has_bound]]).tocsc()
    lower, upper = np.append(qp.row_lower, qp.lower[has_bound]), np.append(qp.row_upper, qp.upper[has_bound])
    settings = {"eps_abs": tol, "eps_rel": tol, "time_limit": time_limit, "max_iter": 10**9, "verbose": False}
    (solver := OSQP()).setup(qp.upper_Q, qp.c, rows, lower, upper, **settings)
    found = solver.solve(raise_error=False)
    return np.asarray(found.x, float), -np.asarray(found.y, float)[: qp.A.shape[0]]
