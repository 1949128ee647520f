"""A conflict or a ray as lines of the summary."""

import numpy as np

from agppa_cli.display.units import counted
from agppa_cli.formats.printing.algebra import GLUE, in_algebra, wrapped
from agppa_cli.lp.conflict import Conflict
from agppa_cli.lp.model import Model
from agppa_kernels.runtime.arrays import Vec

MOST_ROWS, MOST_TERMS, MOST_BOUNDS = 10, 12, 20  # more than this is for a file
WIDTH = 69  # beside the labels, in 80 columns


def conflict_lines(conflict: Conflict, path: str | None) -> list[str]:
    """Its size and where it went, and then its rows and bounds if they are few."""
    part = conflict.model
    rows = conflict.model.A.tocsr()
    count = int(np.isfinite([part.lower, part.upper]).sum())
    size = f"{counted(rows.shape[0], 'row')} and {counted(count, 'bound')}"
    small = rows.shape[0] <= MOST_ROWS and count <= MOST_BOUNDS and np.diff(rows.indptr).max(initial=0) <= MOST_TERMS
    place = f", in {path}" if path else "" if small else "; --conflict FILE writes them"
    lines = [size + ("" if conflict.minimal else ", which may not be minimal") + place]
    return [*lines, *in_algebra(part, WIDTH)] if small else lines


def ray_lines(model: Model, ray: Vec) -> list[str]:
    """Nothing if it moves many columns."""
    moved = np.flatnonzero(ray)
    if moved.size > MOST_TERMS:
        return []
    moves = ", ".join(f"{model.column_names[j]}{GLUE}{ray[j]:+.6g}" for j in moved.tolist())
    return wrapped(f"{moves} changes the objective by {model.c @ ray:+.6g}, and can be repeated for ever", WIDTH)
