"""The report: a page for people, at most 80 columns wide unless a name is."""

import math
import textwrap
from collections.abc import Iterable, Iterator

import numpy as np

from agppa_cli.formats.algebra import in_algebra
from agppa_cli.lp.conflict import Conflict
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_cli.solver.result import Result, Solution
from agppa_cli.text import printable
from agppa_kernels.runtime.arrays import Vec

TITLE = "agppa report"
WIDTH, NUMBER_WIDTH, GAP, LABEL_WIDTH = 80, 11, 1, 11
CHUNK_LINES = 4096


def report(model: Model, result: Result, conflict: Conflict | None) -> Iterator[bytes]:
    lines: list[str] = []
    for line in _lines(model, result, conflict):
        lines.append(line.rstrip() + "\n")
        if len(lines) == CHUNK_LINES:
            yield "".join(lines).encode()
            lines = []
    yield "".join(lines).encode()


def _lines(model: Model, result: Result, conflict: Conflict | None) -> Iterator[str]:
    solution = result.solution
    yield f"{TITLE}: {printable(model.name)}" if model.name else TITLE
    yield ""
    yield f"Status     {result.status}" + (", at a vertex" if result.vertex else "")
    if result.status != "optimal":
        yield from _paragraph("", result.message)
    for warning in result.warnings:
        yield from _paragraph("Warning", warning)
    if conflict:
        yield from _conflict_lines(conflict)
    if solution:
        best = "the maximum" if model.maximize else "the minimum"
        yield f"Objective  {solution.objective:.12g}, {best if result.status == 'optimal' else 'so far'}"
        yield from _solution_tables(model, solution)
    if solution and solution.ranges:
        yield from _range_tables(model, solution)


def _paragraph(label: str, text: str) -> list[str]:
    lines = textwrap.wrap(printable(text), WIDTH - LABEL_WIDTH, break_long_words=False, break_on_hyphens=False)
    return [("" if place else label).ljust(LABEL_WIDTH) + line for place, line in enumerate(lines)]


def _conflict_lines(conflict: Conflict) -> Iterator[str]:
    yield ""
    yield "These rows and bounds cannot all hold."
    yield "Without any one of them, the rest can." if conflict.minimal else "Some of them may play no part in that."
    yield ""
    yield from map(printable, in_algebra(conflict.model, WIDTH))


def _solution_tables(model: Model, solution: Solution) -> Iterator[str]:
    rows = {"activity": solution.activities, "lower": model.row_lower, "upper": model.row_upper}
    rows |= {"slack": slacks(model, solution), "price": solution.duals}
    yield from _table("Row", model.row_names, rows)
    yield ""
    yield "A row without slack binds. Its shadow price is the change in the objective for"
    yield "each unit added to that limit."
    columns = {"value": solution.x, "lower": model.lower, "upper": model.upper}
    yield from _table("Column", model.column_names, columns | {"cost": model.c, "reduced": solution.reduced_costs})
    yield ""
    yield "A column's reduced cost is the change in the objective for each unit added to"
    yield "the bound that it lies on."
    if model.hessian:
        yield ""
        yield "The objective is quadratic. The costs above are its linear part, and the prices"
        yield "and reduced costs are rates that hold for small changes only."


def _range_tables(model: Model, solution: Solution) -> Iterator[str]:
    assert solution.ranges
    ranges, activities = solution.ranges, solution.activities
    nearer = np.where(activities - model.row_lower <= model.row_upper - activities, model.row_lower, model.row_upper)
    yield ""
    yield "While one limit alone stays within its range, the shadow prices hold."
    yield from _table("Row", model.row_names, {"limit": nearer, "from": ranges.bound_low, "to": ranges.bound_high})
    yield ""
    yield "While one cost alone stays within its range, the values stay optimal."
    yield from _table("Column", model.column_names, {"cost": model.c, "from": ranges.cost_low, "to": ranges.cost_high})


def slacks(model: Model, solution: Solution) -> Vec:
    """The distance of each row's activity from its nearer limit; negative beyond it."""
    return np.minimum(solution.activities - model.row_lower, model.row_upper - solution.activities)


def _table(kind: str, names: Names, vectors: dict[str, Vec]) -> Iterator[str]:
    """A name that does not fit has a line to itself."""
    shown = [printable(name) for name in names]
    width = min(max(map(len, [kind, *shown])), WIDTH - len(vectors) * (NUMBER_WIDTH + GAP))
    yield ""
    yield _line(kind, width, vectors)
    yield "-" * (width + len(vectors) * (NUMBER_WIDTH + GAP))
    for name, *numbers in zip(shown, *(vector.tolist() for vector in vectors.values()), strict=True):
        if len(name) > width:
            yield name
        yield _line(name if len(name) <= width else "", width, map(_number, numbers))


def _line(name: str, width: int, cells: Iterable[str]) -> str:
    return f"{name:<{width}}" + "".join(f"{cell:>{NUMBER_WIDTH + GAP}}" for cell in cells)


def _number(value: float) -> str:
    """Seven digits, or a whole number of up to eleven, or as many as fit. No limit is a dash."""
    if math.isinf(value):
        return "-"
    text = f"{value:.0f}" if 1e6 <= abs(value) < 1e10 else f"{value + 0.0:.7g}"
    return text if len(text) <= NUMBER_WIDTH else f"{value:.4g}"
