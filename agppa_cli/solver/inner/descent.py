"""Algorithms 2 and 3: how runs of a method add up to a point that meets the stopping rule."""

from collections.abc import Callable, Iterator

from agppa_cli.solver.inner.subproblem import Iterate, Subproblem

# A method is set up for a subproblem, and then maps a point to a better one: the paper's A_F, or one iteration of Q_F.
Run = Callable[[Iterate], Iterate]

FRUITLESS_RUNS = 4  # after this many runs in a row without a decrease, rounding errors are all that is left


def descend(problem: Subproblem, iterate: Iterate, run: Run, polish: Run) -> Iterator[Iterate]:
    """Algorithm 2: yield x+ = polish(run(x)), with the run dropped if it raised F, until the stopping rule holds.

    In the paper ``polish`` is G_F, which turns a small F - F* into a small subgradient.
    """
    fruitless = 0
    while not problem.accepts(iterate) and fruitless < FRUITLESS_RUNS:
        trial = run(iterate)
        if problem.accepts(trial) or problem.change(iterate.pair, trial.pair) < 0:
            iterate, fruitless = trial, 0
        else:
            fruitless += 1
        iterate = polish(iterate)
        yield iterate
