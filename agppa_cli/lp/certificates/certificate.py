"""Proofs that a program has no optimum: how they are checked, made from a rough direction, and put in words."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from agppa_cli.lp.accuracy.rounding import without_remote_bounds, without_residue
from agppa_cli.lp.certificates.conditions import Conditions, Flaw, farkas_conditions, ray_conditions
from agppa_cli.lp.certificates.repair import Spend, repaired
from agppa_cli.lp.kinds import in_words
from agppa_cli.lp.model import Model, Program
from agppa_cli.lp.products.passes import column_lengths
from agppa_cli.text import told_apart
from agppa_kernels.runtime.arrays import Mask, Vec

Kind = Literal["farkas", "ray", "row_bounds", "column_bounds"]
ROW_KINDS = ("farkas", "row_bounds")  # one entry per row; the others have one per column


@dataclass(frozen=True, eq=False)
class Certificate:
    """Evidence, the same whether the model is minimised or maximised.

    farkas         one multiplier per row, positive on a lower bound: no x satisfies that combination of the rows
    ray            one entry per column: a direction that improves the objective and never meets a bound
    row_bounds     one entry per row, 1 where its own bounds contradict each other and 0 elsewhere
    column_bounds  the same per column
    """

    kind: Kind
    vector: Vec


class Verdict(NamedTuple):
    holds: bool
    reason: str


REASONS: dict[Kind, dict[Flaw | None, str]] = {
    "farkas": {
        None: "no point within the bounds satisfies this combination of the rows",
        "sign": "a multiplier has a sign that its row's bounds do not allow",
        "value": "this combination of the rows is not contradictory",
        "leak": "a column without a bound can satisfy this combination of the rows",
    },
    "ray": {
        None: "the objective improves along this direction, and no bound is ever met",
        "sign": "the direction runs into a column's bound",
        "value": "the objective does not improve along this direction",
        "leak": "the direction runs into a row's bound, or the objective curves along it",
    },
}


def check_certificate(program: Program, certificate: Certificate) -> Verdict:
    """Whether ``certificate`` proves its claim. No tolerance of a solve enters: see ``conditions`` for the standard."""
    kind, vector = certificate.kind, certificate.vector
    noun, size = ("row", program.A.shape[0]) if kind in ROW_KINDS else ("column", program.A.shape[1])
    if vector.shape != (size,):
        return Verdict(False, f"the certificate has {vector.size} entries, but the model has {size} {noun}s")
    if not np.isfinite(vector).all():
        return Verdict(False, "the certificate has an entry that is not finite")
    if not vector.any():
        return Verdict(False, "the certificate is zero")
    if kind in REASONS:
        flaws = [conditions.flaw(vector) for conditions in standards(program, kind)]
        return Verdict(None in flaws, REASONS[kind][None if None in flaws else flaws[-1]])
    if contradictory(without_residue(program), kind)[vector != 0].all():
        return Verdict(True, f"no value lies within the bounds of the marked {noun}s")
    return Verdict(False, f"the bounds of a marked {noun} do not contradict each other")


def standards(program: Program, kind: Kind) -> list[Conditions]:
    """The conditions of which a Farkas vector or a ray must meet one.

    Times a bound of 1e15, the rounding errors of a sum that cancels outweigh any value. A proof that does without such
    bounds holds all the more with them, so that is tried first.
    """
    if kind == "ray":
        return [ray_conditions(program)]
    return [farkas_conditions(each) for each in dict.fromkeys((without_remote_bounds(program), program))]


def plain_contradiction(program: Program) -> Certificate | None:
    """A certificate from bounds that cross or are infinite on the wrong side, or from an empty row that excludes 0."""
    program = without_residue(program)
    for kind in ("column_bounds", "row_bounds"):
        if (marked := contradictory(program, kind)).any():
            return Certificate(kind, marked.astype(float))
    above = program.row_lower > 0
    below = program.row_upper < 0
    excluding = above | below
    if excluding.any() and (broken := excluding & (column_lengths(program.A.columns, above.size) == 0)).any():
        return Certificate("farkas", (broken & above).astype(float) - (broken & below))
    return None


def farkas_from(program: Program, dy: Vec, spend: Spend = lambda _: None) -> Certificate | None:
    """A checked Farkas vector near the direction ``dy``, if there is one. Most directions cost one product."""
    return _certificate("farkas", program, dy, spend)


def ray_from(program: Program, dx: Vec, spend: Spend = lambda _: None) -> Certificate | None:
    """A checked ray near the direction ``dx``, if there is one. Most directions cost one product at most."""
    return _certificate("ray", program, dx, spend)


def describe(model: Model, certificate: Certificate) -> str:
    """One sentence that names each kind of row or column in the certificate."""
    kind, vector = certificate.kind, certificate.vector
    by_row = kind in ROW_KINDS
    noun, names = ("row", model.row_names) if by_row else ("column", model.column_names)
    count = np.count_nonzero(vector)
    listed = in_words(noun, names, vector)
    if kind == "farkas":
        return f"No point within the bounds satisfies {listed}{' together' if count > 1 else ''}."
    if kind == "ray":
        return f"The objective improves without limit along a ray that moves {listed}."
    lower, upper = (model.row_lower, model.row_upper) if by_row else (model.lower, model.upper)
    first = int(np.abs(vector).argmax())
    bounds = "lower bound {} and upper bound {}".format(*told_apart(lower[first], upper[first], 15))
    return f"No value lies within the bounds of {listed}: {names[first] if count > 1 else 'it'} has {bounds}."


def contradictory(program: Program, kind: str) -> Mask:
    """The rows, or else the columns, within whose own bounds no value lies."""
    lower, upper = (program.row_lower, program.row_upper) if kind == "row_bounds" else (program.lower, program.upper)
    return (lower > upper) | (lower == np.inf) | (upper == -np.inf)


def _certificate(kind: Kind, program: Program, direction: Vec, spend: Spend) -> Certificate | None:
    for conditions in standards(program, kind):
        if (vector := repaired(conditions, direction, spend)) is not None:
            return Certificate(kind, vector)
    return None
