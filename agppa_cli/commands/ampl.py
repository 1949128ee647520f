"""agppa STUB -AMPL: solve STUB.nl and answer in STUB.sol, as AMPL, Pyomo and JuMP ask of a solver."""

import dataclasses
import os
import shlex
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Any

import click

from agppa_cli.adapters.options import SHOW, translate
from agppa_cli.commands import flags, signals, solve, startup
from agppa_cli.display.choice import solve_display
from agppa_cli.errors import blaming
from agppa_cli.formats.files.atomic import ensure_writable
from agppa_cli.solver.options import Options
from agppa_cli.solver.proximal.parameters import RANGES
from agppa_cli.text import printable
from agppa_cli.version import __version__
from agppa_kernels.runtime import loading

if TYPE_CHECKING:
    from agppa_cli.display.plain import Display
    from agppa_cli.lp.model import Model
    from agppa_cli.solver.result import Result

VARIABLE = "agppa_options"
KEYS = (*(field.name for field in dataclasses.fields(Options) if field.name != "parameters"), "quiet", "verbose")
PROTOCOL_KEYS = ("objno", "wantsol")  # every AMPL solver takes them; the .sol file is always written


@click.command()
@click.argument("stub", type=flags.FILE)
@click.argument("settings", nargs=-1, metavar="[KEY=VALUE]...")
@click.option("-AMPL", is_flag=True, expose_value=False, help="Follow the AMPL solver protocol.")
def command(stub: str, settings: tuple[str, ...]) -> None:
    """Solve STUB.nl and write STUB.sol. Settings come from $agppa_options and then from the command line."""
    values, ignored = _values(stub, settings)
    options = flags.chosen_options(values)
    stub = stub.removesuffix(".nl")
    clock = startup.RunClock(startup.process_age())
    with startup.importing():
        from agppa_cli.formats.nl.sol import write_sol
        from agppa_cli.formats.reading import read_nl_file
        from agppa_cli.solver.result import ROUGH_PRICES

        display = solve_display(clock.elapsed, options.tol, values["quiet"], values["verbose"])
    signals.report_to(display.note, display.close)
    with closing(display), loading.watched_by(display.compiling):
        header, model, warnings = read_nl_file(f"{stub}.nl")
        ensure_writable(f"{stub}.sol")
        warnings = [*ignored, *warnings]
        for warning in warnings:
            display.warn(warning)
        with blaming(printable(f"{stub}.nl")):
            result = _solve(model, options, display)
    advice = [ROUGH_PRICES.format("tol=1e-8")] if result.solution and result.solution.rough else []
    message = [printable(line) for line in (_verdict(result, model.is_relaxation), *warnings, *advice)]
    write_sol(f"{stub}.sol", header, model, result, message)
    click.echo("\n".join(message))  # and the exit code is 0, or the caller would not read the status


def _values(stub: str, settings: tuple[str, ...]) -> tuple[dict[str, Any], list[str]]:
    """The values of the flags of agppa solve, each of which judges the setting of its name, and the warnings."""
    context = solve.command.make_context("agppa", ["--", stub])
    known = {flag.name: flag for flag in solve.command.params if flag.name in KEYS}
    values = dict(context.params)
    try:
        standing = shlex.split(os.environ.get(VARIABLE, ""))
    except ValueError as error:
        raise click.UsageError(f"${VARIABLE}: {str(error).lower()}") from None
    pairs, ignored = _translated([*_pairs(standing), *_pairs(list(settings))])
    for key, text in pairs:
        try:
            if key in known:
                values[key] = known[key].process_value(context, _whole(text) if known[key].type is click.INT else text)
            elif key == "objno":
                _require_first_objective(text)
            elif key in RANGES:
                values["parameters"] = (*values["parameters"], (key, click.FLOAT(text)))
        except click.BadParameter as error:
            raise click.UsageError(f"invalid value for {key}: {error.message}") from None
    return values, ignored


def _translated(pairs: list[tuple[str, str]]) -> tuple[list[tuple[str, str]], list[str]]:
    """The settings under our names, in their order, and a warning for each that is ignored."""
    ours, ignored = [], []
    for key, text in pairs:
        if key in (*PROTOCOL_KEYS, "verbose"):
            ours.append((key, text))
            continue
        values, warnings = translate({key: text}, (*KEYS, *RANGES))
        # Another solver's switch for output asks for the usual progress, where our own "verbose" asks for more.
        ours += [("quiet", str(not value)) if name == SHOW else (name, str(value)) for name, value in values.items()]
        ignored += warnings
    return ours, ignored


def _whole(text: str) -> str:
    """JuMP passes on a count as its user wrote it, which may be 10000.0 or 1.0e6."""
    with suppress(ValueError):
        if not text.isdecimal() and float(text).is_integer():
            return str(int(float(text)))
    return text


def _require_first_objective(text: str) -> None:
    if _whole(text) != "1":
        raise click.BadParameter(f"agppa solves for the first objective, so it must be 1, not {text!r}")


def _unquoted(text: str) -> str:
    """JuMP puts quotes around a value that is a string, and no shell takes them off."""
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'" else text


def _pairs(words: list[str]) -> Iterator[tuple[str, str]]:
    """AMPL's users write key=value, key = value or key value."""
    parts = [part for word in words for part in word.split("=", 1) if part]
    if len(parts) % 2:
        raise click.UsageError(f"{' '.join(words)!r} is not a list of KEY=VALUE")
    return zip((key.lower().replace("-", "_") for key in parts[::2]), map(_unquoted, parts[1::2]), strict=True)


def _solve(model: "Model", options: Options, display: "Display") -> "Result":
    with startup.importing():
        from agppa_cli import api
        from agppa_cli.solver.hooks import Hooks

    signals.defer(lambda: not loading.under_way())
    display.solving()
    hooks = Hooks(
        progress=display.progress,
        note=display.detail,
        notice=display.note,
        should_stop=lambda: signals.received() is not None,
    )
    return api.solve(model, options, hooks=hooks)


def _verdict(result: "Result", is_relaxed: bool) -> str:
    """JuMP calls a relaxation solved, so the line that it keeps as the raw status says what it is."""
    solution = result.solution
    detail = f"objective {solution.objective + 0.0:.10g}, E2 {solution.e2:.1e}" if solution else result.message
    return f"agppa {__version__}: {result.status}; {detail}" + "; WARNING: integrality was ignored." * is_relaxed
