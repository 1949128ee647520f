"""The options that solve and batch share. Each can also come from a variable: --time-limit from AGPPA_TIME_LIMIT."""

import dataclasses
import re
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar, get_args

import click
from click.core import ParameterSource

from agppa_cli.solver.options import INNER_ALIASES, FormChoice, Inner, Options, Residual, VertexChoice
from agppa_cli.solver.presets import PresetName
from agppa_cli.solver.proximal.parameters import RANGES

F = TypeVar("F", bound=Callable[..., Any])

DEFAULTS = Options()
CHECKPOINT_SECONDS = 60.0
SIZE = re.compile(r"(\d{1,20}(?:\.\d*)?|\.\d+) *(?:([kmgt])(?:i?b)?|b?)", re.IGNORECASE)


class _File(click.Path):
    def split_envvar_value(self, rv: str) -> list[str]:
        """A variable names one file, even for a flag that may be repeated."""
        return [rv]


class _InnerChoice(click.Choice):  # type: ignore[type-arg, unused-ignore]
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(INNER_ALIASES.get(value, value), param, ctx)


FILE = _File(readable=False)  # click completes the name; whoever opens the file says what is wrong with it


class _Flag(click.Option):
    def get_error_hint(self, ctx: click.Context | None) -> str:
        hint = super().get_error_hint(ctx)
        return f"{hint} (from {self.envvar})" if ctx and from_environment(ctx, self.name or "") else hint


class GroupedCommand(click.Command):
    """A command whose help lists its options under headings. ``groups`` has the names under each but the first."""

    groups: ClassVar[dict[str, tuple[str, ...]]] = {
        "Long runs": ("checkpoint", "checkpoint_every", "memory_limit", "log", "plot"),
        "Research and comparison": (
            *("form", "preset", "inner", "residual", "presolve", "agppai", "parameters", "seed", "max_iter", "reader"),
        ),
    }

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {heading: [] for heading in ("Everyday options", *self.groups)}
        for parameter in self.get_params(ctx):
            headings = (heading for heading, names in self.groups.items() if parameter.name in names)
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections[next(headings, "Everyday options")].append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def flag(*names: str, **settings: Any) -> Callable[[F], F]:
    """A click option that can also come from the variable named after its long form."""
    long_name = next(name for name in names if name.startswith("--")).split("/")[0]
    variable = "AGPPA_" + long_name[2:].replace("-", "_").upper()
    return click.option(*names, cls=_Flag, envvar=variable, **settings)


def from_environment(context: click.Context, name: str) -> bool:
    return context.get_parameter_source(name) is ParameterSource.ENVIRONMENT


def parse_size(text: str) -> int:
    """Bytes, from a number with an optional K, M, G or T, which are powers of 1024 as they are to schedulers."""
    match = SIZE.fullmatch(text.strip())
    if not match:
        raise ValueError(f"{text!r} is not a size such as 500M or 4G")
    return int(float(match[1]) * 1024 ** " kmgt".index((match[2] or " ").lower()))


def _parse_setting(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise ValueError(f"{text!r} is not NAME=NUMBER, such as gamma=1.2") from None


def _parse_interval(text: str) -> float:
    if not float(text) > 0:
        raise ValueError(f"{text} is not a positive number of seconds")
    return float(text)


def checked(_: click.Context, parameter: click.Parameter, value: Any) -> Any:
    """Let Options judge one value, so that the refusal can name the flag or variable that gave it."""
    try:
        dataclasses.replace(DEFAULTS, **{str(parameter.name): value})
    except ValueError as error:
        raise click.BadParameter(str(error).removeprefix(f"{parameter.name} ")) from None
    return value


def _number(name: str, kind: Any, metavar: str, help: str, **settings: Any) -> Callable[[F], F]:
    default = getattr(DEFAULTS, name[2:].replace("-", "_"))
    return flag(name, type=kind, default=default, metavar=metavar, callback=checked, help=help, **settings)


def _choice(name: str, choices: Any, help: str, kind: Any = click.Choice) -> Callable[[F], F]:
    default = getattr(DEFAULTS, name[2:])
    return flag(name, type=kind(get_args(choices)), default=default, show_default=True, help=help)


def _together(*flags: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for each in reversed(flags):
            function = each(function)
        return function

    return decorate


limit_flags = _together(
    _number("--tol", float, "NUMBER", "Stop when E2, the largest relative error, is at most this.", show_default=True),
    _number("--time-limit", float, "SECONDS", "Stop after this much solving; reading and compiling do not count."),
    _number("--threads", int, "N", "Use up to N threads for a solve; 0 means all.", show_default=True),
    _number("--max-iter", int, "N", "Stop after N iterations of the inner solvers."),
    _number("--memory-limit", parse_size, "SIZE", "Start no factorisation that needs more, such as 4G."),
    _choice("--vertex", VertexChoice, "Finish at an exact vertex, with a basis; auto does where that is cheap."),
    flag("--ranging", is_flag=True, help="Add the range of each cost and row bound; implies --vertex on."),
)

method_flags = _together(
    _choice("--form", FormChoice, "auto is primal if inequality rows outnumber bounded columns, else dual."),
    _choice("--preset", PresetName, "paper has no scaling, presolve or working sets."),
    _choice(
        "--inner",
        Inner,
        "The solver for the proximal steps; simplex uses pivots alone; ipm and barrier mean interior.",
        _InnerChoice,
    ),
    _choice("--residual", Residual, "A residual that must meet --tol besides E2."),
    flag("--presolve/--no-presolve", default=DEFAULTS.presolve, help="Simplify the model first.  [default: presolve]"),
    flag("--agppai", is_flag=True, help="Run the paper's AGPPAi, for comparison."),
    flag(
        "--set",
        "parameters",
        type=_parse_setting,
        multiple=True,
        metavar="NAME=VALUE",
        help=f"Set a parameter of the paper's Algorithm 1: {', '.join(RANGES)}. Repeatable.",
    ),
    _number("--seed", int, "N", "The seed of the random coordinate order.", show_default=True),
)

model_flags = _together(
    click.option("--maximize", is_flag=True, help="Maximise, whatever the file says."),
    click.option("--minimize", is_flag=True, help="Minimise, whatever the file says."),
    flag(
        "--reader",
        type=click.Choice(["builtin", "pysmps"]),
        default="builtin",
        show_default=True,
        help="pysmps takes small, plain models only.",
    ),
)

checkpoint_every_flag = flag(
    "--checkpoint-every",
    type=_parse_interval,
    default=CHECKPOINT_SECONDS,
    metavar="SECONDS",
    help=f"The time between checkpoints.  [default: {CHECKPOINT_SECONDS:g}]",
)
quiet_flag = flag("-q", "--quiet", is_flag=True, help="Show only warnings and errors.")


def chosen_options(values: dict[str, Any]) -> Options:
    """The Options that the limit and method flags among a command's ``values`` stand for."""
    fields = {field.name: values[field.name] for field in dataclasses.fields(Options)}
    fields["parameters"] = dict(values["parameters"])
    try:
        return Options(**fields)
    except ValueError as error:
        raise click.UsageError(str(error)) from None


def chosen_sense(values: dict[str, Any]) -> bool | None:
    """Whether to maximise; None leaves it to the file."""
    if values["maximize"] and values["minimize"]:
        raise click.UsageError("give --maximize or --minimize, not both")
    return values["maximize"] if values["maximize"] or values["minimize"] else None
