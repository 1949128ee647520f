"""The paper's table: agppa's time and peak memory on each of its models, beside the paper's own.

\b
NAMES are rows of the table, such as M7, C1, NUG_12 or real-sim; all rows are the default. Each generated model is
written as a binary model file, solved, checked and removed. The NUG models and OHSUMED are not generated, and
run only if --models names a folder with NUG_12.mps or OHSUMED.npz and so on, in any format.

Each run is added to the results file as it ends, and is not repeated by a later command.

\b
Example:
  python -m benchmarks.paper M7 C7 --redo
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import click

from agppa_cli.generators.sizes import COVERING_SIZES, RANDOM_SIZES
from benchmarks.machine import describe_machine, solver_version
from benchmarks.page import write_section
from benchmarks.results import Results, Run
from benchmarks.running import ROOT, run_child
from benchmarks.timing import markdown

TOL = 1e-5
FILE = click.Path(dir_okay=False, path_type=Path)
HEADINGS = ("Model", "Nonzeros", "Seconds", "The paper's", "Peak MB", "The paper's", "Share")


class Published(NamedTuple):
    """AGPPA's figures to E2 <= 1e-5 in Lu and Qu's tables."""

    seconds: str = ""
    megabytes: int | None = None


PAPER = {
    "M1": Published("8,191", 3100),
    "M2": Published("7,317", 5900),
    "M3": Published("33,713", 11300),
    "M4": Published("4,676", 6100),
    "M5": Published("10,667", 11200),
    "M6": Published("45,294", 27300),
    "M7": Published("1,417", 320),
    "M8": Published("1,712", 610),
    "M9": Published("5,245", 1300),
    "M10": Published("6,579", 1700),
    "M11": Published("5,376", 2100),
    "M12": Published("11,406", 3500),
    "C1": Published("398", 1400),
    "C2": Published("819", 2600),
    "C3": Published("857", 5600),
    "C4": Published("7,029", 3200),
    "C5": Published("7,261", 6200),
    "C6": Published("8,459", 13400),
    "C7": Published("355", 220),
    "C8": Published("406", 410),
    "C9": Published("593", 680),
    "C10": Published("247", 1500),
    "C11": Published("464", 1800),
    "C12": Published("4,425", 3100),
    "NUG_12": Published("2,776", 5),
    "NUG_15": Published("34,328", 11),
    "NUG_20": Published("> 86,400", 35),
    "NUG_30": Published("> 86,400", 145),
    "real-sim": Published("204", 780),
    "news20": Published("12,407", 5100),
    "OHSUMED": Published(),
    "billion": Published(),
}
GENERATED = {
    **{name: f"random --size {name}" for name in RANDOM_SIZES},
    **{name: f"covering --size {name}" for name in COVERING_SIZES},
    "real-sim": "l1svm --samples 72309 --features 20958 --classes 2",
    "news20": "l1svm --samples 15935 --features 62061 --classes 20",
    "billion": "covering --size C6 --density 4.002e-4",
}


def _agppa(*arguments: object) -> str:
    """The output of a command that is not timed."""
    command = [sys.executable, "-m", "agppa_cli", *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True).stdout


def _model_file(name: str, given: Path | None, scratch: Path) -> Path | None:
    if name not in GENERATED:
        return next(given.glob(f"{name}.*"), None) if given else None
    _agppa("generate", *GENERATED[name].split(), "--quiet", "-o", scratch / "model.npz")
    return scratch / "model.npz"


def _solved(name: str, model: Path, time_limit: float, scratch: Path) -> Run:
    """The error is the one that ``agppa check`` finds in the solution file."""
    output, log = scratch / "x.npz", scratch / "log"
    info = json.loads(_agppa("info", model, "--json"))
    click.echo(
        f"{name}: {info['rows']:,} rows, {info['columns']:,} columns, forecast {info['memory_bytes']:,} bytes", err=True
    )
    nonzeros = info["nonzeros"]
    facts = f"paper-{name}", "agppa", TOL, time_limit, describe_machine(), solver_version("agppa"), nonzeros
    limits = "--tol", TOL, "--time-limit", time_limit
    _, message = run_child(scratch, "agppa", "solve", model.resolve(), *limits, "-o", output, "--log", log, "--quiet")
    if not output.exists():
        click.echo(f"{name} left no point: {message}", err=True)
        return Run(*facts, "failed")
    end = json.loads(log.read_text().splitlines()[-1])
    ending = "finished" if end["status"] == "optimal" else end["status"]
    e2 = json.loads(_agppa("check", model, output, "--json"))["e2"]
    return Run(*facts, ending, end["solve_seconds"], e2, end["read_seconds"], int((scratch / "peak").read_text()))


def _row(name: str, run: Run | None) -> list[str]:
    seconds, megabytes = PAPER[name]
    theirs = f"{megabytes:,}" if megabytes else ""
    if run is None or run.peak_bytes is None:
        return [name, "", run.ending if run else "not run", seconds, "", theirs, ""]
    is_solved = run.verdict(TOL, run.time_limit) == "solved"
    ours = f"{run.seconds:,.{int(run.seconds < 100)}f}" if is_solved else f"E2 {run.e2:.1e} after {run.seconds:,.0f}"
    share = f"{run.peak_bytes / 1e6 / megabytes:.2f}" if megabytes else ""
    return [name, f"{run.nonzeros:,}", ours, seconds, f"{run.peak_bytes / 1e6:,.0f}", theirs, share]


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("names", nargs=-1, type=click.Choice(list(PAPER)), metavar="[NAMES]...")
@click.option("--models", type=click.Path(exists=True, file_okay=False, path_type=Path), help="A folder of models.")
@click.option("--time-limit", type=click.FloatRange(0, min_open=True), default=1800, help="Seconds for each solve.")
@click.option("--redo", is_flag=True, help="Repeat the runs that the results file has.")
@click.option("--results", type=FILE, default=ROOT / "build/results.jsonl", show_default="build/results.jsonl")
@click.option("--page", type=FILE, default=ROOT / "docs/benchmarks.md", show_default="docs/benchmarks.md")
def main(names: list[str], models: Path | None, time_limit: float, redo: bool, results: Path, page: Path) -> None:
    runs = Results(results)

    def run_of(name: str) -> Run | None:
        return runs.find(f"paper-{name}", "agppa", TOL, time_limit)

    for name in names or PAPER:
        with tempfile.TemporaryDirectory() as scratch:
            if (redo or not run_of(name)) and (model := _model_file(name, models, Path(scratch))):
                runs.add(run := _solved(name, model, time_limit, Path(scratch)))
                click.echo(" | ".join(_row(name, run)), err=True)
    write_section(page, "paper", markdown(HEADINGS, (_row(name, run_of(name)) for name in PAPER)))


if __name__ == "__main__":
    main()
