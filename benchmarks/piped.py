"""A model too large for a file, piped from its generator to agppa solve: a row of times and peak memory.

\b
Example:
  python -m benchmarks.piped covering C6 --tol 1e-5
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import click

from benchmarks.running import run_child

HEAD = """\
| Model | Tolerance | Status | E2 | Generating and reading, s | Solving, s | Peak MB |
|---|---|---|---:|---:|---:|---:|"""


@click.command(help=__doc__)
@click.argument("family")
@click.argument("size")
@click.option("--tol", default="1e-5", show_default=True)
@click.option("--time-limit", default="1800", show_default=True, help="Seconds for the solve.")
def main(family: str, size: str, tol: str, time_limit: str) -> None:
    generate = [sys.executable, "-m", "agppa_cli", "generate", family, "--size", size, "--quiet"]
    with tempfile.TemporaryDirectory() as name, subprocess.Popen(generate, stdout=subprocess.PIPE) as source:
        folder = Path(name)
        limits, files = ["--tol", tol, "--time-limit", time_limit], ["-o", folder / "x.npz", "--log", folder / "log"]
        _, message = run_child(folder, "agppa", "solve", "-", *limits, *files, stdin=source.stdout)
        if not (folder / "x.npz").exists():
            raise click.ClickException(f"the solve left no point: {message}")
        end, peak = json.loads((folder / "log").read_text().splitlines()[-1]), int((folder / "peak").read_text())
    numbers = f"{end['e2']:.1e} | {end['read_seconds']:.0f} | {end['solve_seconds']:.0f} | {peak / 1e6:,.0f}"
    click.echo(f"{HEAD}\n| {size} | {tol} | {end['status']} | {numbers} |")


if __name__ == "__main__":
    main()
