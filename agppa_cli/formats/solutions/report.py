"""The report: a page for people, at most 80 columns wide unless a name is."""

import math
import textwrap
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from agppa_cli.formats.printing.algebra import changed_bounds, in_algebra
from agppa_cli.lp.conflict import Conflict
from agppa_cli.lp.mending import Repair
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_cli.solver.result import Result, Solution
from agppa_cli.text import printable
from agppa_kernels.runtime.arrays import Int64, Vec

TITLE = "agppa report"
WIDTH, NUMBER_WIDTH, GAP, LABEL_WIDTH = 80, 11, 1, 11
CHUNK_LINES = 4096
LONG_REPORT = 100  # rows and columns
ROUNDING = 1e-12  # a smaller relative slack is a rounding error
ROUGH = 1e-5  # a point with a larger E2 is too far off to tell which limits will bind
ROW_LEGEND = {
    "activity": "the sum of the row's terms",
    "lower, upper": "its limits; a dash is no limit",
    "slack": "the distance to the nearer limit; a row without slack binds",
    "price": "the change in the objective for each unit added to that limit",
}
COLUMN_LEGEND = {
    "lower, upper": "the column's bounds; a dash is no bound",
    "cost": "its coefficient in the objective",
    "reduced": "the change in the objective for each unit added to the bound that the column lies on",
}


class Listed(NamedTuple):
    rows: Int64
    columns: Int64


def report(
    model: Model, result: Result, conflict: Conflict | None, repair: Repair | None, is_brief: bool = False
) -> Iterator[bytes]:
    """A brief one lists only the rows that bind and the columns that are not zero."""
    lines: list[str] = []
    for line in _lines(model, result, conflict, repair, is_brief):
        lines.append(line.rstrip() + "\n")
        if len(lines) == CHUNK_LINES:
            yield "".join(lines).encode()
            lines = []
    yield "".join(lines).encode()


def _lines(
    model: Model, result: Result, conflict: Conflict | None, repair: Repair | None, is_brief: bool
) -> Iterator[str]:
    solution = result.solution
    yield f"{TITLE}: {printable(model.name)}" if model.name else TITLE
    yield ""
    yield f"Status     {result.status}" + (", at a vertex" if result.vertex else "")
    if model.is_relaxation:
        yield from _paragraph("Model", "the relaxation: its integer columns were taken as continuous")
    if result.status != "optimal" or (solution and solution.rough):
        yield from _paragraph("", result.message)
    for warning in result.warnings:
        yield from _paragraph("Warning", warning)
    if conflict:
        yield from _conflict_lines(conflict)
    if repair:
        yield from ("", f"These changes make the model feasible{', and none smaller do' if repair.least else ''}:", "")
        yield from map(printable, changed_bounds(repair))
    if solution:
        best = "the maximum" if model.maximize else "the minimum"
        yield f"Objective  {solution.objective:.12g}, {best if result.status == 'optimal' else 'so far'}"
        listed = Listed(np.arange(solution.duals.size), np.arange(solution.x.size))
        if is_brief:
            listed = Listed(binding_rows(model, solution), nonzero_columns(solution))
            rows, columns = (
                f"{listed.rows.size:,} of {solution.duals.size:,}",
                f"{listed.columns.size:,} of {solution.x.size:,}",
            )
            yield from _paragraph("Listed", f"the {rows} rows that bind, and the {columns} columns that are not zero")
        elif solution.duals.size + solution.x.size > LONG_REPORT:
            yield from _paragraph("Note", "--format brief lists only the binding rows and the nonzero columns.")
        yield from _solution_tables(model, solution, listed)
        if solution.ranges:
            yield from _range_tables(model, solution, listed)


def _paragraph(label: str, text: str, indent: int = LABEL_WIDTH) -> list[str]:
    lines = textwrap.wrap(printable(text), WIDTH - indent, break_long_words=False, break_on_hyphens=False)
    return [("" if place else label).ljust(indent) + line for place, line in enumerate(lines)]


