"""Race agppa against other solvers, one thread each, and judge every answer by the same E2.

\b
MODELS are files, folders of them, or generated families: by default
  cover-s cover-dense cover-C7 random-s random-m random-dense svm-2 svm-8
and also cover-tiny, random-tiny, svm-tiny, and the paper's sizes
cover-C1 to cover-C12 and random-M1 to random-M12.

Each run is added to the results file as it ends, and is not repeated by a later command. The tables go to stdout.

\b
Examples:
  python -m benchmarks.run --section families --plot
  python -m benchmarks.run models/ --solvers agppa,ipm --time-limit 10
  python -m benchmarks.run cover-s --tol 1e-3 --tol 1e-5 \\
      --solvers 'agppa,agppa --preset paper,scs'
"""

import functools
import importlib.metadata
import math
import re
import shlex
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from agppa_cli.errors import FileError
from agppa_cli.formats.files.atomic import ensure_writable
from benchmarks import tables
from benchmarks.instances import DEFAULT_FAMILIES, FAMILIES, Instance, find_instances
from benchmarks.machine import solver_version
from benchmarks.page import write_section
from benchmarks.peers import PEERS
from benchmarks.results import Results, Run
from benchmarks.running import ROOT, Arena, run_child
from benchmarks.tables import Race, Row, tolerance

DEFAULT_SEED = 1
FILE = click.Path(dir_okay=False, path_type=Path)
POSITIVE = click.FloatRange(0, math.inf, min_open=True, max_open=True)


@dataclass(frozen=True)
class Plan:
    solvers: Sequence[str]
    tols: Sequence[float]  # loosest first
    time_limit: float
    redo: Sequence[str]
    plot: bool
    stop_slower: bool

    def own_tol(self, solver: str, tol: float) -> float | None:
        return None if solver in PEERS and not PEERS[solver].takes_tol else tol

    def needs_curve(self, solver: str, tol: float | None) -> bool:
        return self.plot and solver not in PEERS and tol == self.tols[-1]

    def pending(self, instance: Instance, results: Results) -> list[tuple[str, float | None]]:
        jobs = dict.fromkeys((solver, self.own_tol(solver, tol)) for tol in self.tols for solver in self.solvers)
        return [job for job in jobs if not self._serves(results.find(instance.key, *job, self.time_limit))]

    def _serves(self, run: Run | None) -> bool:
        if run is None or run.solver in self.redo or (run.ending == "outrun" and not self.stop_slower):
            return False
        return run.curve is not None or not self.needs_curve(run.solver, run.tol)

    def limit_for(self, solver: str, tol: float | None, instance: Instance, results: Results) -> float:
        """The time limit, or with ``stop_slower`` the time of the fastest other peer so far."""
        if not self.stop_slower or solver not in PEERS:
            return self.time_limit
        tol = tol or self.tols[-1]
        others = (peer for peer in self.solvers if peer in PEERS and peer != solver)
        runs = (results.find(instance.key, peer, self.own_tol(peer, tol), self.time_limit) for peer in others)
        times = [run.seconds for run in runs if run and run.verdict(tol, self.time_limit) == "solved"]
        return min(times, default=self.time_limit)

    def race(self, tol: float, instances: Sequence[Instance], results: Results) -> Race:
        def row(instance: Instance) -> Row:
            runs = (results.find(instance.key, s, self.own_tol(s, tol), self.time_limit) for s in self.solvers)
            return Row(instance.name, dict(zip(self.solvers, runs, strict=True)))

        return Race(tol, self.time_limit, self.solvers, list(map(row, instances)))


def _named_solvers(text: str) -> list[str]:
    try:
        solvers = [shlex.join(shlex.split(name)) for name in text.split(",")]
    except ValueError as error:
        raise click.UsageError(f"{text}: {error}") from None
    for solver in solvers:
        if solver not in PEERS and solver.split()[:1] != ["agppa"]:
            raise click.UsageError(f"{solver!r} is neither agppa, with any flags, nor one of {', '.join(PEERS)}")
    return list(dict.fromkeys(solvers))


def _is_installed(solver: str) -> bool:
    try:
        return bool(solver_version(solver))
    except importlib.metadata.PackageNotFoundError as error:
        click.echo(f"skipping {solver}: {error.name} is not installed", err=True)
        return False


@functools.cache
def _warm_up() -> None:
    """Compiling is not timed in any case, but it would count as a solve's memory."""
    with tempfile.TemporaryDirectory() as folder:
        code, message = run_child(Path(folder), "agppa", "warmup")
    click.echo(message if code == 0 else f"agppa warmup failed: {message}", err=True)


