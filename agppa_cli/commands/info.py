"""agppa info"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from agppa_cli.commands import flags, reports

if TYPE_CHECKING:
    from agppa_cli.lp.model import Model

EPILOG = """\b
Examples:
  agppa info model.mps.gz
  agppa info model.mps --json | jq .memory_bytes"""

RANGE_WORDS = {
    "matrix": "matrix entries",
    "costs": "costs",
    "quadratic": "entries of Q",
    "rhs": "right-hand sides",
    "bounds": "bounds",
}


@click.command("info", epilog=EPILOG, short_help="Describe a model without solving it.")
@click.argument("model", type=flags.FILE)
@flags.model_flags
@reports.json_flag
def command(as_json: bool, **values: Any) -> None:
    """Describe MODEL: its sizes, the form that a solve takes, the range of its numbers, and the memory it needs."""
    report = _report(reports.load_model(values))
    for warning in report["scaling_warnings"]:
        reports.warn(warning)
    reports.show(report, _rows(report), as_json)


def _report(model: "Model") -> dict[str, Any]:
    from agppa_cli.formats.solutions.documents import model_sense
    from agppa_cli.lp.accuracy.magnitudes import coefficient_ranges, scaling_flaw
    from agppa_cli.solver.memory import solve_bytes

    ranges = coefficient_ranges(model)
    remedy = "--inner interior" if model.hessian else "--vertex on"
    return {
        "name": model.name,
        "sense": model_sense(model),
        "rows": model.matrix.shape[0],
        "columns": model.matrix.shape[1],
        "nonzeros": model.matrix.nnz,
        "quadratic_nonzeros": Q.nnz if (Q := model.hessian) else 0,
        "convex": reports.convexity_flaw(model) is None,
        "m_I": model.m_I,
        "m_E": model.m_E,
        "n_b": model.n_b,
        "form": model.natural_form,
        "objective_constant": model.offset + 0.0,
        "ranges": {part: sizes._asdict() if sizes else None for part, sizes in ranges.items()},
        "scaling_warnings": [
            f"badly scaled: the {RANGE_WORDS[part]} {flaw}; change units, or solve with {remedy}"
            for part, sizes in ranges.items()
            if (flaw := scaling_flaw(sizes))
        ],
        "memory_bytes": solve_bytes(model.lean()),
    }


def _rows(report: dict[str, Any]) -> Iterator[tuple[str, str]]:
    m_I, n_b, constant = report["m_I"], report["n_b"], report["objective_constant"]
    sense = "maximise" if report["sense"] == "maximize" else "minimise"
    yield "name", report["name"] or "(none)"
    yield "objective", sense + (f", with the constant {constant:.10g}" if constant else "")
    yield "rows", f"{report['rows']:,} (inequalities m_I = {m_I:,}, equalities m_E = {report['m_E']:,})"
    yield "columns", f"{report['columns']:,} (bounded n_b = {n_b:,}, free {report['columns'] - n_b:,})"
    yield "nonzeros", f"{report['nonzeros']:,}"
    if count := report["quadratic_nonzeros"]:
        yield "quadratic", f"{count:,} nonzeros in Q; the model is {'convex' if report['convex'] else 'NOT convex'}"
    yield "form", f"{report['form']}, as m_I {'>' if m_I > n_b else '<='} n_b"
    for part, sizes in report["ranges"].items():
        yield RANGE_WORDS[part], f"{sizes['smallest']:.4g} to {sizes['largest']:.4g} in size" if sizes else "none"
    yield "memory", f"about {report['memory_bytes'] / 2**20:,.0f} MiB, and more for a factorisation"
