"""The words that open and close a solve, the same on a terminal and in a log."""

import sys

import numpy as np

from agppa_cli.display.units import counted, duration
from agppa_cli.formats.solutions import RunTimes
from agppa_cli.lp.model import Model
from agppa_cli.solver.result import ROUGH_PRICES, Result, Solution
from agppa_cli.text import printable

TABLE_ROWS = 14  # with the summary, they fit a terminal of 24 lines
NAME_WIDTH = 56

Rows = list[tuple[str, str]]  # each a label and a text
RESUME = "Run the same command again to go on from the checkpoint."
CHECKPOINT = "With --checkpoint FILE, a later run goes on where this one ends."
MISSING_LIMIT = "Look for a missing bound or row on those columns, and check whether to minimise or maximise."
ADVICE = {
    "time_limit": f"Raise --time-limit or --tol. {CHECKPOINT}",
    "iteration_limit": f"Raise --max-iter or --tol. {CHECKPOINT}",
    "interrupted": CHECKPOINT,
    "stalled": "Run 'agppa info' on the model to see if it is badly scaled, or raise --tol.",
    "infeasible": "Loosen or remove one of those rows or bounds, and solve again.",
    "unbounded": MISSING_LIMIT,
    "infeasible_or_unbounded": MISSING_LIMIT,
}


def model_line(label: str, model: Model) -> str:
    rows, columns = model.matrix.shape
    sizes = ", ".join((counted(rows, "row"), counted(columns, "column"), counted(model.matrix.nnz, "nonzero")))
    sizes += f", and {Q.nnz:,} in the objective's Q" if (Q := model.hessian) else ""
    return f"{label}: {'maximise' if model.maximize else 'minimise'}, {sizes}"


def form_line(model: Model, choice: str) -> str:
    m_I, n_b = model.m_I, model.n_b
    counts = f"m_I = {m_I} {'>' if m_I > n_b else '<='} n_b = {n_b}"
    return f"{model.natural_form} form, as {counts}" if choice == "auto" else f"{choice} form, as asked ({counts})"


def outcome_rows(model: Model, result: Result, tol: float, reason: str, explanation: Rows) -> Rows:
    rows = [("status", str(result.status))]
    if result.status != "optimal":
        rows += [("reason", reason), *explanation]
    if model.is_relaxation:
        rows.append(("model", "the relaxation: its integer columns were taken as continuous"))
    if solution := result.solution:
        rows.append(("objective", f"{solution.objective + 0.0:.10g}"))
        rows.append(("E2", f"{solution.e2:.2e} (the largest relative error; the tolerance is {tol:g})"))
        if result.status == "optimal":
            rows.append(("point", _kind_of_point(model, solution)))
        if solution.rough:
            rows.append(("accuracy", ROUGH_PRICES.format("--tol 1e-8")))
    return rows


def detail_rows(result: Result) -> Rows:
    """For --verbose."""
    rows = []
    if solution := result.solution:
        rows.append(("errors", ", ".join(f"{name} {term:.1e}" for name, term in solution.residuals._asdict().items())))
    if result.inner:
        rows.append(("methods", ", ".join(f"{name} {duration(seconds)}" for name, seconds in result.inner.items())))
    work = (counted(result.steps, "step"), counted(result.iterations, "iteration"), f"{result.passes:,.0f} passes")
    return [*rows, ("work", ", ".join((*work, counted(result.pivots, "pivot")) if result.pivots else work))]


def closing_rows(result: Result, times: RunTimes, output: str | None, is_saved: bool) -> Rows:
    """``is_saved`` says that there is a checkpoint."""
    startup, read, solve = map(duration, times)
    rows = [("time", f"{solve} solving, {read} reading, {startup} starting")] + [("output", output or "")] * bool(
        output
    )
    advice = RESUME if is_saved and result.status in ("time_limit", "iteration_limit", "interrupted") else None
    return rows if result.status == "optimal" else [*rows, ("next", advice or ADVICE[result.status])]


def _kind_of_point(model: Model, solution: Solution) -> str:
    if model.hessian:
        return "exact on the bounds that it meets" if solution.exact else "within the tolerance"
    return "a vertex" if solution.basis else "not a vertex; --vertex on finds one"


def short_table(model: Model, solution: Solution, optimal: bool) -> bytes:
    """For a terminal: every column of a small model and its binding rows, else the first that are not zero."""
    x = solution.x
    candidates = np.arange(x.size) if x.size <= TABLE_ROWS else np.flatnonzero(x)
    shown = candidates[:TABLE_ROWS].tolist()
    names = [_shortened(printable(model.column_names[j])) for j in shown]
    width = max(map(len, ["column", *names]))
    lines = ["", f"{'column':<{width}}  {'value':>15}"]
    lines += [f"{name:<{width}}  {x[j] + 0.0:>15.8g}" for name, j in zip(names, shown, strict=True)]
    if len(shown) < x.size:
        rest = f"{x.size - len(shown):,} more, {candidates.size - len(shown):,} of them nonzero"
        lines.append(f"... and {rest}; -o FILE writes them all")
    elif optimal:
        lines += _binding_rows(model, solution, width)
    return "\n".join([*lines, "", ""]).encode(getattr(sys.stdout, "encoding", None) or "utf-8", "backslashreplace")


def _binding_rows(model: Model, solution: Solution, width: int) -> list[str]:
    """Nothing if there are many."""
    from agppa_cli.formats.solutions.report import binding_rows

    binding = binding_rows(model, solution).tolist()
    if not 0 < len(binding) <= TABLE_ROWS:
        return []
    names = [_shortened(printable(model.row_names[i]), NAME_WIDTH - 15) for i in binding]
    width = max(min(width, NAME_WIDTH - 15), *map(len, ["binding row", *names]))
    numbers = zip(names, solution.activities[binding], solution.duals[binding], strict=True)
    lines = [f"{name:<{width}}  {activity + 0.0:>15.8g}  {price:>15.8g}" for name, activity, price in numbers]
    return ["", f"{'binding row':<{width}}  {'activity':>15}  {'shadow price':>15}", *lines]


def _shortened(name: str, width: int = NAME_WIDTH) -> str:
    return name if len(name) <= width else name[: width - 3] + "..."
