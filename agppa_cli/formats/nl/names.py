"""The names that AMPL and Pyomo write beside a .nl file, one to a line, in STUB.row and STUB.col."""

import os
import re
from collections.abc import Callable

from agppa_cli.formats.files.refusal import decode
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names

NL_ENDING = re.compile(r"\.nl(\.(gz|bz2|xz))?\Z", re.IGNORECASE)
LINE_BYTES = 4096  # a file with more than this for each name is not read


def with_names_beside(path: str, model: Model, objectives: int, warn: Callable[[str], None]) -> Model:
    """STUB.row lists the objectives after the rows. A file that does not fit the model is left out, with a warning."""
    stub = NL_ENDING.sub("", path)
    rows = _names(f"{stub}.row", len(model.row_names), objectives, warn)
    columns = _names(f"{stub}.col", len(model.column_names), 0, warn)
    return model.with_fields(row_names=rows or model.row_names, column_names=columns or model.column_names)


def _names(path: str, count: int, others: int, warn: Callable[[str], None]) -> Names | None:
    if not os.path.isfile(path):
        return None
    try:
        with open(path, "rb") as file:
            text = decode(file.read(LINE_BYTES * (count + others + 1))).removeprefix("\ufeff")
    except OSError as error:
        warn(f"the names in {os.path.basename(path)} are not used: {error.strerror}")
        return None
    lines = [name for line in re.split("[\r\n]", text) if (name := line.strip())]
    if len(lines) not in (count, count + others) or len(set(lines[:count])) < count:
        warn(f"the names in {os.path.basename(path)} are not used, as it does not list {count:,} different ones")
        return None
    return Names.of(lines[:count])
