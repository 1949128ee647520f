"""How the formats that have comments say that a model's integer columns were relaxed."""

from agppa_cli.lp.model import Model


def relaxation_comment(model: Model, mark: bytes) -> bytes:
    """A line that starts with ``mark``, or nothing if the model had no integer columns."""
    line = mark + b" This is the relaxation: the integer columns were taken as continuous.\n"
    return line if model.is_relaxation else b""
