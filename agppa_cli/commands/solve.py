"""agppa solve"""

import dataclasses
import os
from typing import Any

import click

from agppa_cli.commands import exit_codes, flags, signals, startup
from agppa_cli.commands.flags import FILE, flag
from agppa_cli.commands.job import STANDARD_OUTPUT, Job, Output, file_identity
from agppa_cli.display import streams
from agppa_cli.display.choice import solve_display
from agppa_cli.formats.format_names import EXTENSIONS, FORMATS, format_for, model_format_for

EPILOG = """\b
Examples:
  agppa solve model.mps > x.txt
  agppa solve model.mps.gz --tol 1e-8 -o x.json -o x.csv
  agppa solve big.mps --time-limit 3600 --checkpoint big.ckpt -o big.npz
  agppa solve tomorrow.mps --warm-start today.json -o tomorrow.json

\b
Exit codes:
  0 optimal   1 a file cannot be read or written   2 bad command line
  3 limit reached or stalled   4 infeasible   5 unbounded   128+N signal N

Options can also come from variables, such as AGPPA_TOL and AGPPA_TIME_LIMIT."""


@click.command("solve", cls=flags.GroupedCommand, epilog=EPILOG, short_help="Solve a model.")
@click.argument("model", type=FILE)
@flag(
    "-o",
    "--output",
    type=FILE,
    multiple=True,
    metavar="FILE",
    help="Write the solution here; the extension picks the format. Repeatable.",
)
@flag("--format", type=click.Choice(FORMATS), help="The solution's format, whatever the extension.")
@flag("--conflict", type=FILE, metavar="FILE", help="If infeasible, write a minimal conflict as .mps or .lp.")
@flag("--repair", type=FILE, metavar="FILE", help="If infeasible, move row bounds least and write that model.")
@flags.limit_flags
@flags.model_flags
@flag("--warm-start", type=FILE, metavar="SOLUTION", help="Start from a solution or a basis, matched by name.")
@flag("--checkpoint", type=FILE, metavar="FILE", help="Save the solver's state here, and resume if it exists.")
@flags.checkpoint_every_flag
@flag("--log", type=FILE, metavar="FILE", help="Write progress as JSON Lines.")
@flag("--plot", type=FILE, metavar="FILE", help="Draw the convergence as .png, .svg or .pdf.")
@flags.quiet_flag
@flag("--verbose", is_flag=True, help="Also show how the solver works: presolve, its methods and their effort.")
@flags.method_flags
@click.pass_context
def command(context: click.Context, /, **values: Any) -> None:
    """Solve MODEL: an MPS, QPS, LP, .nl or Netlib file, plain or compressed, or - for standard input.

    Progress goes to stderr. The solution goes to stdout, as a name and a value per column, unless -o names a file.
    At a limit or on a signal, the best point so far is written.
    """
    job = _job(context, values)
    clock = startup.RunClock(startup.process_age())
    with startup.importing():
        from agppa_cli.commands.running import run_job

        display = solve_display(clock.elapsed, job.options.tol, values["quiet"], values["verbose"])
    for path, format in job.outputs:
        if format == "text" and not values["format"] and (path or "").lower().endswith(".report"):
            display.warn(f"{path} gets a name and a value for each column; add --format report for the report")
    status = run_job(job, display, clock).status
    if status == "interrupted":
        context.exit(exit_codes.AFTER_SIGNAL + (signals.received() or 0))
    context.exit(exit_codes.BY_STATUS[status])


def _job(context: click.Context, values: dict[str, Any]) -> Job:
    files = {name: values[name] for name in ("model", "checkpoint", "warm_start", "log", "plot", "conflict", "repair")}
    for name, path in (*files.items(), *(("output", path) for path in values["output"])):
        if path == "":
            raise click.UsageError(f"the file name given for the {name.replace('_', ' ')} is empty")
    if files["log"] == "-":
        files["log"] = STANDARD_OUTPUT
    options = flags.chosen_options(values)
    maximize = flags.chosen_sense(values)
    chosen = _chosen_outputs(values["output"], values["format"], flags.from_environment(context, "format"))
    job = Job(
        outputs=tuple(Output(path, "text") for path, _ in chosen),
        options=options,
        maximize=maximize,
        reader=values["reader"],
        checkpoint_every=values["checkpoint_every"],
        **files,
    )
    for path in filter(None, (job.conflict, job.repair)):
        model_format_for(path)
    if clash := job.clash():
        raise click.UsageError(clash)
    return dataclasses.replace(job, outputs=tuple(Output(path, format_for(path, format)) for path, format in chosen))


def _chosen_outputs(
    names: tuple[str, ...], format: str | None, by_variable: bool
) -> list[tuple[str | None, str | None]]:
    """Each destination once, with its format unless the extension is to decide."""
    outputs = {}
    for name in names or [None]:
        chosen = _chosen_format(name, format, by_variable)
        path = _destination(name, chosen)
        outputs[(path and file_identity(path)) or path] = path, chosen
    return list(outputs.values())


def _chosen_format(output: str | None, chosen: str | None, by_variable: bool) -> str | None:
    """A standing AGPPA_FORMAT yields to an extension on the command line, and to a terminal's table."""
    extension = os.path.splitext(output or "")[1].lower()
    yields = extension in EXTENSIONS.values() if output else os.isatty(streams.STDOUT)
    return None if by_variable and yields else chosen


def _destination(output: str | None, format: str | None) -> str | None:
    """None stands for the short table."""
    if output not in (None, "-"):
        return output
    if not os.isatty(streams.STDOUT):
        return STANDARD_OUTPUT
    if format == "npz":
        raise click.UsageError("npz is binary and stdout is a terminal: name a file with -o")
    return STANDARD_OUTPUT if output or format else None
