"""Algorithms 2 and 3: how runs of a method add up to a point that meets the stopping rule."""

import math
from collections.abc import Callable

from agppa_cli.solver.first_order.adares import AdaRes
from agppa_cli.solver.first_order.approx import Approx
from agppa_cli.solver.first_order.katyusha import Katyusha
from agppa_cli.solver.first_order.newton import Newton
from agppa_cli.solver.first_order.subproblem import Iterate, Subproblem
from agppa_cli.solver.method import Reporting
from agppa_cli.system.tasks import Task
from agppa_kernels.runtime.arrays import Words

# A method is set up for a subproblem, and then maps a point to a better one: the paper's A_F, or one iteration of Q_F.
Run = Callable[[Iterate], Task[Iterate]]
Follow = Callable[[Iterate], Reporting[Iterate]]
METHODS: dict[str, Callable[[Subproblem, Words], Run]] = {
    "approx": Approx,
    "katyusha": Katyusha,
    "adares": AdaRes,
    "newton": Newton,
}

FRUITLESS_RUNS = 4  # after this many runs in a row without a decrease, rounding errors are all that is left
NEWTON_SHARE = 0.1  # the constant in the O(.) of the paper's budget J


def descend(
    problem: Subproblem, iterate: Iterate, run: Run, follow: Follow, work_limit: float = math.inf
) -> Reporting[Iterate]:
    """Algorithm 2: x+ = follow(run(x)), with the run dropped if it raised F, until the stopping rule holds.

    In the paper ``follow`` is G_F, which turns a small F - F* into a small subgradient.
    """
    fruitless = 0
    while True:
        problem.latest = iterate.pair.u.copy
        trial = yield from run(iterate)
        if problem.accepts(trial) or problem.change(iterate.pair, trial.pair) < 0:
            iterate = trial
            fruitless = 0
        else:
            fruitless += 1
        iterate = yield from follow(iterate)
        if problem.accepts(iterate) or fruitless == FRUITLESS_RUNS or problem.usage.work >= work_limit:
            break
    problem.latest = iterate.pair.u.copy  # also lets go of the method, whose arrays would wait for the collector
    return iterate


def newton_budget(problem: Subproblem) -> float:
    """Algorithm 3's J: a share of ln(zeta_2(L sigma)) T(sigma), which bounds the work of Algorithm 2."""
    delta, sigma = problem.step.delta, problem.step.sigma
    log_zeta = math.log(2) + 2 * (math.log1p(1 / delta) + math.log(sigma / problem.gradient_step_size))
    run_work = problem.pass_work * (1 + sigma * min(_complexity_norms(problem).values()))
    return NEWTON_SHARE * max(log_zeta, 0.0) * run_work


def qualified_method(problem: Subproblem) -> str:
    """APPROX or Katyusha, whichever has the better complexity bound."""
    norms = _complexity_norms(problem)
    return min(norms, key=norms.__getitem__)


def _complexity_norms(problem: Subproblem) -> dict[str, float]:
    rows = max(problem.shape[0], 1)
    return {"approx": problem.norms.largest_column, "katyusha": problem.norms.frobenius / math.sqrt(rows)}
