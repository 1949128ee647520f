"""Record a release for test_release_compatibility.py: its interface, and a sample of each file that users keep.

    PYTHONPATH=tests python -m support.recording

This makes the folder of the present version in tests/data/releases/. A file that is there already is never replaced.
"""

import json
import shutil
import tempfile
from pathlib import Path
from typing import get_args

import agppa_cli
from agppa_cli.commands.exit_codes import UNFINISHED
from agppa_cli.formats.format_names import EXTENSIONS
from agppa_cli.solver.options import Inner
from support import surface
from support.command import run_agppa

CHECKPOINTS = {  # the model and the options of each
    **{inner: ("mix.mps", {"inner": inner}) for inner in get_args(Inner)},
    "paper": ("mix.mps", {"preset": "paper"}),
    **{f"quadratic-{inner}": ("portfolio.lp", {"inner": inner}) for inner in ("auto", "approx", "interior")},
}


def write_solutions(folder):
    for name, extension in EXTENSIONS.items():
        run_agppa("solve", "models/mix.mps", "--format", name, "-o", f"solutions/mix{extension}", cwd=folder)
    run_agppa("solve", "models/short_staffed.mps", "-o", "solutions/short_staffed.json", cwd=folder)


def write_checkpoint(folder, name):
    """From the middle of a solve. Nothing is left if the method finishes in one iteration."""
    (model, options), path = CHECKPOINTS[name], folder / "checkpoints" / f"{name}.checkpoint"
    flags = [word for option, value in options.items() for word in (f"--{option}", value)]
    for limit in (30, 4, 1):
        run = run_agppa("solve", f"models/{model}", *flags, "--max-iter", limit, "--checkpoint", path, cwd=folder)
        if run.returncode == UNFINISHED:
            return
        path.unlink(missing_ok=True)


def write_batch(folder):
    """One model is solved, one infeasible, and one stopped at a limit."""
    common = "--out", "batch", "-j", 1, "--inner", "pdhg"
    run_agppa("batch", "models/done.mps", "models/short_staffed.mps", *common, cwd=folder)
    run_agppa("batch", "models/mix.mps", *common, "--max-iter", 30, cwd=folder)
    for log in folder.glob("batch/*.log"):  # they name the scratch folder
        log.write_text(log.read_text().replace(f"{folder.resolve()}/", ""))


def record(release):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copytree(surface.MODELS, folder / "models")
        for part in ("solutions", "checkpoints"):
            (folder / part).mkdir()
        write_solutions(folder)
        write_batch(folder)
        run_agppa("convert", "models/mix.mps", "model.npz", cwd=folder)
        for name in CHECKPOINTS:
            write_checkpoint(folder, name)
        described = {name: describe() for name, describe in surface.PARTS.items()}
        (folder / "surface.json").write_text(json.dumps(described, separators=(",", ":")) + "\n")
        shutil.rmtree(folder / "models")
        shutil.copytree(folder, release, dirs_exist_ok=True, copy_function=copy_if_absent)


def copy_if_absent(source, destination):
    if not Path(destination).exists():
        shutil.copy(source, destination)


if __name__ == "__main__":
    record(surface.RELEASES / agppa_cli.__version__)
