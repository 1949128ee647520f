"""The names and extensions of the formats that agppa writes. This module imports nothing heavy."""

import os
import re

from agppa_cli.errors import FileError
from agppa_cli.text import printable

# Each format with the extension that selects it.
EXTENSIONS = {
    "text": ".txt",
    "values": ".values",
    "csv": ".csv",
    "json": ".json",
    "npz": ".npz",
    "sol": ".sol",
    "highs": ".highs",
    "bas": ".bas",
}
SUFFIXES = EXTENSIONS | {"report": ".report", "brief": ".report"}  # in a batch; only --format selects these two
FORMATS = tuple(SUFFIXES)
# Plain text under one of these would mislead whatever opens it next.
FOREIGN_EXTENSIONS = {".gz", ".bz2", ".xz", ".zst", ".zip", ".npy", ".xls", ".xlsx", ".parquet", ".mps"}
MODEL_FORMATS = ("mps", "lp", "npz")
MODEL_ENDING = re.compile(r"\.(mps|qps|lp|npz)(\.(gz|bz2|xz))?\Z", re.IGNORECASE)


def format_for(path: str | os.PathLike[str] | None, chosen: str | None) -> str:
    """The format ``chosen``, else the one that the extension of ``path`` selects, else text."""
    if chosen is not None:
        if chosen not in FORMATS:
            raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {chosen!r}")
        return chosen
    name = "" if path is None else os.fspath(path)
    extension = os.path.splitext(name)[1].lower()
    if extension in FOREIGN_EXTENSIONS:
        raise FileError(
            f"{printable(name)}: cannot write a solution as {extension}: use one of {', '.join(EXTENSIONS.values())}"
        )
    return next((format for format, own in EXTENSIONS.items() if own == extension), "text")


def model_format_for(path: str | os.PathLike[str], chosen: str | None = None) -> str:
    """The format ``chosen``, else the one that the ending of ``path`` selects."""
    if chosen is not None:
        if chosen not in MODEL_FORMATS:
            raise ValueError(f"format must be one of {', '.join(MODEL_FORMATS)}, not {chosen!r}")
        return chosen
    if format := model_format_of(name := os.fspath(path)):
        return format
    raise FileError(f"{printable(name)}: cannot tell which format to write: end the name with .npz, .mps or .lp")


def model_format_of(name: str) -> str | None:
    """The format that the ending of a file's name selects, if any."""
    ending = MODEL_ENDING.search(name)
    return ending[1].lower().replace("qps", "mps") if ending else None
