"""Compare this agppa with another install of it, such as the last release, in adjacent runs.

\b
    python -m benchmarks.versions OTHER/bin/agppa [MODELS]...

MODELS are as for benchmarks.run. The times are solve_seconds, and each side's fastest run counts.
"""

import json
import math
import statistics
import sys
import tempfile
from pathlib import Path

import click

from benchmarks.instances import DEFAULT_FAMILIES, find_instances
from benchmarks.running import ROOT
from benchmarks.timing import Timing, markdown, timed

HEADINGS = ("Model", "Other, s", "This, s", "This over other", "Other, MB", "This, MB")
PATIENCE = 120.0  # seconds beyond the time limit, for starting and reading


def solved(agppa: Path, model: Path, limit: float) -> Timing:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.jsonl")
        flags = ("-o", Path(folder, "x.txt"), "--log", log, "--time-limit", str(limit))
        whole = timed([agppa, "solve", model, *flags], limit + PATIENCE)
        if whole.seconds == math.inf:
            return whole._replace(seconds=limit)
        return whole._replace(seconds=json.loads(log.read_text().splitlines()[-1])["solve_seconds"])


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("other", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("models", nargs=-1)
@click.option("--runs", type=click.IntRange(1), default=1)
@click.option("--time-limit", type=float, default=60.0, help="An unsolved model counts as this.")
def main(other: Path, models: tuple[str, ...], runs: int, time_limit: float) -> None:
    sides, rows, ratios = (other, Path(sys.executable).with_name("agppa")), [], []
    for instance in find_instances(models or DEFAULT_FAMILIES, 1, ROOT / "build/families"):
        pairs = [[solved(agppa, instance.file(), time_limit) for agppa in sides] for _ in range(runs)]
        old, new = map(min, zip(*pairs, strict=True))
        ratios.append(new.seconds / old.seconds)
        times = (f"{number:.3g}" for number in (old.seconds, new.seconds, ratios[-1]))
        rows.append([instance.name, *times, f"{old.megabytes:.0f}", f"{new.megabytes:.0f}"])
        click.echo("  ".join(rows[-1]), err=True)
    click.echo(
        markdown(HEADINGS, [*rows, ["Geometric mean", "", "", f"{statistics.geometric_mean(ratios):.3g}", "", ""]])
    )


if __name__ == "__main__":
    main()