def _legend(meanings: dict[str, str]) -> Iterator[str]:
    yield ""
    for heading, meaning in meanings.items():
        yield from _paragraph(heading, meaning, max(map(len, meanings)) + 2)


def _conflict_lines(conflict: Conflict) -> Iterator[str]:
    yield ""
    yield "These rows and bounds cannot all hold."
    yield "Without any one of them, the rest can." if conflict.minimal else "Some of them may play no part in that."
    yield ""
    yield from map(printable, in_algebra(conflict.model, WIDTH))


def _solution_tables(model: Model, solution: Solution, listed: Listed) -> Iterator[str]:
    rows = {"activity": solution.activities, "lower": model.row_lower, "upper": model.row_upper}
    rows |= {"slack": slacks(model, solution), "price": solution.duals}
    yield from _table("Row", model.row_names, listed.rows, rows)
    yield from _legend(ROW_LEGEND)
    columns = {"value": solution.x, "lower": model.lower, "upper": model.upper}
    columns |= {"cost": model.c, "reduced": solution.reduced_costs}
    yield from _table("Column", model.column_names, listed.columns, columns)
    yield from _legend(COLUMN_LEGEND)
    if model.hessian:
        yield ""
        yield "The objective is quadratic. The costs above are its linear part, and the prices"
        yield "and reduced costs are rates that hold for small changes only."


def _range_tables(model: Model, solution: Solution, listed: Listed) -> Iterator[str]:
    assert solution.ranges
    ranges, activities = solution.ranges, solution.activities
    nearer = np.where(activities - model.row_lower <= model.row_upper - activities, model.row_lower, model.row_upper)
    yield ""
    yield "While one limit alone stays within its range, the prices hold."
    limits = {"limit": nearer, "from": ranges.bound_low, "to": ranges.bound_high}
    yield from _table("Row", model.row_names, listed.rows, limits)
    yield ""
    yield "While one cost alone stays within its range, the values stay optimal."
    costs = {"cost": model.c, "from": ranges.cost_low, "to": ranges.cost_high}
    yield from _table("Column", model.column_names, listed.columns, costs)


def slacks(model: Model, solution: Solution) -> Vec:
    """The distance of each row's activity from its nearer limit; negative beyond it."""
    return np.minimum(solution.activities - model.row_lower, model.row_upper - solution.activities)


def binding_rows(model: Model, solution: Solution) -> Int64:
    nearness = max(ROUNDING, _nearness(solution))
    return np.flatnonzero(slacks(model, solution) <= nearness * (1 + np.abs(solution.activities)))


def nonzero_columns(solution: Solution) -> Int64:
    """In an inexact point, a value stands for zero if it is tiny, and smaller than its reduced cost."""
    sizes = np.abs(solution.x)
    tiny = _nearness(solution) * min(sizes.max(initial=0.0), 1.0)
    return np.flatnonzero(sizes > np.minimum(tiny, np.abs(solution.reduced_costs)))


def _nearness(solution: Solution) -> float:
    """An inexact point is only this near to the limits that bind."""
    return 0.0 if solution.exact else math.sqrt(min(solution.e2, ROUGH))


def _table(kind: str, names: Names, places: Int64, vectors: dict[str, Vec]) -> Iterator[str]:
    """A name that does not fit has a line to itself."""
    every = names.tolist()
    shown = [printable(every[place]) for place in places.tolist()]
    width = min(max(map(len, [kind, *shown])), WIDTH - len(vectors) * (NUMBER_WIDTH + GAP))
    yield ""
    yield _line(kind, width, vectors)
    yield "-" * (width + len(vectors) * (NUMBER_WIDTH + GAP))
    for name, *numbers in zip(shown, *(vector[places].tolist() for vector in vectors.values()), strict=True):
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
