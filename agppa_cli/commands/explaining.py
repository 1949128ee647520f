"""What a job says, and writes, about a model without an optimum."""

import math
import os
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from agppa_cli import api
from agppa_cli.commands.job import Job
from agppa_cli.display.algebra import conflict_lines, ray_lines
from agppa_cli.formats.files.atomic import is_stream
from agppa_cli.lp.certificates import describe
from agppa_cli.lp.conflict import Conflict, conflict_of
from agppa_cli.lp.model import Model
from agppa_cli.solver.explain import thinned
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.result import Result

QUICK_EFFORT = 2e8  # a fraction of a second, for an explanation that no one asked for


class Explanation(NamedTuple):
    reason: str
    rows: list[tuple[str, str]]  # for the summary
    conflict: Conflict | None = None


def explain(job: Job, model: Model, result: Result, should_stop: Callable[[], bool]) -> Explanation | None:
    """Within what the solve has left of the time limit."""
    if result.certificate is None:
        return None
    asked = job.conflict is not None and result.status == "infeasible"
    options = replace(job.options, time_limit=max(job.options.time_limit - result.seconds, 0.0), max_iter=None)
    effort = math.inf if asked else QUICK_EFFORT
    certificate, minimal = thinned(model, result.certificate, options, Hooks(should_stop=should_stop), effort)
    reason = describe(model, certificate)
    if certificate.kind == "ray":
        return Explanation(reason, _labelled("ray", ray_lines(model, certificate.vector)))
    if not (asked or minimal):
        return Explanation(reason, [("conflict", "--conflict FILE finds and writes a minimal one")])
    conflict = conflict_of(model, certificate, minimal)
    return Explanation(reason, _labelled("conflict", conflict_lines(conflict, job.conflict)), conflict)


def write_conflict(path: str, explanation: Explanation | None, warn: Callable[[str], None]) -> None:
    if explanation and explanation.conflict:
        api.write_model(path, explanation.conflict.model, on_warning=warn)
        if not explanation.conflict.minimal:
            warn(f"{path}: this conflict may not be minimal, as the search was cut short or ran out of precision")
    elif not is_stream(path) and os.path.exists(path):
        warn(f"{path} is from an earlier run: this one has no conflict to write")


def _labelled(label: str, lines: list[str]) -> list[tuple[str, str]]:
    return [("" if position else label, line) for position, line in enumerate(lines)]
