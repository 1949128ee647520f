"""Draw agppa's time against the size of the structured models, from the runs that benchmarks.run has kept.

\b
    python -m benchmarks.sizes
"""

from collections.abc import Iterable
from pathlib import Path

import click
from matplotlib.figure import Figure

from agppa_cli.formats.files.atomic import atomic_file
from benchmarks.results import Results, Run
from benchmarks.running import ROOT
from benchmarks.structured import KINDS

TOL = 1e-5
FILE = click.Path(dir_okay=False, path_type=Path)


def runs_by_kind(runs: Iterable[Run]) -> dict[str, list[Run]]:
    """The runs of agppa's defaults on the models of each kind, smallest first."""
    ours = (run for run in runs if (run.solver, run.tol) == ("agppa", TOL))
    by_size = sorted(ours, key=lambda run: run.nonzeros)
    return {kind: own for kind in KINDS if (own := [run for run in by_size if run.instance.startswith(f"{kind}-")])}


def draw_sizes(kinds: dict[str, list[Run]], path: Path) -> None:
    figure = Figure((7.0, 4.2), dpi=100, layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel="nonzeros", ylabel="solve seconds")
    axes.grid(alpha=0.25)
    for number, (kind, runs) in enumerate(kinds.items()):
        colour = f"C{number}"
        solved = [run.verdict(TOL, run.time_limit) == "solved" for run in runs]
        seconds = [run.seconds if done else run.time_limit for run, done in zip(runs, solved, strict=True)]
        sizes = [run.nonzeros for run in runs]
        axes.plot(sizes, seconds, color=colour, label=kind, linestyle="-" if all(solved) else ":")
        axes.scatter(sizes, seconds, edgecolors=colour, facecolors=[colour if done else "none" for done in solved])
    axes.set_title("A hollow mark is a model that was not solved within its limit", fontsize="medium")
    figure.legend(loc="outside right center", frameon=False)
    with atomic_file(path) as stream:
        figure.savefig(stream, format="png")


@click.command(help=__doc__)
@click.option("--results", type=FILE, default=ROOT / "build/results.jsonl", show_default="build/results.jsonl")
@click.option("--picture", type=FILE, default=ROOT / "docs/sizes.png", show_default="docs/sizes.png")
def main(results: Path, picture: Path) -> None:
    if not (kinds := runs_by_kind(Results(results))):
        raise click.UsageError(f"{results} has no run of agppa on a structured model, such as supply-1m")
    draw_sizes(kinds, picture)


if __name__ == "__main__":
    main()