def _run_pending(plan: Plan, instance: Instance, results: Results, warmup: bool) -> None:
    if not (jobs := plan.pending(instance, results)):
        return
    with tempfile.TemporaryDirectory() as folder:
        arena = Arena(instance, Path(folder))
        for solver, tol in jobs:
            if warmup and solver not in PEERS:
                _warm_up()
            limit = plan.limit_for(solver, tol, instance, results)
            run = arena.run(solver, tol, limit, plan.needs_curve(solver, tol))
            if run.ending == "time_limit" and limit < plan.time_limit:
                run = replace(run, ending="outrun")
            results.add(run)
            tol = tol or plan.tols[-1]
            ending = run.verdict(tol, plan.time_limit) + (f" after {run.seconds:.3f} s" if run.seconds else "")
            click.echo(f"{instance.name}, {solver}, {tolerance(tol)}: {ending}", err=True)


def _command_line(models: Sequence[str], plan: Plan, seed: int, section: str | None) -> str:
    """The command that makes a section. Paths are cut to their last part, as they differ between machines."""
    words = [
        model if model in FAMILIES else Path(model).resolve().name + "/" * Path(model).is_dir() for model in models
    ]
    words += ["--solvers", ",".join(plan.solvers), "--time-limit", f"{plan.time_limit:g}"]
    words += [word for tol in plan.tols for word in ("--tol", tolerance(tol))]
    words += ["--seed", str(seed)] * (seed != DEFAULT_SEED) + (["--section", section] if section else [])
    return "python -m benchmarks.run " + shlex.join(
        words + ["--stop-slower"] * plan.stop_slower + ["--plot"] * plan.plot
    )


def _benchmark(models: Sequence[str], plan: Plan, seed: int, section: str | None, page: Path, **run: Any) -> None:
    instances = find_instances(models or DEFAULT_FAMILIES, seed, run["families"])
    results = Results(run["results"])
    if section:
        ensure_writable(page)
    for instance in instances:
        _run_pending(plan, instance, results, run["warmup"])
    races = [plan.race(tol, instances, results) for tol in plan.tols]
    text = tables.section(_command_line(models, plan, seed, section), races)
    if plan.plot:
        from benchmarks.convergence import draw_convergence

        picture = page.with_name(f"convergence-{section}.png")
        draw_convergence(races[-1], picture)
        text += f"\n\n![E2 against seconds]({picture.name})"
    click.echo(f"{(setting := tables.setting(list(results)))}\n\n{text}")
    if section:
        write_section(page, "setting", setting)
        write_section(page, section, text)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("models", nargs=-1)
@click.option(
    "--solvers",
    default="agppa,pdlp,hipdlp,ipm",
    help=f"With commas between them: agppa with any flags, {', '.join(PEERS)}. Speed-ups are of the first agppa.",
)
@click.option("--tol", "tols", type=POSITIVE, multiple=True, default=[1e-5], help="May be repeated.")
@click.option("--time-limit", type=POSITIVE, default=60, help="Seconds for each solve.")
@click.option("--stop-slower", is_flag=True, help="Stop a peer once it is slower than one that ran before it.")
@click.option("--seed", type=click.IntRange(0), default=DEFAULT_SEED, help="Of the generated families.")
@click.option("--redo", multiple=True, metavar="SOLVER", help="Repeat this solver's runs. May be repeated.")
@click.option("--section", metavar="NAME", help="Put the tables between <!-- begin NAME --> and <!-- end NAME -->.")
@click.option("--plot", is_flag=True, help="Add convergence-NAME.png, at the tightest tolerance, to the section.")
@click.option("--page", type=FILE, default=ROOT / "docs/benchmarks.md", show_default="docs/benchmarks.md")
@click.option("--results", type=FILE, default=ROOT / "build/results.jsonl", show_default="build/results.jsonl")
@click.option("--families", type=Path, metavar="FOLDER", default=ROOT / "build/families", show_default="build/families")
@click.option("--warmup/--no-warmup", default=True, help="Compile all of agppa's kernels before its first run.")
def main(solvers: str, tols: list[float], time_limit: float, redo: list[str], plot: bool, **values: Any) -> None:
    named, repeated = _named_solvers(solvers), [solver for text in redo for solver in _named_solvers(text)]
    if stray := [solver for solver in repeated if solver not in named]:
        raise click.UsageError(f"--redo {stray[0]}: it is not among --solvers")
    if (plot or values["section"]) and not re.fullmatch(r"[\w.-]+", values["section"] or ""):
        raise click.UsageError("give --section a name of letters, digits, dots and dashes")
    if not (installed := list(filter(_is_installed, named))):
        raise click.UsageError("none of the solvers is installed")
    try:
        plan = Plan(installed, sorted(set(tols), reverse=True), time_limit, repeated, plot, values.pop("stop_slower"))
        _benchmark(plan=plan, **values)
    except (FileError, OSError) as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
