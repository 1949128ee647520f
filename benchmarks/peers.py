"""The other solvers, on one thread each. HiGHS and OR-Tools cannot share a process, so each is imported when run."""

import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from benchmarks import quadratic_peers
from benchmarks.quadratic_peers import Arrays, Pair, one_sided


class Answer(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    seconds: float


def _timed(solve: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return solve(), time.perf_counter() - start


def _highs(settings: dict[str, Any], lp: Arrays, tol: float | None, time_limit: float) -> Answer:
    import highspy

    highs = highspy.Highs()
    highs.silent()
    tolerance = "kkt_tolerance" if "pdlp" in settings["solver"] else "ipm_optimality_tolerance"
    settings = settings | {"threads": 1, "time_limit": time_limit} | ({tolerance: tol} if tol else {})
    for name, value in settings.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"this HiGHS does not take {name} = {value}")
    (m, n), empty = lp.A.shape, np.zeros(0, np.int32)
    highs.addRows(m, lp.row_lower, lp.row_upper, 0, np.zeros(m, np.int32), empty, np.zeros(0))
    highs.addCols(n, lp.c, lp.lower, lp.upper, lp.A.nnz, lp.A.indptr[:-1], lp.A.indices, lp.A.data)
    if (lower := lp.upper_Q.T.tocsc()).nnz:
        highs.passHessian(n, lower.nnz, highspy.HessianFormat.kTriangular, lower.indptr, lower.indices, lower.data)
    _, seconds = _timed(highs.run)
    solution = highs.getSolution()
    return Answer(np.array(solution.col_value), np.array(solution.row_dual), seconds)


def _pdlp(lp: Arrays, tol: float, time_limit: float) -> Answer:
    from ortools.pdlp.python import pdlp
    from ortools.pdlp.solvers_pb2 import PrimalDualHybridGradientParams

    program = pdlp.QuadraticProgram()
    program.constraint_matrix = lp.A
    program.objective_vector = lp.c
    program.variable_lower_bounds = lp.lower
    program.variable_upper_bounds = lp.upper
    program.constraint_lower_bounds = lp.row_lower
    program.constraint_upper_bounds = lp.row_upper
    settings = PrimalDualHybridGradientParams(
        num_threads=1,
        handle_some_primal_gradients_on_finite_bounds_as_residuals=False,  # as in E2, a finite bound absorbs them
        termination_criteria={
            "time_sec_limit": time_limit,
            "simple_optimality_criteria": {"eps_optimal_absolute": tol, "eps_optimal_relative": tol},
        },
    )
    result, seconds = _timed(lambda: pdlp.primal_dual_hybrid_gradient(program, settings))
    return Answer(result.primal_solution, result.dual_solution, seconds)


def _scs(lp: Arrays, tol: float, time_limit: float) -> Answer:
    import scs

    pick, G, h, zeros = one_sided(lp)
    data = {"A": G, "b": h, "c": lp.c} | ({"P": lp.upper_Q} if lp.upper_Q.nnz else {})
    cones = {"z": zeros, "l": h.size - zeros}
    settings = {"eps_abs": tol, "eps_rel": tol, "time_limit_secs": time_limit, "max_iters": 10**9, "verbose": False}
    result, seconds = _timed(lambda: scs.SCS(data, cones, **settings).solve())
    return Answer(result["x"], -(pick.T @ result["y"])[: lp.A.shape[0]], seconds)


def _with_set_up(solve: Callable[..., Pair], *arguments: Any) -> Answer:
    """These solvers order and factorise while they take in the model, so that is timed too."""
    import_module(solve.__name__)
    (x, y), seconds = _timed(lambda: solve(*arguments))
    return Answer(x, y, seconds)


class Peer(NamedTuple):
    package: str
    description: str
    solve: Callable[..., Answer]
    takes_tol: bool = True  # if not, it runs to its own default accuracy, and one run serves every tolerance


# Halpern restarts and a PID controller for the step size, in place of HiGHS's defaults
HIPDLP = {"solver": "hipdlp", "pdlp_restart_strategy": 3, "pdlp_step_size_strategy": 3}
PEERS = {
    "pdlp": Peer("ortools", "PDLP of OR-Tools", _pdlp),
    "hipdlp": Peer("highspy", "HiPDLP of HiGHS", partial(_highs, HIPDLP)),
    "ipm": Peer(
        "highspy",
        "the interior method of HiGHS, without crossover",
        partial(_highs, {"solver": "ipx", "run_crossover": "off"}),
    ),
    "hipo": Peer(
        "highspy-extras",
        "the factorising interior method of HiGHS, without crossover",
        partial(_highs, {"solver": "hipo", "run_crossover": "off"}),
    ),
    "ipm+crossover": Peer(
        "highspy",
        "the interior method of HiGHS with crossover, at its default accuracy",
        partial(_highs, {"solver": "ipx"}),
        takes_tol=False,
    ),
    "simplex": Peer(
        "highspy",
        "the simplex method of HiGHS, at its default accuracy",
        partial(_highs, {"solver": "simplex"}),
        takes_tol=False,
    ),
    "scs": Peer("scs", "SCS", _scs),
    "piqp": Peer("piqp", "PIQP", partial(_with_set_up, quadratic_peers.piqp)),
    "clarabel": Peer("clarabel", "Clarabel", partial(_with_set_up, quadratic_peers.clarabel)),
    "osqp": Peer("osqp", "OSQP", partial(_with_set_up, quadratic_peers.osqp)),
}
