"""Labelled samples in LIBSVM's format: a line each, as ``label index:value index:value ...``."""

import math
import os
import re
from array import array
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from agppa_cli.formats.files.refusal import Refusal, quoted
from agppa_cli.formats.files.source import open_source
from agppa_kernels.runtime.arrays import Int64, Vec

NUMBER = rb"[+-]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][+-]?+\d++)?+"
PAIR = rb"\d{1,9}+:" + NUMBER
SAMPLE = re.compile(NUMBER + rb"(?:\s++" + PAIR + rb")*+")
LONGEST_LINE = 1 << 28  # bytes


class Samples(NamedTuple):
    X: csr_array  # a row per sample
    labels: Int64  # from 0 to classes - 1
    classes: int


def read_libsvm(path: str | os.PathLike[str]) -> Samples:
    """Read a file, plain or compressed, or standard input for "-". Raises a FileError.

    Classes are numbered in the order of their labels. Features count from 1, unless some sample has a feature 0.
    """
    with open_source(os.fspath(path), "data") as source:
        X, labels = _parse(_lines(source.chunks()), whole_labels=True)
        names, classes = np.unique(labels, return_inverse=True)
        if names.size < 2:
            raise Refusal(None, "all samples have one label, and two are needed")
        return Samples(X, classes, names.size)


def read_regression(path: str | os.PathLike[str]) -> tuple[csr_array, Vec]:
    """The same with labels that are any numbers: the samples and their targets."""
    with open_source(os.fspath(path), "data") as source:
        return _parse(_lines(source.chunks()), whole_labels=False)


def _lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    pending = bytearray()
    for chunk in chunks:
        # A final CR waits, as it may be half of a CRLF.
        end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r", 0, -1)) + 1
        if end:
            yield from (bytes(pending) + chunk[:end]).splitlines()
            pending.clear()
        pending += chunk[end:]
        if len(pending) > LONGEST_LINE:
            raise Refusal(None, f"a line is longer than {LONGEST_LINE >> 20} MiB")
    yield from bytes(pending).splitlines()


def _parse(lines: Iterable[bytes], whole_labels: bool) -> tuple[csr_array, Vec]:
    labels = array("d")
    values = array("d")
    indices = array("i")
    start = array("q", [0])
    for number, line in enumerate(lines, 1):
        if not (line := line.partition(b"#")[0].strip()):
            continue
        if not SAMPLE.fullmatch(line):
            raise Refusal(number, _fault(line, whole_labels))
        words = line.replace(b":", b" ").split()
        label = float(words[0])
        features = list(map(int, words[1::2]))
        numbers = list(map(float, words[2::2]))
        is_sound = len(set(features)) == len(features) and all(map(math.isfinite, numbers))
        if not (is_sound and _is_label(label, whole_labels)):
            raise Refusal(number, _fault(line, whole_labels))
        labels.append(label)
        indices.fromlist(features)
        values.fromlist(numbers)
        start.append(len(values))
    if not labels:
        raise Refusal(None, "it holds no samples")
    if not indices:
        raise Refusal(None, "no sample has a feature")
    column = np.frombuffer(indices, np.intc)
    column -= min(column.min(), 1)
    X = csr_array((np.frombuffer(values), column, start), shape=(len(labels), int(column.max()) + 1))
    return X, np.array(labels)


def _is_label(number: float, whole: bool) -> bool:
    return number.is_integer() if whole else math.isfinite(number)


def _fault(line: bytes, whole_labels: bool) -> str:
    label, *pairs = line.split()
    if not re.fullmatch(NUMBER, label) or not _is_label(float(label), whole_labels):
        return f"the label {quoted(label)} is not a {'whole' if whole_labels else 'finite'} number"
    seen = set()
    for pair in pairs:
        if not re.fullmatch(PAIR, pair):
            return f"{quoted(pair)} is not index:value, with an index of up to 9 digits"
        index, value = pair.split(b":")
        if not math.isfinite(float(value)):
            return f"the value in {quoted(pair)} is too large"
        if int(index) in seen:
            return f"feature {int(index)} comes twice"
        seen.add(int(index))
    raise AssertionError("the line has no fault")
