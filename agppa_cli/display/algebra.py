"""A conflict or a ray as lines of the summary."""

import textwrap

import numpy as np

from agppa_cli.display.units import counted
from agppa_cli.lp.conflict import Conflict
from agppa_cli.lp.model import Model
from agppa_cli.text import exact
from agppa_kernels.runtime.arrays import Vec

MOST_ROWS, MOST_TERMS, MOST_BOUNDS = 10, 12, 20  # more than this is for a file
WIDTH = 69  # beside the labels, in 80 columns
GLUE = "\N{NO-BREAK SPACE}"  # holds a term together while lines are wrapped


def conflict_lines(conflict: Conflict, path: str | None) -> list[str]:
    """Its size and where it went, and then its rows and bounds if they are few."""
    part, rows = conflict.model, conflict.model.A.tocsr()
    count = int(np.isfinite([part.lower, part.upper]).sum())
    size = f"{counted(rows.shape[0], 'row')} and {counted(count, 'bound')}"
    small = rows.shape[0] <= MOST_ROWS and count <= MOST_BOUNDS and np.diff(rows.indptr).max(initial=0) <= MOST_TERMS
    place = f", in {path}" if path else "" if small else "; --conflict FILE writes them"
    lines = [size + ("" if conflict.minimal else ", which may not be minimal") + place]
    for i, name in enumerate(part.row_names if small else ()):
        entries = slice(rows.indptr[i], rows.indptr[i + 1])
        terms = [
            (value, part.column_names[j])
            for value, j in zip(rows.data[entries], rows.indices[entries].tolist(), strict=True)
        ]
        lines += _wrapped(f"{name}: {_limited(_sum(terms), part.row_lower[i], part.row_upper[i])}")
    if small and count:
        bounded = np.flatnonzero(np.isfinite(part.lower) | np.isfinite(part.upper)).tolist()
        lines += _wrapped(", ".join(_limited(part.column_names[j], part.lower[j], part.upper[j]) for j in bounded))
    return lines


def ray_lines(model: Model, ray: Vec) -> list[str]:
    """Nothing if it moves many columns."""
    moved = np.flatnonzero(ray)
    if moved.size > MOST_TERMS:
        return []
    moves = ", ".join(f"{model.column_names[j]}{GLUE}{ray[j]:+.6g}" for j in moved.tolist())
    return _wrapped(f"{moves} changes the objective by {model.c @ ray:+.6g}, and can be repeated for ever")


def _sum(terms: list[tuple[float, str]]) -> str:
    words = [
        f"{'-' if value < 0 else '+'}{GLUE}{'' if abs(value) == 1 else f'{exact(abs(value))}{GLUE}'}{name}"
        for value, name in terms
    ]
    return " ".join(words).removeprefix(f"+{GLUE}") or "0"


def _limited(text: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f"{text}{GLUE}={GLUE}{exact(lower)}"
    if upper == np.inf:
        return f"{text}{GLUE}>={GLUE}{exact(lower)}"
    return ("" if lower == -np.inf else f"{exact(lower)}{GLUE}<={GLUE}") + f"{text}{GLUE}<={GLUE}{exact(upper)}"


def _wrapped(text: str) -> list[str]:
    lines = textwrap.wrap(text, WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)
    return [line.replace(GLUE, " ") for line in lines]
