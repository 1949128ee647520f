"""Solution files."""

from agppa_cli.formats.format_names import format_for
from agppa_cli.formats.solutions.documents import RunTimes
from agppa_cli.formats.solutions.writing import check_format, holds_result, write_solution

__all__ = ["RunTimes", "check_format", "format_for", "holds_result", "write_solution"]
