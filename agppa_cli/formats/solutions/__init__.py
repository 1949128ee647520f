"""Solution files. This names only what writes them, as most runs read none: see ``reading`` for that."""

from agppa_cli.formats.format_names import format_for
from agppa_cli.formats.solutions.writing import RunTimes, check_format, holds_result, write_solution

__all__ = ["RunTimes", "check_format", "format_for", "holds_result", "write_solution"]
