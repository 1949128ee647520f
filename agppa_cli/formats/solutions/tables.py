"""The formats with a line per column or row. Each function yields the bytes of a file."""

from collections.abc import Iterator

from agppa_cli.formats.printing.chunks import named_lines, number, number_chunks
from agppa_cli.formats.printing.relaxation import relaxation_comment
from agppa_cli.formats.solutions import spelling
from agppa_cli.lp.model import Model
from agppa_cli.solver.result import Solution, Status
from agppa_kernels.runtime.arrays import Vec

HIGHS_STATUS = {
    "optimal": b"Optimal",
    "time_limit": b"Time limit reached",
    "iteration_limit": b"Iteration limit reached",
    "interrupted": b"Interrupted by user",
}


def text(model: Model, solution: Solution, _: Status) -> Iterator[bytes]:
    return named_lines(model.column_names, [solution.x], b"\t%b\n", spelling.for_text)


def values(model: Model, solution: Solution, _: Status) -> Iterator[bytes]:
    return (chunk.replace(b",", b"\n") + b"\n" for chunk in number_chunks(solution.x))


def csv(model: Model, solution: Solution, _: Status) -> Iterator[bytes]:
    columns, rows = [solution.x, solution.reduced_costs], [solution.activities, solution.duals]
    yield b"name,value,dual,kind\n"
    yield from named_lines(model.column_names, columns, b",%b,%b,column\n", spelling.for_csv)
    yield from named_lines(model.row_names, rows, b",%b,%b,row\n", spelling.for_csv)


def sol(model: Model, solution: Solution, status: Status) -> Iterator[bytes]:
    yield b"# Objective value = %b\n# Status = %b\n" % (number(solution.objective), status.encode())
    yield relaxation_comment(model, b"#")
    yield from named_lines(model.column_names, [solution.x], b" %b\n")


def highs(model: Model, solution: Solution, status: Status) -> Iterator[bytes]:
    """HiGHS's raw style. Its reader counts lines, so a comment can only stand after the last."""
    from agppa_cli.formats.solutions.bases import highs_basis

    feasibility = b"Feasible" if status == "optimal" else b"Infeasible"
    yield b"Model status\n%b\n" % HIGHS_STATUS.get(status, b"Unknown")
    yield b"\n# Primal solution values\n%b\nObjective %b\n" % (feasibility, number(solution.objective))
    yield from _highs_block(model, solution.x, solution.activities)
    yield b"\n# Dual solution values\n%b\n" % feasibility
    yield from _highs_block(model, solution.reduced_costs, solution.duals)
    yield b"\n# Basis\n"
    yield from highs_basis(model, solution.basis)
    yield relaxation_comment(model, b"#")


def _highs_block(model: Model, of_columns: Vec, of_rows: Vec) -> Iterator[bytes]:
    yield b"# Columns %d\n" % of_columns.size
    yield from named_lines(model.column_names, [of_columns], b" %b\n")
    yield b"# Rows %d\n" % of_rows.size
    yield from named_lines(model.row_names, [of_rows], b" %b\n")
