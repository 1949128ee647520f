"""A small model's rows and bounds as lines of algebra, for people. Every number has all its digits."""

import textwrap
from collections.abc import Iterator

import numpy as np

from agppa_cli.lp.mending import Repair
from agppa_cli.lp.model import Model
from agppa_cli.text import exact

GLUE = "\N{NO-BREAK SPACE}"  # holds a term together while lines are wrapped


def in_algebra(model: Model, width: int) -> Iterator[str]:
    """Each row, and then all the finite bounds in one list."""
    rows = model.matrix.transposed()
    names = model.column_names.tolist()
    for i, name in enumerate(model.row_names):
        entries = slice(rows.indptr[i], rows.indptr[i + 1])
        terms = [(value, names[j]) for value, j in zip(rows.data[entries], rows.indices[entries].tolist(), strict=True)]
        yield from wrapped(f"{name}: {_limited(_sum(terms), model.row_lower[i], model.row_upper[i])}", width)
    bounded = np.flatnonzero(np.isfinite(model.lower) | np.isfinite(model.upper)).tolist()
    yield from wrapped(", ".join(_limited(names[j], model.lower[j], model.upper[j]) for j in bounded), width)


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


def wrapped(text: str, width: int) -> list[str]:
    lines = textwrap.wrap(text, width, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)
    return [line.replace(GLUE, " ") for line in lines]


def changed_bounds(repair: Repair) -> Iterator[str]:
    """One line for each change."""
    for name, amount, bound in zip(repair.row_names, repair.amounts.tolist(), repair.bounds.tolist(), strict=True):
        change = "lower its lower" if amount < 0 else "raise its upper"
        yield f"{name}: {change} bound by {abs(amount):.6g}, to {bound + 0.0:.10g}"
