"""agppa inside the tools that call it, beside the solver that each would use otherwise.

    python -m benchmarks.hosts [pyomo] [cobra] [skfolio]

It needs the extra bench-hosts. The models ship with those packages, or are made here. Times are the processor's, in one
process, and include the host's own work. The two solvers take turns, so that both meet the same load.
"""

import importlib
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import click
import numpy as np

from benchmarks.timing import markdown

AGREEMENT = 1e-6
RESOLVES = 200
TURNS = 8  # parts into which a long analysis is cut


class Row(NamedTuple):
    task: str
    peer: str
    seconds: float
    peer_seconds: float
    differences: np.ndarray  # between the two solvers' values, each over 1 plus its size


def compared(task: str, peer: str, turns: list[tuple[Callable[[], Any], Callable[[], Any]]], count: int = 1) -> Row:
    """Each turn is a call for agppa and one for the peer, which return values. The times are divided by ``count``."""
    seconds = [0.0, 0.0]
    values: list[list[Any]] = [[], []]
    for calls in turns:
        for side, call in enumerate(calls):
            start = time.process_time()
            values[side].append(np.ravel(call()))
            seconds[side] += time.process_time() - start
    ours, theirs = (np.concatenate(each).astype(float) for each in values)
    differences = np.where(np.isnan(ours) & np.isnan(theirs), 0.0, np.abs(ours - theirs) / (1 + np.abs(theirs)))
    return Row(task, peer, seconds[0] / count, seconds[1] / count, differences)


def transport(sources: int, sinks: int) -> Any:
    """A Pyomo model whose demands are parameters."""
    import pyomo.environ as pyo

    costs = np.random.default_rng(0).uniform(1, 10, (sources, sinks))
    model = pyo.ConcreteModel()
    model.demand = pyo.Param(range(sinks), initialize=10.0, mutable=True)
    model.flow = pyo.Var(range(sources), range(sinks), domain=pyo.NonNegativeReals)
    model.cost = pyo.Objective(expr=sum(costs[place] * flow for place, flow in model.flow.items()))
    model.supply = pyo.Constraint(range(sources), rule=lambda m, i: sum(m.flow[i, :]) <= 16 * sinks / sources)
    model.served = pyo.Constraint(range(sinks), rule=lambda m, j: sum(m.flow[:, j]) >= m.demand[j])
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def pyomo_rows() -> Iterator[Row]:
    from pyomo.contrib.solver.common.factory import SolverFactory

    def resolve(solver: Any, model: Any, demands: np.ndarray) -> float:
        model.demand.store_values(dict(enumerate(demands.tolist())))
        return solver.solve(model).incumbent_objective

    importlib.import_module("agppa_cli.adapters.pyomo")
    for sources, sinks in ((3, 4), (10, 20)):
        calls = [
            partial(resolve, SolverFactory(name), transport(sources, sinks)) for name in ("agppa_persistent", "highs")
        ]
        first, *others = np.random.default_rng(1).uniform(5, 15, (1 + RESOLVES, sinks))
        for call in calls:
            call(first)
        turns = [(partial(calls[0], demands), partial(calls[1], demands)) for demands in others]
        yield compared(f"Pyomo, one re-solve of a transport model, {sources} by {sinks}", "HiGHS", turns, RESOLVES)


def cobra_rows() -> Iterator[Row]:
    from cobra import flux_analysis, io

    def deletions(model: Any, genes: list[str]) -> list[float]:
        table = flux_analysis.single_gene_deletion(model, genes, processes=1)
        growth = {min(ids): value for ids, value in zip(table.ids, table.growth, strict=True)}
        return [growth[gene] for gene in genes]

    def variability(model: Any, reactions: list[str]) -> Any:
        return flux_analysis.flux_variability_analysis(model, reactions, processes=1).to_numpy()

    importlib.import_module("agppa_cli.adapters.optlang")
    models = [io.load_model("iJO1366") for _ in range(2)]
    for model, name in zip(models, ("agppa", "glpk"), strict=True):
        model.solver = name
        model.slim_optimize()
    for task, analyse, members in (
        ("single gene deletions", deletions, models[0].genes),
        ("flux variability", variability, models[0].reactions),
    ):
        parts = [part.tolist() for part in np.array_split([member.id for member in members], TURNS)]
        turns = [(partial(analyse, models[0], part), partial(analyse, models[1], part)) for part in parts]
        yield compared(f"COBRApy, {task} of iJO1366", "GLPK", turns)


def skfolio_rows() -> Iterator[Row]:
    from skfolio import RiskMeasure, datasets, optimization, preprocessing

    def least_cvar(solver: str) -> float:
        return optimization.MeanRisk(risk_measure=RiskMeasure.CVAR, solver=solver).fit(returns).predict(returns).cvar

    importlib.import_module("agppa_cli.adapters.cvxpy")
    returns = preprocessing.prices_to_returns(datasets.load_sp500_dataset())
    turn = partial(least_cvar, "AGPPA"), partial(least_cvar, "CLARABEL")
    task = f"skfolio, least CVaR of {returns.shape[1]} assets over {returns.shape[0]:,} days"
    compared(task, "Clarabel", [turn])  # which loads the code of both
    yield compared(task, "Clarabel", [turn] * 3, 3)


HOSTS = {"pyomo": pyomo_rows, "cobra": cobra_rows, "skfolio": skfolio_rows}


def cells(row: Row) -> list[str]:
    times = (f"{seconds:.3g} s" if seconds >= 0.1 else f"{1e3 * seconds:.3g} ms" for seconds in row[2:4])
    agreeing = f"{np.count_nonzero(row.differences <= AGREEMENT):,} of {row.differences.size:,}"
    ratio = f"{row.seconds / row.peer_seconds:.2f}"
    return [row.task, row.peer, *times, ratio, agreeing, f"{row.differences.max():.0e}"]


@click.command()
@click.argument("hosts", nargs=-1, type=click.Choice(list(HOSTS)))
def main(hosts: tuple[str, ...]) -> None:
    rows = [cells(row) for host in hosts or HOSTS for row in HOSTS[host]()]
    headings = ("Task", "Peer", "agppa", "The peer", "Ratio of times", "Values that agree", "Largest difference")
    click.echo(markdown(headings, rows))


if __name__ == "__main__":
    main()
