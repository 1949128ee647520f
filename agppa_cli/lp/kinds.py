"""Rows or columns in a few words, grouped by the stems of their names so that no kind of them is hidden."""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from agppa_cli.lp.names import END, Names
from agppa_kernels.runtime.arrays import Int64, Mask, Vec

NAMES_SHOWN = 5
KINDS_SHOWN = 8
NAMED_IN_FULL = 2  # members of a kind, as "2 rows like a1" is no shorter than both names
INDEX = re.compile(rb"[0-9\[(#][^\n]*")  # and what follows it
WORD = re.compile(rb"[A-Z]+[a-z\x80-\xff]*|[a-z\x80-\xff]+")


def in_words(noun: str, names: Names, weights: Vec) -> str:
    """Those that have a weight, such as "row capacity and 11 rows like demand_3". The heaviest are the examples."""
    used = np.flatnonzero(weights)
    order = np.argsort(-np.abs(weights[used]), kind="stable")
    heaviest = used[order]
    kinds = _kinds(names, weights != 0)[order] if used.size > NAMES_SHOWN else np.zeros(used.size, np.int64)
    sizes = np.bincount(kinds)
    if sizes.size == 1 or (sizes.size > KINDS_SHOWN and sizes.max() <= NAMED_IN_FULL):  # the names show no kinds
        rest = f" and {used.size - NAMES_SHOWN} more" if used.size > NAMES_SHOWN else ""
        return _named(noun, names, heaviest[:NAMES_SHOWN]) + rest
    firsts = np.unique(kinds, return_index=True)[1]
    shown = np.lexsort((firsts, sizes))[:KINDS_SHOWN]  # a rare kind is the likelier cause
    rare = heaviest[np.isin(kinds, shown[sizes[shown] <= NAMED_IN_FULL])]
    parts = [_named(noun, names, rare)] if rare.size else []
    for kind in shown[sizes[shown] > NAMED_IN_FULL]:
        parts.append(f"{sizes[kind]:,} {noun}s like {names[int(heaviest[firsts[kind]])]}")
    if others := used.size - sizes[shown].sum():
        parts.append(f"{others:,} more")
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else parts[0]


def _named(noun: str, names: Names, places: Int64) -> str:
    return f"{noun}{'s' if places.size > 1 else ''} {', '.join(names[place] for place in places.tolist())}"


def _kinds(names: Names, is_used: Mask) -> Int64:
    """A number for each used name. Its stem is as many of its first words as still leave few kinds in all."""
    numbers: dict[bytes, int] = {}
    of_names = np.fromiter((numbers.setdefault(head, len(numbers)) for head in _heads(names, is_used)), np.int64)
    words = [tuple(WORD.findall(head)) for head in numbers]
    of_heads = _numbered([each[:1] for each in words])
    for depth in range(2, max(map(len, words)) + 1):
        if (finer := _numbered([each[:depth] for each in words])).max() >= KINDS_SHOWN:
            break
        of_heads = finer
    return of_heads[of_names]


def _heads(names: Names, is_used: Mask) -> Iterator[bytes]:
    """The used names, each up to its first index."""
    first = 0
    for chunk in names.chunks():
        chosen = is_used[first : first + chunk.count(END)]
        first += chosen.size
        if chosen.any():
            yield from itertools.compress(INDEX.sub(b"", chunk).split(END), chosen.tolist())


def _numbered(stems: Sequence[tuple[bytes, ...]]) -> Int64:
    numbers: dict[tuple[bytes, ...], int] = {}
    return np.array([numbers.setdefault(stem, len(numbers)) for stem in stems], np.int64)
