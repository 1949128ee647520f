"""Solution files."""

from agppa_cli.formats.format_names import format_for
from agppa_cli.formats.solutions.documents import RunTimes
from agppa_cli.formats.solutions.reading import read_solution
from agppa_cli.formats.solutions.stored import StoredSolution
from agppa_cli.formats.solutions.writing import check_format, holds_result, write_solution

__all__ = [
    "RunTimes",
    "StoredSolution",
    "check_format",
    "format_for",
    "holds_result",
    "read_solution",
    "write_solution",
]
