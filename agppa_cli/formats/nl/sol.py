"""The .sol file, by which a solver answers AMPL and the tools that follow its protocol."""

from collections.abc import Iterator

from agppa_cli.formats.files.atomic import atomic_file
from agppa_cli.formats.nl.header import Header
from agppa_cli.formats.printing.chunks import named_lines, number_chunks
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_cli.lp.residuals import supported
from agppa_cli.solver.result import Result, Solution, Status
from agppa_kernels.runtime.arrays import Vec

# The hundreds are AMPL's: solved, infeasible, unbounded, limit, failure.
CODES: dict[Status, int] = {
    "optimal": 0,
    "infeasible": 200,
    "unbounded": 300,
    "infeasible_or_unbounded": 301,
    "time_limit": 400,
    "iteration_limit": 401,
    "interrupted": 402,
    "stalled": 500,
}
RELAXED = 100  # AMPL's "solved?": the optimum is that of the relaxation, and the tool should show the message
REAL_BY_COLUMN = 4  # the kind of a suffix
WITH_TOLERANCE = b"3"  # as the second option, says that a tolerance follows the options


def write_sol(path: str, header: Header, model: Model, result: Result, message: list[str]) -> None:
    """Whole or not at all. A model without a point gets no values. Raises a FileError."""
    code = RELAXED if result.status == "optimal" and model.is_relaxation else CODES[result.status]
    with atomic_file(path) as stream:
        stream.write("\n".join([*message, "", "Options", ""]).encode())
        stream.writelines(word + b"\n" for word in _counts(header, result.solution))
        for vector in (result.solution.duals, result.solution.x) if result.solution else ():
            stream.writelines(chunk.replace(b",", b"\n") + b"\n" for chunk in number_chunks(vector))
        stream.write(b"objno 0 %d\n" % code)
        for name, values in _suffixes(model, result.solution).items() if result.solution else ():
            stream.writelines(_suffix(name, values))


def _suffixes(model: Model, solution: Solution) -> dict[bytes, Vec]:
    """Pyomo's name for the reduced costs, and Ipopt's names for the duals of the bounds, which JuMP reads."""
    on_bounds = model.sense * supported(model.sense * solution.reduced_costs, model.lower, model.upper)
    on_lower = model.sense * on_bounds > 0
    return {
        b"rc": solution.reduced_costs,
        b"ipopt_zL_out": on_bounds * on_lower,
        b"ipopt_zU_out": on_bounds * ~on_lower,
    }


def _suffix(name: bytes, values: Vec) -> Iterator[bytes]:
    """Zeros are written too, since Pyomo has no value for a column that is left out."""
    yield b"suffix %d %d %d 0 0\n%b\n" % (REAL_BY_COLUMN, values.size, len(name) + 1, name)
    yield from named_lines(Names.numbered("", values.size), [values], b" %b\n")


def _counts(header: Header, solution: Solution | None) -> Iterator[bytes]:
    """The options of the .nl file, and how many rows, duals, columns and values there are."""
    count = int(header.options[0]) if header.options and header.options[0].isdigit() else 0
    options = header.options[1 : count + 1]
    rest = header.options[count + 1 :]
    tolerance = rest[:1] if options[1:2] == [WITH_TOLERANCE] else []
    yield b"%d" % (len(options) + 2 * len(tolerance))
    yield from options
    for size in (header.rows, header.columns):
        yield from (b"%d" % size, b"%d" % (size if solution else 0))
    yield from tolerance
