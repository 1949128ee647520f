"""agppa generate"""

import math
import os
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from agppa_cli.commands import flags
from agppa_cli.commands.job import STANDARD_OUTPUT
from agppa_cli.display import streams
from agppa_cli.display.units import counted
from agppa_cli.formats.format_names import model_format_of
from agppa_cli.generators.sizes import COVERING_SIZES, MOST_LINES, RANDOM_SIZES, Size

if TYPE_CHECKING:
    from agppa_cli.lp.building.stream import ProgramStream

EPILOG = """\b
Examples:
  agppa generate covering --rows 1e4 --columns 5e4 --density 1e-3 -o cover.mps
  agppa generate random --size M7 --seed 2 -o m7.npz
  agppa generate l1svm --samples 2000 --features 3000 --classes 8 | agppa solve -
  agppa generate l1svm --data real-sim.bz2 -o real-sim.mps
  agppa generate lasso --samples 5000 --features 20000 -o lasso.qps"""

REPORT_SECONDS = 10  # between lines of progress


def _number(wanted: str, holds: Callable[[float], bool], kind: type = float) -> Callable[[str], float]:
    def number(text: str) -> float:
        try:
            if holds(value := float(text)):
                return kind(value)
        except ValueError:
            pass
        raise ValueError(f"{text!r} is not {wanted}")

    return number


def _count_flag(name: str, least: int, text: str) -> Callable[[flags.F], flags.F]:
    """A whole number, which may be written as 1e7."""
    wanted = f"a whole number from {least} to {MOST_LINES:,}"
    count = _number(wanted, lambda value: least <= value <= MOST_LINES and value.is_integer(), int)
    return click.option(name, type=count, metavar="N", help=text)


def _output_flags(function: flags.F) -> flags.F:
    function = flags.quiet_flag(function)
    text = "Write here instead of to stdout. .npz selects the binary format, and .gz, .bz2 and .xz compress."
    function = click.option("-o", "--output", type=flags.FILE, metavar="FILE", default="-", help=text)(function)
    return click.option(
        "--seed", type=click.IntRange(0), metavar="N", default=1, show_default=True, help="Picks the model."
    )(function)


def _sample_flags(function: flags.F) -> flags.F:
    text = "Use the samples of a LIBSVM file instead; - is stdin."
    function = click.option("--data", type=flags.FILE, metavar="FILE", help=text)(function)
    function = _count_flag("--features", 1, "Words in their vocabulary.")(function)
    return _count_flag("--samples", 1, "Synthetic texts.")(function)


def _size_flags(sizes: dict[str, Size]) -> Callable[[flags.F], flags.F]:
    def add(function: flags.F) -> flags.F:
        share = _number("a number above 0 and at most 1", lambda value: 0 < value <= 1)
        function = click.option("--density", type=share, help="The share of the cells that is drawn.")(function)
        function = _count_flag("--columns", 1, "Columns, before the empty ones are dropped.")(function)
        function = _count_flag("--rows", 1, "Rows, likewise.")(function)
        first, *_, last = sizes
        text = f"One of the paper's sizes, {first} to {last}. The next three options override it."
        names = click.Choice(list(sizes), case_sensitive=False)
        return click.option("--size", type=names, metavar="NAME", help=text)(function)

    return add


@click.group("generate", epilog=EPILOG, short_help="Write a model of one of the paper's families, or a LASSO.")
def command() -> None:
    """Write a random model of one of the paper's three families as MPS, or a LASSO as QPS. Each has an optimum."""


@command.command(short_help="min c'x, Ax >= 1, x >= 0, with a 0/1 matrix.")
@_size_flags(COVERING_SIZES)
@_output_flags
def covering(seed: int, output: str, quiet: bool, **values: Any) -> None:
    """Write a covering model: min c'x, Ax >= 1, x >= 0. Half of the cells drawn become ones."""
    size = _chosen_size(COVERING_SIZES, values)
    from agppa_cli.generators.sparse import covering_program

    _write(lambda: covering_program(*size, seed), output, quiet)


@command.command(short_help="min c'x, Ax <= b, with x free.")
@_size_flags(RANDOM_SIZES)
@_output_flags
def random(seed: int, output: str, quiet: bool, **values: Any) -> None:
    """Write a random sparse model: min c'x, Ax <= b, with x free."""
    size = _chosen_size(RANDOM_SIZES, values)
    from agppa_cli.generators.sparse import random_program

    _write(lambda: random_program(*size, seed), output, quiet)


