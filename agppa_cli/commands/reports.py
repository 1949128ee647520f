"""What info and check share: reading a model, and printing a report as a table or as JSON."""

import json
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

from agppa_cli.commands import flags, startup
from agppa_cli.display import streams
from agppa_cli.text import printable

if TYPE_CHECKING:
    from agppa_cli.lp.model import Model
    from agppa_kernels.runtime.arrays import Vec

REPORT_VERSION = 1  # of the JSON; new fields leave it as it is

json_flag = click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")


def warn(text: str) -> None:
    streams.tell(f"warning: {printable(text)}")


def load_model(values: dict[str, Any]) -> "Model":
    """The model that a command's argument and model flags stand for."""
    maximize = flags.chosen_sense(values)
    with startup.importing():
        from agppa_cli.api import read_model

    return read_model(values["model"], maximize=maximize, reader=values["reader"], on_warning=warn)


def show(report: dict[str, Any], rows: Iterable[tuple[str, str]], as_json: bool) -> None:
    """Print either the report or its rows, each a label and a text."""
    from agppa_cli.formats.solutions.documents import strict

    if as_json:
        text = json.dumps(strict({"format_version": REPORT_VERSION} | report), indent=1)
    else:
        table = list(rows)
        width = max(len(label) for label, _ in table)
        text = "\n".join(f"{label:<{width}}  {printable(words)}".rstrip() for label, words in table)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    click.echo(text.encode(encoding, "backslashreplace"))


def convexity_flaw(model: "Model") -> str | None:
    """One sentence if the model is not convex."""
    if model.hessian is None:
        return None
    from agppa_cli.solver.quadratic import admission
    from agppa_cli.system.machine import machine_bytes
    from agppa_cli.system.tasks import finish

    return finish(admission.convexity_flaw(model, model.minimization(), machine_bytes()))


def rounding_flaw(model: "Model", x: "Vec") -> str | None:
    """One sentence if x may be a saddle point of a Q that rounding has made indefinite."""
    if model.hessian is None:
        return None
    from agppa_cli.solver.quadratic import admission
    from agppa_cli.system.machine import machine_bytes
    from agppa_cli.system.tasks import finish

    return finish(admission.rounding_flaw(model.minimization(), x, machine_bytes()))
