"""Loops of edits and solves: agppa_cli.Solver beside highspy, and agppa_cli.linprog beside SciPy's.

    python -m benchmarks.loops MODEL...

Each model goes through each kind of edit. The times include the edits and fetching x, but not the first solve.
HiGHS counts with the faster of its primal and its dual simplex method.
"""

import time
from collections.abc import Callable, Iterator
from statistics import geometric_mean
from typing import Any

import click
import highspy
import numpy as np
import scipy.optimize

import agppa_cli
from agppa_cli import Model
from benchmarks.instances import find_instances
from benchmarks.running import ROOT

AGREEMENT = 1e-6  # relative, between the objectives
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4  # HiGHS's simplex_strategy
Edits = Iterator[None]  # pauses whenever the model is to be solved


class Highs:
    """highspy with the methods of agppa_cli.Solver."""

    def __init__(self, model: Model, strategy: int) -> None:
        self.highs, m = highspy.Highs(), model.row_lower.size
        self.highs.silent()
        for name, value in {"threads": 1, "solver": "simplex", "simplex_strategy": strategy}.items():
            self.highs.setOptionValue(name, value)
        self.highs.addRows(m, model.row_lower, model.row_upper, 0, np.zeros(m, np.int32), [], [])
        self.add_columns(model.c, model.A, model.lower, model.upper)

    def set_costs(self, columns: Any, costs: Any) -> None:
        self.highs.changeColsCost(len(columns), columns, costs)

    def set_bounds(self, columns: Any, lower: Any, upper: Any) -> None:
        self.highs.changeColsBounds(len(columns), columns, lower, upper)

    def add_columns(self, c: Any, A: Any, lower: Any, upper: Any) -> None:
        self.highs.addCols(len(c), c, lower, upper, A.nnz, A.indptr[:-1], A.indices, A.data)

    def add_rows(self, A: Any, lower: Any, upper: Any) -> None:
        self.highs.addRows(len(lower), lower, upper, A.nnz, A.indptr[:-1], A.indices, A.data)


def optimum(solver: Highs | agppa_cli.Solver) -> float:
    """NaN if there is none."""
    if isinstance(solver, Highs):
        solver.highs.run()
        np.array(solver.highs.getSolution().col_value)
        is_optimal = solver.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return solver.highs.getObjectiveValue() if is_optimal else np.nan
    result = solver.solve()
    return result.solution.objective if result.status == "optimal" else np.nan


def sweep_a_price(solver: Any, model: Model, rng: np.random.Generator) -> Edits:
    while True:
        column = rng.choice(np.flatnonzero(model.c), 1)
        yield solver.set_costs(column, model.c[column] * rng.uniform(0.5, 1.5))


def knock_out(solver: Any, model: Model, rng: np.random.Generator) -> Edits:
    while True:
        column = rng.choice(np.flatnonzero((model.lower <= 0) & (model.upper > 0)), 1)
        yield solver.set_bounds(column, [0.0], [0.0])
        solver.set_bounds(column, model.lower[column], model.upper[column])


def add_cheaper_columns(solver: Any, model: Model, rng: np.random.Generator) -> Edits:
    while True:
        like = rng.choice(model.c.size, 3)
        yield solver.add_columns(model.c[like] - 0.03 * np.abs(model.c[like]), model.A[:, like], [0.0] * 3, [1.0] * 3)


def add_tighter_rows(solver: Any, model: Model, rng: np.random.Generator) -> Edits:
    rows = model.A.tocsr()
    while True:
        like = rng.choice(model.row_upper.size, 1)
        lower, upper = model.row_lower[like], model.row_upper[like]
        yield solver.add_rows(rows[like], lower, upper * (1 - 1e-3 * np.sign(upper) * (lower == -np.inf)))


LOOPS = {"costs": sweep_a_price, "bounds": knock_out, "columns": add_cheaper_columns, "rows": add_tighter_rows}


def timed(answer: Callable[[int], float], count: int) -> tuple[float, list[float]]:
    """The milliseconds for each answer, and the answers."""
    start = time.perf_counter()
    answers = [answer(turn) for turn in range(count)]
    return 1e3 * (time.perf_counter() - start) / count, answers


def looped(solver: Any, loop: Callable[..., Edits], model: Model, count: int) -> tuple[float, list[float]]:
    optimum(solver)
    edits = loop(solver, model, np.random.default_rng(0))
    return timed(lambda _: next(edits) or optimum(solver), count)


def from_scratch(linprog: Callable[..., Any], count: int) -> tuple[float, list[float]]:
    tables = np.random.default_rng(0).random((count, 11, 21))
    return timed(lambda turn: linprog(-tables[turn, 0, 1:], tables[turn, 1:, 1:], 1 + tables[turn, 1:, 0]).fun, count)


def row(name: str, ours: tuple[float, list[float]], theirs: tuple[float, list[float]]) -> float:
    """Prints the row, and returns its speed-up."""
    agreed = np.isclose(ours[1], theirs[1], AGREEMENT, AGREEMENT, equal_nan=True)
    click.echo(
        f"| {name} | {ours[0]:.2f} | {theirs[0]:.2f} | {theirs[0] / ours[0]:.2f} | {agreed.sum()} of {agreed.size} |"
    )
    return theirs[0] / ours[0]


@click.command(help=__doc__)
@click.argument("models", nargs=-1, required=True)
@click.option("--count", default=200, show_default=True, help="Of solves in each loop.")
def main(models: tuple[str, ...], count: int) -> None:
    click.echo("| Loop | agppa, ms | Peer, ms | Speed-up | Objectives that agree |\n|---|---:|---:|---:|---:|")
    from_scratch(agppa_cli.linprog, 1)  # which loads the kernels
    row(
        "`linprog`, 10 rows and 20 columns",
        *(from_scratch(each.linprog, count) for each in (agppa_cli, scipy.optimize)),
    )
    speed_ups = []
    for instance in find_instances(models, 1, ROOT / "build/families"):
        model = agppa_cli.read_model(instance.file())
        model = model.with_fields(c=model.sense * model.c, maximize=False, offset=0.0)
        for kind, loop in LOOPS.items():
            theirs = min(
                looped(Highs(model, strategy), loop, model, count) for strategy in (DUAL_SIMPLEX, PRIMAL_SIMPLEX)
            )
            speed_ups.append(
                row(f"{instance.name}, {kind}", looped(agppa_cli.Solver(model), loop, model, count), theirs)
            )
    click.echo(f"| **Geometric mean, without `linprog`** | | | {geometric_mean(speed_ups):.2f} | |")


if __name__ == "__main__":
    main()
