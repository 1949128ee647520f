"""A solver for linear and quadratic programs. Each name is imported when first used, so importing this is instant."""

TYPE_CHECKING = False  # type checkers know this name, and it saves the command line from importing typing

if TYPE_CHECKING:
    from agppa_cli.adapters.scipy import linprog
    from agppa_cli.api import (
        build_model,
        find_conflict,
        find_repair,
        read_model,
        read_solution,
        solve,
        write_model,
        write_solution,
    )
    from agppa_cli.api.incremental import Solver
    from agppa_cli.errors import FileError
    from agppa_cli.formats.solutions.stored import StoredSolution
    from agppa_cli.lp.certificates import Certificate
    from agppa_cli.lp.conflict import Conflict
    from agppa_cli.lp.mending import Repair
    from agppa_cli.lp.model import Model
    from agppa_cli.solver.options import Options
    from agppa_cli.solver.result import Progress, Result, Solution
    from agppa_cli.version import __version__
else:
    _HOMES = {
        "adapters.scipy": ("linprog",),
        "api": (
            "build_model",
            "find_conflict",
            "find_repair",
            "read_model",
            "read_solution",
            "solve",
            "write_model",
            "write_solution",
        ),
        "errors": ("FileError",),
        "formats.solutions.stored": ("StoredSolution",),
        "api.incremental": ("Solver",),
        "lp.certificates": ("Certificate",),
        "lp.conflict": ("Conflict",),
        "lp.mending": ("Repair",),
        "lp.model": ("Model",),
        "solver.options": ("Options",),
        "solver.result": ("Progress", "Result", "Solution"),
        "version": ("__version__",),
    }

    def __getattr__(name: str) -> object:
        from importlib import import_module

        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)


__all__ = [
    "Certificate",
    "Conflict",
    "FileError",
    "Model",
    "Options",
    "Progress",
    "Repair",
    "Result",
    "Solution",
    "Solver",
    "StoredSolution",
    "__version__",
    "build_model",
    "find_conflict",
    "find_repair",
    "linprog",
    "read_model",
    "read_solution",
    "solve",
    "write_model",
    "write_solution",
]
