"""The Python API, which the commands use too. Nothing here prints, handles a signal or changes a caller's array."""

from agppa_cli.api.functions import (
    build_model,
    find_conflict,
    find_repair,
    options_with,
    read_model,
    read_solution,
    solve,
    write_model,
    write_solution,
)

__all__ = [
    "build_model",
    "find_conflict",
    "find_repair",
    "options_with",
    "read_model",
    "read_solution",
    "solve",
    "write_model",
    "write_solution",
]
