"""One solver on one model, in a process of its own, with its answer judged by E2."""

import json
import math
import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any

import click
import numpy as np
import scipy.sparse as sp

from agppa_cli.formats.reading import read_model_file
from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import Kkt
from agppa_cli.system.blas_threads import THREAD_VARIABLES
from benchmarks.child import VECTORS
from benchmarks.instances import Instance
from benchmarks.machine import describe_machine, solver_version
from benchmarks.peers import PEERS
from benchmarks.results import Run

ROOT = Path(__file__).parents[1]
# A peer's own test differs from E2. One that stops short is run again with its tolerance divided by the next of these,
# and only its last run is timed.
TIGHTENINGS = (1, 4, 30, 1000)
TIGHTEST = 1e-10
GRACE_SECONDS = 10  # before a process is killed: beyond its time limit, for starting and ending
NONZEROS_PER_SECOND = 1e6  # and more for taking in the model, at this slow rate
CURVE_POINTS = 300
USAGE_ERROR = 2

Fields = dict[str, Any]


def run_child(folder: Path, solver: str, *arguments: object, timeout: float | None = None) -> tuple[int, str]:
    """The exit code and the last line on stderr. The user's AGPPA_* options are left out, but for the cache."""
    kept = {name: text for name, text in os.environ.items() if not name.startswith("AGPPA_") or "CACHE" in name}
    command = [sys.executable, "-m", "benchmarks.child", str(folder), solver, *map(str, arguments)]
    environment = kept | dict.fromkeys(THREAD_VARIABLES, "1")
    child = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, timeout=timeout)
    return child.returncode, child.stderr.decode(errors="replace").strip().rpartition("\n")[2]


class Arena:
    """A model that solvers are run on. ``folder`` is an empty place for their files."""

    def __init__(self, instance: Instance, folder: Path) -> None:
        self.instance, self.folder = instance, folder
        self.time_limit = math.inf  # of the present run
        model = read_model_file(instance.file(), warn=lambda _: None)
        self.sense, self.kkt = model.sense, Kkt(model.minimization())
        self.nonzeros = sum(int(matrix.nnz) for matrix in (model.matrix, model.hessian) if matrix)

    def run(self, solver: str, tol: float | None, time_limit: float, with_curve: bool) -> Run:
        self.time_limit = time_limit
        setting = (self.instance.key, solver, tol, self.time_limit)
        facts = (describe_machine(), solver_version(solver), self.nonzeros)
        try:
            fields = self._run_peer(solver, tol) if solver in PEERS else self._run_agppa(solver, tol, with_curve)
        except subprocess.TimeoutExpired:
            fields = {"ending": "time_limit", "curve": []}
        return Run(*setting, *facts, **fields)

    def _run_agppa(self, solver: str, tol: float | None, with_curve: bool) -> Fields:
        output, log = self.folder / "x.json", self.folder / "log.jsonl"
        arguments = ["solve", self.instance.path.resolve(), "--tol", tol, "--time-limit", self.time_limit, "--quiet"]
        arguments += ["-o", output, *(["--log", log] if with_curve else []), *shlex.split(solver)[1:]]
        if not self._launch("agppa", arguments, output):
            return {"ending": "failed"}
        solution = json.loads(output.read_bytes())
        fields = {"seconds": solution["solve_seconds"], "read_seconds": solution["read_seconds"], **self._peak()}
        fields["unused_seconds"] = solution["unused_seconds"]
        fields["command_seconds"] = sum(solution[f"{part}_seconds"] for part in ("startup", "read", "solve"))
        if with_curve:
            fields["curve"] = _curve(log)
        if solution["status"] != "optimal":
            return fields | {"ending": solution["status"]}
        x, y = (np.array(values, float) for values in (solution["columns"]["values"], solution["rows"]["duals"]))
        return fields | {"ending": "finished", "e2": self._e2(x, self.sense * y)}

    def _run_peer(self, solver: str, tol: float | None) -> Fields:
        lp, model, output = self.kkt.program, self.folder / "model.npz", self.folder / "answer.npz"
        if not model.exists():
            vectors = {name: getattr(lp, name) for name in VECTORS}
            np.savez(model, data=lp.A.data, indices=lp.A.indices, indptr=lp.A.indptr, **vectors)
            Q = lp.Q.to_scipy() if lp.Q else sp.csc_array((lp.c.size, lp.c.size))
            sp.save_npz(self.folder / "upper_Q.npz", sp.triu(Q, format="csc"), compressed=False)
        for own_tol in dict.fromkeys(max(tol / divisor, TIGHTEST) for divisor in TIGHTENINGS) if tol else [None]:
            if not self._launch(solver, [json.dumps([own_tol, self.time_limit])], output):
                return {"ending": "failed"}
            with np.load(output) as answer:
                seconds, e2 = float(answer["seconds"]), self._e2(answer["x"], answer["y"])
            ending = "time_limit" if seconds >= self.time_limit else "failed" if e2 is None else "finished"
            if ending != "finished" or tol is None or e2 <= tol:
                break
        return {"ending": ending, "seconds": seconds, "e2": e2, **self._peak()}

    def _launch(self, solver: str, arguments: list[Any], output: Path) -> bool:
        """Whether the solver wrote its output."""
        output.unlink(missing_ok=True)
        timeout = self.time_limit + GRACE_SECONDS + self.nonzeros / NONZEROS_PER_SECOND
        # agppa keeps to its limit, which leaves out reading and compiling.
        code, message = run_child(self.folder, solver, *arguments, timeout=timeout * (1 if solver in PEERS else 10))
        if solver not in PEERS and code == USAGE_ERROR:
            raise click.UsageError(f"agppa refused its flags: {message}")
        if not output.exists():
            click.echo(f"{solver} failed with exit code {code}: {message}", err=True)
        return output.exists()

    def _e2(self, x: np.ndarray, y: np.ndarray) -> float | None:
        if (y.size, x.size) != self.kkt.program.A.shape or not (np.isfinite(x).all() and np.isfinite(y).all()):
            return None
        e2 = self.kkt.measure(Point(x, y)).residuals.e2
        return e2 if math.isfinite(e2) else None

    def _peak(self) -> Fields:
        peak = self.folder / "peak"
        return {"peak_bytes": int(peak.read_text())} if peak.exists() else {}


def _curve(log: Path) -> list[list[float]]:
    records = map(json.loads, log.read_text().splitlines())
    points = [[record["seconds"], record["e2"]] for record in records if "seconds" in record and record.get("e2")]
    return points[:-1][:: len(points) // CURVE_POINTS + 1] + points[-1:]
