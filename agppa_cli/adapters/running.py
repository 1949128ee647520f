"""One solve for a host: its settings, the progress and the summary if it asks for them, and its names in messages."""

import dataclasses
import os
import re
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from typing import Any, NamedTuple, TextIO

from agppa_cli.adapters.options import FIELDS, LOG_FILE, SHOW, translate
from agppa_cli.api.incremental import Solver
from agppa_cli.api.warm_start import WarmStart
from agppa_cli.display import summary
from agppa_cli.display.algebra import conflict_lines, labelled
from agppa_cli.display.plain import PlainDisplay
from agppa_cli.display.units import duration
from agppa_cli.errors import UnsupportedModel
from agppa_cli.formats.files.atomic import write_errors
from agppa_cli.lp.certificates import Certificate, describe
from agppa_cli.lp.conflict import conflict_of
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_cli.solver.explain import QUICK_EFFORT, thinned
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.options import Options
from agppa_cli.solver.result import ROUGH_PRICES, Progress, Result
from agppa_cli.version import __version__
from agppa_kernels.runtime import loading

Namer = Callable[[], tuple[Iterable[str], Iterable[str]]]  # gives the host's names of the rows and of the columns
NUMBERED_NAME = re.compile(r"\b[rcx]\d+\b")  # as a Solver and linopy make them up
FLAG = re.compile(r"--(\w+) (\S+)")  # in the command's advice, which a host's user follows with an option
RELAX = "relax"


class Settings(NamedTuple):
    options: dict[str, Any]  # fields of Options
    streams: Sequence[TextIO] = ()  # for the progress and the summary
    log_file: str | os.PathLike[str] | None = None  # gets the same text
    relax: bool = False  # whether integer variables may be taken as continuous

    @property
    def tol(self) -> float:
        return self.options.get("tol", Options.tol)


def settings_of(given: Mapping[str, Any], streams: Sequence[TextIO] = (), may_relax: bool = False) -> Settings:
    """Warns of each option that is ignored. ``streams`` are those that the host's own switch for output asks for."""
    if not given:
        return Settings({}, streams)
    values, ignored = translate(given, (*FIELDS, SHOW, LOG_FILE, *[RELAX] * may_relax))
    for text in ignored:
        warn(text)
    if SHOW in values:
        streams = (streams or [sys.stdout]) if values.pop(SHOW) else ()
    log_file, relax = values.pop(LOG_FILE, None), values.pop(RELAX, False)
    return Settings(values, streams, log_file or None, bool(relax))


def warn(text: str) -> None:
    warnings.warn(f"agppa: {text}", stacklevel=3)


def warn_if_rough(result: Result) -> None:
    if result.solution and result.solution.rough:
        warn(ROUGH_PRICES.format("tol=1e-8"))


def is_feasible(result: Result, settings: Settings) -> bool:
    """Whether the result has a point that meets the rows, as it may at a limit."""
    return result.solution is not None and bool(result.solution.residuals.primal <= settings.tol)


def fit_names(names: Iterable[str]) -> list[str]:
    """A host's names as a model can hold them: each on one line, and numbered if it comes again."""
    fitted: dict[str, None] = {}
    for place, name in enumerate(names):
        fit = name.replace("\n", " ").strip() or "unnamed"
        while fit in fitted:
            fit += f"#{place}"
        fitted[fit] = None
    return list(fitted)


def named(model: Model, namer: Namer | None) -> Model:
    if namer is None:
        return model
    rows, columns = (Names.of(fit_names(names)) for names in namer())
    return model.with_fields(row_names=rows, column_names=columns)


def run(
    solver: Solver,
    settings: Settings,
    namer: Namer | None = None,
    warm_start: WarmStart | None = None,
    hooks: Hooks | None = None,
) -> Result:
    """``namer`` is called only for a message that needs it, as a host's names can cost more than a small solve."""
    if not (settings.streams or settings.log_file):
        return _solve(solver, settings, namer, warm_start, hooks)
    with ExitStack() as stack:
        streams = list(settings.streams)
        if settings.log_file:
            with write_errors(os.fspath(settings.log_file)):
                log = open(settings.log_file, "w", encoding="utf-8")  # noqa: SIM115, as it is closed below
            stack.callback(_close, log)
            streams.append(log)
        display = _Display(settings.tol, streams)
        display.note(summary.model_line(f"agppa {__version__}", solver.model))
        with closing(display), loading.watched_by(display.compiling):
            result = _solve(solver, settings, namer, warm_start, _shown(hooks or Hooks(), display))
        display.conclude(result.status, _summary(solver.model, result, settings, namer))
    return result


def _solve(
    solver: Solver, settings: Settings, namer: Namer | None, warm_start: WarmStart | None, hooks: Hooks | None
) -> Result:
    try:
        result = solver.solve(warm_start=warm_start, hooks=hooks, **settings.options)
    except UnsupportedModel as error:
        raise UnsupportedModel(_renamed(str(error), solver, namer)) from None
    if result.status == "optimal" or namer is None:
        return result
    if result.certificate and result.status != "infeasible_or_unbounded":
        return dataclasses.replace(result, message=describe(named(solver.model, namer), result.certificate))
    return dataclasses.replace(result, message=_renamed(result.message, solver, namer))


def _renamed(text: str, solver: Solver, namer: Namer | None) -> str:
    if namer is None or not NUMBERED_NAME.search(text):
        return text
    model = solver.model
    rows, columns = namer()
    names = dict(zip((*model.row_names, *model.column_names), (*rows, *columns), strict=True))
    return NUMBERED_NAME.sub(lambda match: names.get(match[0], match[0]), text)


class _Display(PlainDisplay):
    """The command's lines, on Python's streams, so that a notebook shows them."""

    def __init__(self, tol: float, streams: Sequence[TextIO]) -> None:
        start = time.perf_counter()
        super().__init__(lambda: time.perf_counter() - start, tol, is_verbose=False)
        self.streams = streams

    def tell(self, text: str, indent: int = 2) -> None:
        for stream in self.streams:
            with suppress(OSError, UnicodeError):  # a line that cannot be written must not cost the solve
                print(text, file=stream, flush=True)


def _close(log: TextIO) -> None:
    with suppress(OSError):
        log.close()


def _shown(hooks: Hooks, display: PlainDisplay) -> Hooks:
    def progress(latest: Progress) -> None:
        hooks.progress(latest)
        display.progress(latest)

    def notice(text: str) -> None:
        hooks.notify(text)
        display.note(text)

    return dataclasses.replace(hooks, progress=progress, notice=notice)


def _summary(model: Model, result: Result, settings: Settings, namer: Namer | None) -> summary.Rows:
    reason, cause = _cause(named(model, namer), result.certificate) if result.certificate else (result.message, [])
    rows = summary.outcome_rows(model, result, settings.tol, reason, cause)
    rows = [(label, FLAG.sub(r"\1=\2", text) if label in ("point", "accuracy") else text) for label, text in rows]
    return [*rows, ("time", f"{duration(result.seconds)} solving")]


def _cause(model: Model, certificate: Certificate) -> tuple[str, summary.Rows]:
    """Why the model has no optimum, with the rows and bounds of a conflict if they are few and quickly found."""
    certificate, minimal = thinned(model, certificate, Options(), Hooks(), QUICK_EFFORT)
    lines = []
    if certificate.kind != "ray":
        lines = conflict_lines(conflict_of(model, certificate, minimal), None)[1:] if minimal else []
        lines = lines or ["the adapter's find_conflict gives a minimal one"]
    return describe(model, certificate), labelled("conflict", lines)
