"""Which quadratic programs are refused: before the solve, or after it if rounding errors in Q decide the answer."""

import numpy as np

from agppa_cli.errors import UnsupportedModel
from agppa_cli.lp.accuracy.reference_point import reference_point
from agppa_cli.lp.model import Model, Program
from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.options import Options
from agppa_cli.solver.quadratic.convexity import LAST_DIGITS, ROUNDING, concavity
from agppa_cli.system.tasks import Task
from agppa_cli.text import printable
from agppa_kernels.runtime.arrays import Vec

ROUNDED_Q = (
    "the model is not convex: Q is singular, and rounding has made it slightly indefinite in a way that decides the "
    "answer; bound the columns, or add a little to the diagonal of Q"
)


def refuse_meaningless(options: Options, has_basis: bool) -> None:
    meaningless = {
        "ranges": options.ranging,
        f"use for the inner solver {options.inner}": options.inner in ("pdhg", "simplex"),
        "vertex and no basis": options.needs_vertex or has_basis,
        "use for AGPPAi": options.agppai,
    }
    for what, is_asked in meaningless.items():
        if is_asked:
            raise UnsupportedModel(f"the objective is quadratic, so the model has no {what}")


def admission(model: Model, program: Program, memory: float) -> Task[bool]:
    """Returns True if the model is convex, and else raises an UnsupportedModel."""
    if flaw := (yield from convexity_flaw(model, program, memory)):
        raise UnsupportedModel(flaw)
    return True


def convexity_flaw(model: Model, program: Program, memory: float) -> Task[str | None]:
    """One sentence if the model is not convex. ``program`` is its minimisation."""
    with np.errstate(all="ignore"):
        columns = (yield from concavity(program.Q, memory)) if program.Q else None
    if columns is None:
        return None
    names = " and ".join(printable(model.column_names[column]) for column in columns)
    where = ("some combination of its columns", f"column {names}", f"a combination of columns {names}")[len(columns)]
    shape = "maximised, but it curves upwards" if model.maximize else "minimised, but it curves downwards"
    return f"the model is not convex: its objective is {shape} along {where}"


def rounding_flaw(program: Program, x: Vec | None, memory: float) -> Task[str | None]:
    """One sentence if Q is convex only to within the rounding of its entries, and that may decide the answer.

    ``x`` is a point that passes for the optimum, and may be a saddle point. It is None if the solve has stalled.
    """
    with np.errstate(all="ignore"):
        if program.Q is None or (x is not None and not _is_far_out(program, program.Q, x)):
            return None
        return None if (yield from concavity(program.Q, memory, LAST_DIGITS)) is None else ROUNDED_Q


def _is_far_out(program: Program, Q: Matrix, x: Vec) -> bool:
    """Rounding changes x'Qx by about ROUNDING sum Q_jj x_j^2.

    That is harmless while it is below the objective's own terms, or below the most curvature that a point of the
    model's usual size can have.
    """
    doubt = ROUNDING * (Q.diagonal @ x**2)
    if not doubt > abs(program.c @ x) + abs(x @ Q.times(x)):
        return False
    roots = np.sqrt(Q.diagonal) * reference_point(program).x
    return bool(doubt > roots.sum(where=np.isfinite(roots)) ** 2)
