"""What a job says, and writes, about a model without an optimum."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from agppa_cli import api
from agppa_cli.commands.job import Job
from agppa_cli.display.algebra import conflict_lines, labelled, ray_lines, repair_lines
from agppa_cli.formats.files.atomic import is_stream
from agppa_cli.lp.certificates import Certificate, describe
from agppa_cli.lp.conflict import Conflict, conflict_of
from agppa_cli.lp.mending import Repair, obstacle
from agppa_cli.lp.model import Model
from agppa_cli.solver.explain import QUICK_EFFORT, thinned
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import Result
from agppa_cli.text import printable


class Explanation(NamedTuple):
    reason: str
    rows: list[tuple[str, str]]  # for the summary
    conflict: Conflict | None = None
    repair: Repair | None = None


def explain(
    job: Job, model: Model, result: Result, should_stop: Callable[[], bool], warn: Callable[[str], None]
) -> Explanation | None:
    """Within what the solve has left of the time limit."""
    if result.certificate is None:
        return None
    deadline = time.monotonic() + job.options.time_limit - result.seconds

    def options() -> Options:
        return replace(job.options, time_limit=max(deadline - time.monotonic(), 0.0), max_iter=None)

    hooks = Hooks(should_stop=should_stop)
    is_infeasible = result.status == "infeasible"
    cause = _cause(model, result.certificate, job.conflict if is_infeasible else None, options(), hooks)
    if not (job.repair and is_infeasible):
        return cause
    if reason := obstacle(model):
        warn(f"{job.repair} is not written: {printable(reason)}")
        return cause
    repair = api.find_repair(model, options(), hooks=hooks)
    return cause._replace(rows=cause.rows + labelled("repair", repair_lines(repair, job.repair)), repair=repair)


def _cause(model: Model, certificate: Certificate, path: str | None, options: Options, hooks: Hooks) -> Explanation:
    """The search for a minimal conflict is a quick one, unless that is to be written to ``path``."""
    certificate, minimal = thinned(model, certificate, options, hooks, math.inf if path else QUICK_EFFORT)
    reason = describe(model, certificate)
    if certificate.kind == "ray":
        return Explanation(reason, labelled("ray", ray_lines(model, certificate.vector)))
    if not (path or minimal):
        return Explanation(reason, [("conflict", "--conflict FILE finds and writes a minimal one")])
    conflict = conflict_of(model, certificate, minimal)
    return Explanation(reason, labelled("conflict", conflict_lines(conflict, path)), conflict)


def write_conflict(path: str, conflict: Conflict | None, warn: Callable[[str], None]) -> None:
    _write(path, conflict.model if conflict else None, "conflict", warn)
    if conflict and not conflict.minimal:
        warn(f"{path}: this conflict may not be minimal, as the search was cut short or ran out of precision")


def write_repair(path: str, repair: Repair | None, warn: Callable[[str], None]) -> None:
    _write(path, repair.model if repair else None, "mended model", warn)
    if repair and not repair.least:
        warn(f"{path}: this model is feasible, but a smaller change may do, as the search was cut short")


def _write(path: str, model: Model | None, noun: str, warn: Callable[[str], None]) -> None:
    if model:
        api.write_model(path, model, on_warning=warn)
    elif not is_stream(path) and os.path.exists(path):
        warn(f"{path} is from an earlier run: this one has no {noun} to write")
