"""Restate a model within what a format, and the programs that read it, can carry. Each change gets a warning."""

import dataclasses
import itertools
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from agppa_cli.formats.files.refusal import quoted
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_kernels.runtime.arrays import Mask

Warn = Callable[[str], None]

LONGEST_NAME = 255  # bytes, for GLPK and CPLEX
STEM_LENGTH = 230  # of a changed name, which leaves room for a number and for _upper
BRACKETS = str.maketrans("[]", "()")


class NameRules(NamedTuple):
    format: str
    letter: bytes  # a pattern for each byte of a name
    start: bytes  # a pattern that a name must not start with; it may end with \n to stand for a whole name
    column_start: bytes = b""  # the same for a column, if that is stricter


def unused(wanted: str, *taken: Names) -> str:
    """``wanted``, with a number if it is taken."""
    texts = [b"\n" + names.packed for names in taken]
    candidates = itertools.chain([wanted], (f"{wanted}_{number}" for number in itertools.count(2)))
    return next(name for name in candidates if not any(f"\n{name}\n".encode() in text for text in texts))


def with_names_for(rules: NameRules, model: Model, warn: Warn) -> Model:
    rows = _renamed(model.row_names, "row", rules, warn)
    columns = _renamed(model.column_names, "column", rules._replace(start=rules.column_start or rules.start), warn)
    return dataclasses.replace(model, row_names=rows, column_names=columns)


def _renamed(names: Names, kind: str, rules: NameRules, warn: Warn) -> Names:
    """Names that fit stay as they are."""
    fitting = re.compile(rb"(?:(?!%b)%b{1,%d}+\n)*+" % (rules.start, rules.letter, LONGEST_NAME))
    if fitting.fullmatch(names.packed):
        return names
    letter = re.compile(rules.letter)
    listed = names.tolist()
    misfits = [index for index, name in enumerate(listed) if not fitting.fullmatch(f"{name}\n".encode())]
    stand_ins = {}  # for the characters that do not fit
    for character in set("".join(listed[index] for index in misfits)):
        if not letter.match(character.encode()):
            plain = unicodedata.normalize("NFKD", character)[0].translate(BRACKETS)
            stand_ins[ord(character)] = plain if letter.match(plain.encode()) else "_"
    distinct = _Distinct(listed)
    for index in misfits:
        stem = _shortened(listed[index].translate(stand_ins))
        listed[index] = distinct.name(stem if fitting.fullmatch(f"{stem}\n".encode()) else f"_{stem}")
    first = f"{quoted(names[misfits[0]])} becomes {quoted(listed[misfits[0]])}"
    warn(_counted(f"the {kind} name {first}, as not all readers of {rules.format} take it", len(misfits)))
    return Names.of(listed)


def _shortened(name: str) -> str:
    return name.encode()[:STEM_LENGTH].decode(errors="ignore")


class _Distinct:
    """New names, which differ from the given ones and from each other."""

    def __init__(self, taken: list[str]) -> None:
        self._taken = set(taken)
        self._numbers: dict[str, int] = {}

    def name(self, stem: str) -> str:
        name = stem
        while name in self._taken:
            self._numbers[stem] = self._numbers.get(stem, 1) + 1
            name = f"{stem}_{self._numbers[stem]}"
        self._taken.add(name)
        return name


def without_free_rows(model: Model, warn: Warn) -> Model:
    """Readers drop the N rows of MPS, LP format has none, and GLPK takes a limit of 1e30 at its word."""
    free = (model.row_lower == -np.inf) & (model.row_upper == np.inf)
    if not free.any():
        return model
    warn(_counted(f"row {quoted(model.row_names[int(free.argmax())])} has no limit, and is left out", int(free.sum())))
    kept = np.flatnonzero(~free)
    names = Names.of(itertools.compress(model.row_names, ~free))
    lower, upper = model.row_lower[kept], model.row_upper[kept]
    return dataclasses.replace(model, A=model.A[kept], row_lower=lower, row_upper=upper, row_names=names)


def with_rows_split(model: Model, split: Mask, reason: str, warn: Warn) -> Model:
    """Each of these rows keeps its lower limit, and a copy after it takes the upper one."""
    if not split.any():
        return model
    source = np.repeat(np.arange(split.size), 1 + split)
    copies = np.flatnonzero(np.diff(source) == 0) + 1
    lower = model.row_lower[source]
    upper = model.row_upper[source]
    listed = model.row_names.tolist()
    lower[copies] = -np.inf
    upper[copies - 1] = np.inf
    distinct = _Distinct(listed)
    names = [listed[row] for row in source.tolist()]
    for copy in copies.tolist():
        names[copy] = distinct.name(f"{_shortened(names[copy])}_upper")
    first, second = map(quoted, names[copies[0] - 1 : copies[0] + 1])
    warn(_counted(f"the upper limit of row {first} becomes a row of its own, {second}, as {reason}", copies.size))
    A = model.A.tocsr()[source].tocsc()
    return dataclasses.replace(model, A=A, row_lower=lower, row_upper=upper, row_names=Names.of(names))


def with_constant_column(model: Model, reason: str, warn: Warn) -> Model:
    name = unused("constant", model.column_names)
    warn(f"the objective's constant becomes the cost of a new column {quoted(name)}, fixed at 1, as {reason}")
    return dataclasses.replace(
        model,
        A=sp.hstack([model.A, sp.csc_array((model.A.shape[0], 1))], format="csc"),
        c=np.append(model.c, model.offset),
        Q=None if model.Q is None else sp.block_diag([model.Q, sp.csc_array((1, 1))], format="csc"),
        lower=np.append(model.lower, 1.0),
        upper=np.append(model.upper, 1.0),
        column_names=Names(model.column_names.packed + f"{name}\n".encode()),
        offset=0.0,
    )


def with_idle_row(model: Model, reason: str, warn: Warn) -> Model:
    """For a model that has no rows."""
    warn(f"the empty row 'idle' is added, as {reason}")
    A = sp.csc_array((1, model.c.size))
    names = Names.of(["idle"])
    return dataclasses.replace(model, A=A, row_lower=np.zeros(1), row_upper=np.full(1, np.inf), row_names=names)


def _counted(text: str, count: int) -> str:
    return text if count == 1 else f"{text} ({count:,} cases)"
