"""One job from its files to its files: check, read, solve, write, report."""

import dataclasses
import os
from collections.abc import Callable
from contextlib import ExitStack, closing, nullcontext
from typing import TYPE_CHECKING

from agppa_cli import api
from agppa_cli.api.warm_start import holds_no_start
from agppa_cli.commands import signals
from agppa_cli.commands.job import STANDARD_OUTPUT, Job, Output
from agppa_cli.commands.startup import RunClock
from agppa_cli.display import summary
from agppa_cli.display.history import History
from agppa_cli.display.plain import Display
from agppa_cli.errors import FileError, blaming
from agppa_cli.formats import solutions
from agppa_cli.formats.files.atomic import atomic_file, ensure_writable, is_stream
from agppa_cli.formats.solutions.stored import StoredSolution
from agppa_cli.lp.model import Model
from agppa_cli.solver.hooks import Hooks
from agppa_cli.solver.result import Progress, Result
from agppa_kernels.runtime import loading

if TYPE_CHECKING:
    from agppa_cli.commands.checkpointing import Checkpointer
    from agppa_cli.commands.explaining import Explanation
    from agppa_cli.formats.progress_log import ProgressLog

CHEAP_SECONDS = 2.0  # of solving, which a signal gives up rather than wait for the compiler


def run_job(job: Job, display: Display, clock: RunClock) -> Result:
    """Raises a FileError, before solving wherever that can be foreseen."""
    signals.report_to(display.note, display.close)
    run = _Run(job, display, clock)
    with closing(display), closing(run.log) if run.log else nullcontext(), loading.watched_by(run.compiling):
        _check_outputs(job)
        with blaming(job.label):
            return run.run()


def _check_outputs(job: Job) -> None:
    if job.plot:
        from agppa_cli.display.plot import require_plotting

        require_plotting(job.plot)
    for _, path in job.written_files():
        ensure_writable(path)


