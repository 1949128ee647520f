"""agppa convert"""

import os
from typing import Any

import click

from agppa_cli.commands import flags, reports
from agppa_cli.commands.job import STANDARD_OUTPUT, file_identity
from agppa_cli.display import streams
from agppa_cli.errors import FileError
from agppa_cli.formats.files.atomic import ensure_writable
from agppa_cli.formats.format_names import MODEL_FORMATS, model_format_for
from agppa_cli.text import input_label

EPILOG = """\b
Examples:
  agppa convert model.lp model.mps
  agppa convert model.mps.gz model.lp.gz
  agppa convert model.mps.gz model.npz
  agppa convert model.nl - --to lp | less"""


@click.command("convert", epilog=EPILOG, short_help="Write a model as MPS, in LP format or as a binary file.")
@click.argument("model", metavar="IN", type=flags.FILE)
@click.argument("output", metavar="OUT", type=flags.FILE)
@click.option("--to", type=click.Choice(MODEL_FORMATS), help="The format, whatever OUT's ending.")
@click.option(
    "--constant-column/--no-constant-column",
    default=True,
    help="Carry the objective's constant by a fixed column, which all solvers read alike.  [default: constant-column]",
)
@flags.model_flags
@flags.quiet_flag
def command(output: str, to: str | None, constant_column: bool, quiet: bool, **values: Any) -> None:
    """Write the model IN to OUT, as free MPS (.mps), in LP format (.lp) or as a binary file that opens at once (.npz).

    A further .gz, .bz2 or .xz compresses it. - is standard input or output. Whatever has to change for HiGHS and GLPK
    to read a text file gets a warning.
    """
    path = STANDARD_OUTPUT if output == "-" else output
    try:
        format = model_format_for(output, to)
    except FileError as error:
        raise click.UsageError(f"{error}, or give --to") from None
    if format == "npz" and output == "-" and os.isatty(streams.STDOUT):
        raise click.UsageError("npz is binary and stdout is a terminal: name a file as OUT")
    identity = file_identity(path)
    if identity and identity == file_identity("/dev/stdin" if values["model"] == "-" else values["model"]):
        raise click.UsageError("OUT would overwrite IN")
    ensure_writable(path)
    model = reports.load_model(values)
    from agppa_cli.display.summary import model_line
    from agppa_cli.formats.writing import write_model_file

    write_model_file(path, model, format=format, constant_column=constant_column, warn=reports.warn)
    if not quiet:
        streams.tell(model_line(input_label(values["model"]), model))
