"""A distinct name for every row, from labels that may be missing or used twice."""

import io
import itertools
import re

import numpy as np

from agppa_cli.formats.parsing.tables import copy_names, size_of
from agppa_cli.formats.parsing.warnings import Warnings
from agppa_cli.lp.names import Names
from agppa_kernels.runtime.arrays import Mask
from agppa_kernels.text.names import NameTable

MADE_UP_NAME = re.compile(rb"\nR(_*)\d+(?=\n)")
NAMES_AT_ONCE = 1 << 16  # as Python objects


def row_names(labels: NameTable, labelled: Mask, utf8: bool, warnings: Warnings) -> Names:
    repeated = _repeated(labels)
    if not repeated.any():
        return _completed(copy_names(labels, utf8), labelled)
    warnings.add_names(
        "the label {} is used again; both rows are kept, and the later is named by its number", labels, repeated
    )
    labelled[np.flatnonzero(labelled)[repeated]] = False
    return _completed(copy_names(labels, utf8, ~repeated), labelled)


def _repeated(labels: NameTable) -> Mask:
    """Which labels have come before. Their texts are compared only if two share a key. This sorts the keys."""
    keys = labels.keys[: size_of(labels)]
    keys.sort()
    if not (keys[1:] == keys[:-1]).any():
        return np.zeros(keys.size, bool)
    first: dict[bytes, int] = {}
    texts = io.BytesIO(labels.text[: labels.starts[keys.size]].tobytes())
    return np.fromiter((first.setdefault(text, number) != number for number, text in enumerate(texts)), bool)


def _completed(labels: Names, labelled: Mask) -> Names:
    """A row without a label of its own is R and its number from 1, with enough _ between to differ from all labels."""
    if labelled.all():
        return labels
    underscores = set(map(len, MADE_UP_NAME.findall(b"\n" + labels.packed)))
    made_up = b"R" + b"_" * next(count for count in itertools.count() if count not in underscores) + b"%d\n"
    given = io.BytesIO(labels.packed)
    pieces = []
    for start in range(0, labelled.size, NAMES_AT_ONCE):
        numbered = enumerate(labelled[start : start + NAMES_AT_ONCE].tolist(), start + 1)
        pieces.append(b"".join([given.readline() if has_label else made_up % row for row, has_label in numbered]))
    return Names(b"".join(pieces))
