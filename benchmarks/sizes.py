"""Tabulate and draw agppa's time against the size of the structured models, from the runs that benchmarks.run has kept.

\b
    python -m benchmarks.sizes
"""

from collections.abc import Iterable, Sequence
from pathlib import Path

import click
from matplotlib.figure import Figure

from agppa_cli.formats.files.atomic import atomic_file
from benchmarks.page import write_section
from benchmarks.peers import PEERS
from benchmarks.results import Results, Run
from benchmarks.running import ROOT
from benchmarks.structured import KINDS
from benchmarks.timing import markdown

TOL = 1e-5
FILE = click.Path(dir_okay=False, path_type=Path)
TWO_THREADS = "agppa --threads 2"
HEADINGS = ("Model", "Nonzeros", "agppa", "Peak MB", "Unused", "Two threads", "Fastest peer", "Its peak MB")


def runs_by_kind(runs: Iterable[Run]) -> dict[str, list[Run]]:
    """The runs of agppa's defaults on the models of each kind, smallest first."""
    ours = (run for run in runs if (run.solver, run.tol) == ("agppa", TOL))
    by_size = sorted(ours, key=lambda run: run.nonzeros)
    return {kind: own for kind in KINDS if (own := [run for run in by_size if run.instance.startswith(f"{kind}-")])}


def size_table(kinds: dict[str, list[Run]], runs: Sequence[Run]) -> str:
    ours = (run for own in kinds.values() for run in own)
    return markdown(HEADINGS, (_row(run, [other for other in runs if other.instance == run.instance]) for run in ours))


def _row(run: Run, others: list[Run]) -> list[str]:
    name = run.instance.rpartition("-seed")[0]
    unused = f"{run.unused_seconds / run.seconds:.0%}" if _is_solved(run) and run.unused_seconds is not None else ""
    shared = next((_seconds(other) for other in others if (other.solver, other.tol) == (TWO_THREADS, TOL)), "")
    peers = [other for other in others if other.solver in PEERS and other.tol in (TOL, None)]
    return [name, f"{run.nonzeros:,}", _seconds(run), _megabytes(run), unused, shared, *_fastest(peers)]


def _fastest(peers: list[Run]) -> list[str]:
    """If no peer solved the model, each is listed with its own ending."""
    if solved := list(filter(_is_solved, peers)):
        peers = [min(solved, key=lambda run: run.seconds)]
    return [", ".join(f"{run.solver} {_seconds(run)}" for run in peers), "; ".join(map(_megabytes, peers))]


def _is_solved(run: Run) -> bool:
    return run.verdict(TOL, run.time_limit) == "solved"


def _seconds(run: Run) -> str:
    verdict = run.verdict(TOL, run.time_limit)
    if verdict == "solved":
        return f"{run.seconds:#.3g}".rstrip(".")
    return f"> {run.time_limit:g}" if verdict == "time_limit" else verdict.replace("_", " ")


def _megabytes(run: Run) -> str:
    return f"{run.peak_bytes / 1e6:,.0f}" if run.peak_bytes else "unknown"


def draw_sizes(kinds: dict[str, list[Run]], path: Path) -> None:
    figure = Figure((7.0, 4.2), dpi=100, layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel="nonzeros", ylabel="solve seconds")
    axes.grid(alpha=0.25)
    for number, (kind, runs) in enumerate(kinds.items()):
        colour = f"C{number}"
        solved = list(map(_is_solved, runs))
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
@click.option("--page", type=FILE, default=ROOT / "docs/benchmarks.md", show_default="docs/benchmarks.md")
def main(results: Path, picture: Path, page: Path) -> None:
    if not (kinds := runs_by_kind(runs := list(Results(results)))):
        raise click.UsageError(f"{results} has no run of agppa on a structured model, such as supply-1m")
    draw_sizes(kinds, picture)
    write_section(page, "sizes", size_table(kinds, runs))


if __name__ == "__main__":
    main()
