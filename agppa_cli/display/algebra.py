"""A conflict, a repair or a ray as lines of the summary."""

from itertools import islice

import numpy as np

from agppa_cli.display.units import counted
from agppa_cli.formats.printing.algebra import GLUE, changed_bounds, in_algebra, wrapped
from agppa_cli.lp.conflict import Conflict
from agppa_cli.lp.mending import Repair
from agppa_cli.lp.model import Model
from agppa_kernels.runtime.arrays import Vec

MOST_ROWS, MOST_TERMS, MOST_BOUNDS = 10, 12, 20  # more than this is for a file
MOST_CHANGES = 40  # of a repair, which the user has asked for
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


def repair_lines(repair: Repair, path: str) -> list[str]:
    """Its size and where it went, and then its largest changes."""
    size = f"a total change of {repair.total:.6g} in {counted(repair.rows.size, 'row bound')}"
    lines = [size + ("" if repair.least else ", which may not be the least") + f", in {path}"]
    lines += islice(changed_bounds(repair), MOST_CHANGES)
    if (rest := repair.rows.size - MOST_CHANGES) > 0:
        lines.append(f"and {rest:,} more; -o FILE.json and --format report list them all")
    return lines


def ray_lines(model: Model, ray: Vec) -> list[str]:
    """Nothing if it moves many columns."""
    moved = np.flatnonzero(ray)
    if moved.size > MOST_TERMS:
        return []
    moves = ", ".join(f"{model.column_names[j]}{GLUE}{ray[j]:+.6g}" for j in moved.tolist())
    return wrapped(f"{moves} changes the objective by {model.c @ ray:+.6g}, and can be repeated for ever", WIDTH)


def labelled(label: str, lines: list[str]) -> list[tuple[str, str]]:
    """The lines as rows of the summary, of which only the first has the label."""
    return [("" if position else label, line) for position, line in enumerate(lines)]