@command.command(short_help="A multi-class L1-regularised support vector machine.")
@_sample_flags
@_count_flag("--classes", 2, "Classes among the synthetic texts.  [default: 2]")
@click.option(
    "--normalize",
    type=click.Choice(["auto", "dense", "sparse"]),
    help="For --data: dense centres each sample before scaling it. auto, the default, does so if most entries are set.",
)
@click.option(
    "--penalty",
    type=_number("a positive number below 1e20", lambda value: 0 < value < 1e20),
    default="1",
    show_default=True,
    help="The weight of the L1 term.",
)
@_output_flags
def l1svm(data: str | None, normalize: Any, penalty: float, seed: int, output: str, quiet: bool, **size: Any) -> None:
    """Write a multi-class L1-regularised support vector machine, on synthetic text or on a data file."""
    _check_source(data, size, output)
    if data is None and normalize:
        raise click.UsageError("--normalize needs --data")
    from agppa_cli.formats.libsvm import read_libsvm
    from agppa_cli.generators.samples import normalized, synthetic_text
    from agppa_cli.generators.svm import l1svm_program, svm_shape

    def program() -> "ProgramStream":
        if data is None:
            counts = size["samples"], size["features"], size["classes"] or 2
            svm_shape(*counts)
            return l1svm_program(synthetic_text(*counts, seed), penalty)
        read = read_libsvm(data)
        svm_shape(read.labels.size, read.X.shape[1], read.classes)
        return l1svm_program(read._replace(X=normalized(read.X, normalize or "auto")), penalty)

    _write(program, output, quiet)


@command.command(short_help="Least squares with an L1 penalty, which is a quadratic program.")
@_sample_flags
@click.option(
    "--penalty",
    type=_number("a positive number below 1e6", lambda value: 0 < value < 1e6),
    default="0.05",
    show_default=True,
    help="The weight of the L1 term, as a share of the least one that makes every weight zero.",
)
@_output_flags
def lasso(data: str | None, penalty: float, seed: int, output: str, quiet: bool, **size: Any) -> None:
    """Write a LASSO as QPS, on synthetic text or on a data file whose labels are the targets."""
    _check_source(data, size, output)
    from agppa_cli.display.summary import model_line
    from agppa_cli.formats.files.atomic import ensure_writable
    from agppa_cli.formats.libsvm import read_regression
    from agppa_cli.formats.writing import write_model_file
    from agppa_cli.generators.lasso import lasso_model, synthetic_regression

    ensure_writable(path := STANDARD_OUTPUT if output == "-" else output)
    try:
        samples = (
            synthetic_regression(size["samples"], size["features"], seed) if data is None else read_regression(data)
        )
        model = lasso_model(*samples, penalty)
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    write_model_file(path, model, format=_format_for(output), warn=streams.tell)
    if not quiet:
        streams.tell(model_line(model.name, model))


def _check_source(data: str | None, size: dict[str, Any], output: str) -> None:
    if data is not None and any(size.values()):
        *first, last = (f"--{name}" for name in ("samples", "features", "classes") if name in size)
        raise click.UsageError(f"--data takes the place of {', '.join(first)} and {last}")
    if data is None and not (size["samples"] and size["features"]):
        raise click.UsageError("give --samples and --features, or --data")
    if data is not None and _same_file(data, output):
        raise click.UsageError("-o would overwrite the data file")


def _same_file(first: str, second: str) -> bool:
    return all(map(os.path.isfile, (first, second))) and os.path.samefile(first, second)


def _chosen_size(sizes: dict[str, Size], values: dict[str, Any]) -> Size:
    given = {name: values[name] for name in Size._fields if values[name] is not None}
    if values["size"]:
        return sizes[values["size"]]._replace(**given)
    if len(given) < len(Size._fields):
        raise click.UsageError("give --rows, --columns and --density, or --size")
    return Size(**given)


def _format_for(output: str) -> str:
    return "npz" if model_format_of(output) == "npz" else "mps"


def _write(make: "Callable[[], ProgramStream]", output: str, quiet: bool) -> None:
    from agppa_cli.formats.files.atomic import ensure_writable
    from agppa_cli.formats.mps.stream_writer import write_mps
    from agppa_cli.formats.npz.writer import write_npz_stream

    path = STANDARD_OUTPUT if output == "-" else output
    ensure_writable(path)
    try:
        program = make()
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    next_report = math.inf if quiet else time.monotonic() + REPORT_SECONDS

    def report(nonzeros: int) -> None:
        nonlocal next_report
        if time.monotonic() >= next_report:
            next_report = time.monotonic() + REPORT_SECONDS
            streams.tell(f"written {nonzeros / program.nonzeros:.0%} of {counted(program.nonzeros, 'nonzero')}")

    write = write_npz_stream if _format_for(output) == "npz" else write_mps
    write(path, program, report)
    if not quiet:
        sizes = map(counted, (*program.shape, program.nonzeros), ("row", "column", "nonzero"))
        streams.tell(f"{program.name}: {', '.join(sizes)}")
