"""Time whole commands, as users do: agppa solve beside a Python script that has HiGHS read, solve and write.

\b
    python -m benchmarks.commands FOLDER... [--agppa PATH] [--section commands]

Each folder of models gives one row. HiGHS counts with the faster of its simplex and its interior method.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import click

from benchmarks.instances import find_instances
from benchmarks.page import write_section
from benchmarks.running import ROOT
from benchmarks.timing import markdown, timed

SCRIPT = """
import sys, highspy
model, method, output = sys.argv[1:]
highs = highspy.Highs()
for name, value in dict(output_flag=False, threads=1, solve_relaxation=True, solver=method).items():
    highs.setOptionValue(name, value)
highs.readModel(model)
highs.run()
highs.writeSolution(output, 0)
sys.exit(highs.getModelStatus() != highspy.HighsModelStatus.kOptimal)
"""
HEADINGS = ("Models", "agppa, median s", "HiGHS, median s", "Speed-up, geometric mean", "Lowest", "agppa is faster on")


def race(agppa: Path, model: Path, runs: int, limit: float) -> tuple[float, float]:
    """The seconds of each side's fastest run. One that never succeeds counts as the limit."""
    ours = theirs = limit
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "x.txt")
        for _ in range(runs):
            ours = min(ours, timed([agppa, "solve", model, "-o", output], ours).seconds)
            for method in ("simplex", "ipx"):
                theirs = min(theirs, timed([sys.executable, "-c", SCRIPT, model, method, output], theirs).seconds)
    click.echo(f"{model.name}: agppa {ours:.3f} s, HiGHS {theirs:.3f} s", err=True)
    return ours, theirs


def row(name: str, times: list[tuple[float, float]]) -> list[str]:
    gains = [theirs / ours for ours, theirs in times]
    numbers = (*map(statistics.median, zip(*times, strict=True)), statistics.geometric_mean(gains), min(gains))
    return [f"{name} ({len(times)})", *(f"{number:.3g}" for number in numbers), str(sum(gain > 1 for gain in gains))]


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("folders", nargs=-1, required=True)
@click.option("--agppa", type=Path, default=Path(sys.executable).with_name("agppa"), show_default="this Python's")
@click.option("--runs", type=click.IntRange(1), default=3, help="The fastest counts.")
@click.option("--time-limit", type=float, default=20.0)
@click.option("--section", metavar="NAME", help="Put the table into this section of docs/benchmarks.md.")
def main(folders: tuple[str, ...], agppa: Path, runs: int, time_limit: float, section: str | None) -> None:
    rows = []
    for folder in folders:
        models = [instance.file() for instance in find_instances([folder], 1, ROOT / "build/families")]
        rows.append(row(Path(folder).name, [race(agppa, model, runs, time_limit) for model in models]))
    words = [*(f"{Path(folder).name}/" for folder in folders), f"--runs {runs} --time-limit {time_limit:g}"]
    text = f"```sh\npython -m benchmarks.commands {' '.join(words)}\n```\n\n{markdown(HEADINGS, rows)}"
    click.echo(text)
    if section:
        write_section(ROOT / "docs/benchmarks.md", section, text)


if __name__ == "__main__":
    main()
