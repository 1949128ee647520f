"""What is refused before a quadratic program is solved."""

import numpy as np

from agppa_cli.errors import UnsupportedModel
from agppa_cli.lp.model import Model
from agppa_cli.solver.options import Options
from agppa_cli.solver.quadratic.convexity import concavity
from agppa_cli.tasks import Task
from agppa_cli.text import printable


def admission(model: Model, options: Options, has_basis: bool, memory: float) -> Task[bool]:
    """Returns True, or raises an UnsupportedModel."""
    meaningless = {
        "ranges": options.ranging,
        f"use for the inner solver {options.inner}": options.inner in ("pdhg", "simplex"),
        "vertex and no basis": options.needs_vertex or has_basis,
        "use for AGPPAi": options.agppai,
    }
    if wanted := next((what for what, is_asked in meaningless.items() if is_asked), None):
        raise UnsupportedModel(f"the objective is quadratic, so the model has no {wanted}")
    if flaw := (yield from convexity_flaw(model, memory)):
        raise UnsupportedModel(flaw)
    return True


def convexity_flaw(model: Model, memory: float) -> Task[str | None]:
    """One sentence if the model is not convex."""
    Q = model.minimization().Q
    with np.errstate(all="ignore"):
        columns = (yield from concavity(Q, memory)) if Q else None
    if columns is None:
        return None
    names = " and ".join(printable(model.column_names[column]) for column in columns)
    where = ("some combination of its columns", f"column {names}", f"a combination of columns {names}")[len(columns)]
    shape = "maximised, but it curves upwards" if model.maximize else "minimised, but it curves downwards"
    return f"the model is not convex: its objective is {shape} along {where}"
