"""Solution files. This names only what writes them, as most runs read none: see ``reading`` for that."""

from agppa_cli.formats.format_names import format_for
from agppa_cli.formats.solutions.times import RunTimes
from agppa_cli.formats.solutions.writing import (
    WITH_RANGES,
    WITHOUT_POINT,
    check_format,
    holds_result,
    lost_ranges,
    write_solution,
)

__all__ = [
    "WITHOUT_POINT",
    "WITH_RANGES",
    "RunTimes",
    "check_format",
    "format_for",
    "holds_result",
    "lost_ranges",
    "write_solution",
]
