"""agppa check"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from agppa_cli.commands import exit_codes, flags, reports
from agppa_cli.errors import FileError
from agppa_cli.text import exact, input_label, printable, told_apart

if TYPE_CHECKING:
    from agppa_cli.formats.solutions.stored import StoredSolution
    from agppa_cli.lp.model import Model

EPILOG = """\b
Examples:
  agppa check model.mps x.json
  agppa check model.mps other-solver.sol --tol 1e-8
  agppa solve model.mps | agppa check model.mps -

\b
Exit codes:
  0 passed   1 a file cannot be read   2 bad command line   3 failed"""

# For each error: what it measures, what its worst entries are, and what their value is called.
ERROR_WORDS = {
    "primal": ("rows outside their bounds", "worst rows", "activity"),
    "bounds": ("columns outside their bounds", "worst columns", "value"),
    "dual": ("reduced costs of the wrong sign", "worst costs", "reduced cost"),
    "signs": ("duals of the wrong sign", "worst duals", "dual"),
    "gap": ("primal against dual objective", "", ""),
    "objective": ("stated against computed objective", "", ""),
}
# These have no unit. All but the last may be 100 times the tolerance.
LINE_WORDS = {
    "row": "the worst row{}, over its own terms",
    "column": "the worst reduced cost{}, over its own terms",
    "worth": "the violations at their prices, over the objective",
    "own_gap": "the gap, over the objective alone",
}


@click.command("check", epilog=EPILOG, short_help="Verify a solution or a certificate.")
@click.argument("model", type=flags.FILE)
@click.argument("solution", type=flags.FILE)
@flags.flag(
    "--tol",
    default=flags.DEFAULTS.tol,
    callback=flags.checked,
    metavar="NUMBER",
    show_default=True,
    help="The largest relative error that passes.",
)
@flags.model_flags
@reports.json_flag
@click.pass_context
def command(context: click.Context, /, solution: str, tol: float, as_json: bool, **values: Any) -> None:
    """Verify SOLUTION against MODEL: feasibility, the objective and, given duals, optimality; or a certificate.

    SOLUTION is in any format that solve writes, or from HiGHS, Gurobi, CPLEX, glpsol -w or MIPLIB. One of the two
    files may be -.
    """
    if solution == values["model"] == "-":
        raise click.UsageError("only one of MODEL and SOLUTION can be standard input")
    model = reports.load_model(values)
    if flaw := reports.convexity_flaw(model):  # a point that passes could then be far from optimal
        raise FileError(f"{input_label(values['model'])}: {flaw}")
    from agppa_cli.api import read_solution

    stored = read_solution(solution, model, on_warning=reports.warn)
    if stored.x is None and stored.certificate is None:
        raise FileError(f"{printable(solution)}: holds only a basis; give it to solve as --warm-start")
    if stored.maximize not in (None, model.maximize):
        reports.warn(f"{solution} was solved in the other sense: add --{'maximize' if stored.maximize else 'minimize'}")
    if stored.x is not None and (flaw := reports.rounding_flaw(model, stored.x) if stored.duals is not None else None):
        raise FileError(f"{input_label(values['model'])}: {flaw}")
    report = _report(model, stored, tol)
    if (integrality := report["integrality"]) and not integrality["holds"]:
        reports.warn(_not_integral(integrality))
    reports.show(report, _rows(report), as_json)
    context.exit(0 if report["passed"] else exit_codes.UNFINISHED)


def _report(model: "Model", stored: "StoredSolution", tol: float) -> dict[str, Any]:
    from agppa_cli.lp.accuracy.verification import verify_certificate, verify_integrality, verify_point

    point = None if stored.x is None else verify_point(model, stored.x, stored.duals, stored.objective)
    proof = None if stored.certificate is None else verify_certificate(model, stored.certificate, stored.status)
    failures = (point.failures(tol) if point else []) + (["certificate"] if proof and not proof.holds else [])
    worst = point.worst if point else {}
    integrality = None if stored.x is None else verify_integrality(model, stored.x, tol)
    return {
        "passed": not failures,
        "failures": failures,
        "tol": tol,
        "format": stored.format,
        "stated_status": stored.status,
        "stated_objective": stored.objective,
        "objective": point.objective if point else None,
        "e2": point.e2 if point else None,
        "errors": {name: point.errors.get(name) if point else None for name in ERROR_WORDS},
        "lines": {name: point.lines[name]._asdict() if point and name in point.lines else None for name in LINE_WORDS},
        "worst": {
            name: [entry._asdict() for entry in worst.get(name, ())] for name, words in ERROR_WORDS.items() if words[1]
        },
        "certificate": proof._asdict() if proof else None,
        "relaxation": model.is_relaxation,
        "integrality": integrality._asdict() if integrality else None,
    }


def _not_integral(found: dict[str, Any]) -> str:
    others = f", and {found['fractional'] - 1:,} more are not whole" if found["fractional"] > 1 else ""
    column = f"the integer column {found['name']} is {found['value']:.10g}"
    return f"integrality does not hold: {column}{others}, so the point solves only the relaxation"


def _rows(report: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "format", report["format"] + (f", stated {report['stated_status']}" if report["stated_status"] else "")
    if report["objective"] is not None:
        yield from _point_rows(report)
    if proof := report["certificate"]:
        yield "certificate", f"{proof['kind']}: {proof['reason']}"
    is_relaxed = report["passed"] and report["relaxation"]
    yield "verdict", _verdict(report) + (", in the relaxation" if is_relaxed else "")


def _point_rows(report: dict[str, Any]) -> Iterator[tuple[str, str]]:
    objective = report["objective"] + 0.0
    stated = report["stated_objective"]
    if "objective" in report["failures"] and stated is not None:
        yield "objective", "{}, stated {}".format(*told_apart(objective, stated, 12))
    else:
        yield "objective", f"{objective:.12g}" + ("" if stated is None else f", stated {stated:.12g}")
    yield "E2", "unknown without duals" if report["e2"] is None else f"{report['e2']:.2e}"
    errors = [(name, error) for name, error in report["errors"].items() if error is not None]
    for position, (name, error) in enumerate(errors):
        mark = ": above the tolerance" if name in report["failures"] else ""
        yield "" if position else "errors", f"{name:<9}  {error:.2e}  {ERROR_WORDS[name][0]}{mark}"
    for name, line in report["lines"].items():
        if line:
            words = LINE_WORDS[name].format(f", {line['name']}" if line["name"] else "")
            limit = "the tolerance" if name == "own_gap" else "100 times the tolerance"
            mark = f": above {limit}" if name in report["failures"] else ""
            yield "", f"{name:<9}  {line['error']:.2e}  {words}{mark}"
    for name, entries in report["worst"].items():
        _, label, noun = ERROR_WORDS[name]
        for position, entry in enumerate(entries if name == "primal" or name in report["failures"] else ()):
            breach = f"{entry['violation']:.3g} {'above' if entry['value'] > entry['limit'] else 'below'}"
            yield "" if position else label, f"{entry['name']}: {noun} is {breach} {exact(entry['limit'])}"


def _verdict(report: dict[str, Any]) -> str:
    if not report["passed"]:
        return f"FAILED: {', '.join(report['failures'])}"
    if proof := report["certificate"]:
        finding = "unbounded, unless it is infeasible" if proof["kind"] == "ray" else "infeasible"
        return f"passed: the model is {finding}"
    if report["e2"] is None:
        return f"passed: feasible to {report['tol']:g}; optimality is not checked"
    return f"passed: optimal to {report['tol']:g}"