class _Run:
    def __init__(self, job: Job, display: Display, clock: RunClock) -> None:
        self.job = job
        self.display = display
        self.clock = clock
        self.warnings: list[str] = []
        self.log = self._new_log(job.log) if job.log else None
        self.history = History(self.log.progress if self.log else lambda _: None)
        self.solved = self.is_compiling = False

    def run(self) -> Result:
        job = self.job
        model = self._read_model()
        checkpointer = self._new_checkpointer(model) if job.checkpoint else None
        resume = checkpointer.load() if checkpointer else None
        start = self._read_warm_start(model) if job.warm_start and resume is None else None
        if self.log:
            self.log.start(job.model, model, job.options, resumed=resume is not None)
        self._detail(summary.form_line(model, job.options.form))
        if resume is not None:
            self._note(f"resuming from {job.checkpoint}" + (", not from the warm start" if job.warm_start else ""))
        hooks = Hooks(
            progress=self._progress,
            note=self._detail,
            notice=self._note,
            should_stop=lambda: signals.received() is not None,
            save=checkpointer.save if checkpointer else None,
            save_every=job.checkpoint_every,
            resume=resume,
        )
        signals.defer(self._has_work)
        self.display.solving()
        result = api.solve(model, job.options, warm_start=start, hooks=hooks)
        self.solved = True
        result = self._with_warnings(result)
        wanted = result.certificate and (
            job.conflict or job.repair or self.display.shows_summary or job.formats & set(solutions.WITHOUT_POINT)
        )
        self._deliver(model, result, self._explain(model, result, hooks) if wanted else None)
        if checkpointer:
            checkpointer.require_saved(result)
        return self._with_warnings(result)

    # Most runs need none of the next three, and so do not wait for their imports.

    def _new_log(self, path: str) -> "ProgressLog":
        from agppa_cli.formats.progress_log import ProgressLog

        return ProgressLog(path, self._warn)

    def _new_checkpointer(self, model: Model) -> "Checkpointer":
        with loading.timed():
            from agppa_cli.commands.checkpointing import Checkpointer
        return Checkpointer(self.job, model, self._warn)

    def _explain(self, model: Model, result: Result, hooks: Hooks) -> "Explanation | None":
        with loading.timed():
            from agppa_cli.commands.explaining import explain
        return explain(self.job, model, result, hooks.should_stop, self._warn)

    def _with_warnings(self, result: Result) -> Result:
        return dataclasses.replace(result, warnings=tuple(self.warnings))

    def compiling(self, compilation: loading.Compilation) -> None:
        self.is_compiling = compilation.done < compilation.total
        self.display.compiling(compilation)

    def _has_work(self) -> bool:
        """Whether a signal should wait for the solve. The compiler cannot be stopped half-way, except by quitting."""
        latest = self.history.latest
        if self.solved or latest is None:
            return self.solved
        return latest.seconds > CHEAP_SECONDS or not self.is_compiling

    def _read_model(self) -> Model:
        job = self.job
        self.display.reading(job.label)
        with self.clock.reading():
            model = api.read_model(
                job.model,
                maximize=job.maximize,
                reader=job.reader,
                on_warning=self._warn,
                on_progress=self.display.read_so_far,
            )
        model = model.lean()
        self._note(summary.model_line(job.label, model))
        for _, format in job.outputs:
            solutions.check_format(format, model)
        if job.options.ranging and job.formats.isdisjoint(solutions.WITH_RANGES):
            path, format = job.outputs[-1]
            self._warn(solutions.lost_ranges(format if path else None))
        return model

    def _read_warm_start(self, model: Model) -> StoredSolution | None:
        path = str(self.job.warm_start)
        start = api.read_solution(path, model, on_warning=self._warn, partial=True)
        if holds_no_start(start):
            self._warn(f"{path} holds no point, as its status is {start.status or 'not optimal'}; starting cold")
            return None
        point = "values" if start.duals is None else "values and duals"
        self._note(f"starting from the {'basis' if start.x is None else point} in {path}")
        return start

    def _deliver(self, model: Model, result: Result, explanation: "Explanation | None") -> None:
        """The summary is shown, and the other files are written, even if one file cannot be."""
        self.display.close()
        whereabouts: list[str] = []
        try:
            with ExitStack() as writing:  # which makes each call, the last first, whatever an earlier one raises
                if self.job.conflict or self.job.repair:
                    self._queue_models(writing, explanation)
                for output in reversed(self.job.outputs):
                    writing.callback(self._write_solution, output, model, result, explanation, whereabouts.append)
        finally:
            times = self._times()
            self.history.finish()
            if self.log:
                self.log.finish(result, times)
            self._conclude(model, result, explanation, times, "; ".join(dict.fromkeys(whereabouts)) or None)
        if self.job.plot:
            from agppa_cli.display.plot import write_plot

            write_plot(self.job.plot, self.history.points, self.job.options.tol, os.path.basename(self.job.label))

    def _conclude(
        self, model: Model, result: Result, why: "Explanation | None", times: solutions.RunTimes, output: str | None
    ) -> None:
        reason, more = why[:2] if why else (result.message, [])
        rows = summary.outcome_rows(model, result, self.job.options.tol, reason, more)
        rows += summary.detail_rows(result) if self.display.is_verbose else []
        rows += summary.closing_rows(result, times, output, is_saved=self.job.checkpoint is not None)
        self.display.conclude(result.status, rows)

    def _queue_models(self, writing: ExitStack, why: "Explanation | None") -> None:
        from agppa_cli.commands.explaining import write_conflict, write_repair

        if self.job.repair:
            writing.callback(write_repair, self.job.repair, why.repair if why else None, self._warn)
        if self.job.conflict:
            writing.callback(write_conflict, self.job.conflict, why.conflict if why else None, self._warn)

    def _write_solution(
        self, output: Output, model: Model, result: Result, why: "Explanation | None", report: Callable[[str], None]
    ) -> None:
        """``report`` gets what the summary should say about the output."""
        path, format = output
        if not solutions.holds_result(format, result):
            if path and not is_stream(path) and os.path.exists(path):
                self._warn(f"{path} is from an earlier run: this one has no point to write")
            if result.solution:
                report("no basis to write")
            elif self.job.formats.isdisjoint(solutions.WITHOUT_POINT):
                report("no point to write; -o FILE.json keeps the certificate")
            return
        try:
            with atomic_file(path or STANDARD_OUTPUT) as stream:
                if path:
                    findings = (why.conflict, why.repair) if why else (None, None)
                    solutions.write_solution(stream, format, model, result, self._times, *findings)
                elif result.solution:
                    stream.write(summary.short_table(model, result.solution, result.status == "optimal"))
        except FileError as error:
            if not isinstance(error.__cause__, BrokenPipeError):  # a reader such as head has seen enough
                raise
        if path and path != STANDARD_OUTPUT:
            report(path)

    def _times(self) -> solutions.RunTimes:
        return solutions.RunTimes(*self.clock.split())

    def _progress(self, latest: Progress) -> None:
        self.history.add(latest)
        self.display.progress(latest)

    def _note(self, text: str) -> None:
        self._tell(self.display.note, "note", text)

    def _detail(self, text: str) -> None:
        self._tell(self.display.detail, "note", text)

    def _warn(self, text: str) -> None:
        self.warnings.append(text)
        self._tell(self.display.warn, "warning", text)

    def _tell(self, show: Callable[[str], None], event: str, text: str) -> None:
        show(text)
        if self.log:
            self.log.message(event, text)
