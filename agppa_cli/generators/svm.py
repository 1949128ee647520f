"""The multi-class L1-regularised support vector machine as a linear program."""

from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np
from scipy.sparse import csc_array

from agppa_cli.formats.libsvm import Samples
from agppa_cli.generators.sizes import MOST_LINES
from agppa_cli.generators.sparse import BLOCK_NONZEROS
from agppa_cli.lp.building.stream import ColumnBlock, ProgramStream


def l1svm_program(data: Samples, penalty: float = 1.0) -> ProgramStream:
    """min penalty sum_j ||w_j||_1 + sum_i e_i subject to (w_y - w_j)'x_i + e_i >= 1 and e >= 0.

    There is a row for each sample i, of class y, and each other class j. The columns are the positive parts of the
    w_j, class by class, then their negative parts, then e.
    """
    samples, features = data.X.shape
    rivals = data.classes - 1
    shape = svm_shape(samples, features, data.classes)
    X = data.X.tocsc()
    marks = np.searchsorted(X.indptr, np.arange(0, X.nnz, BLOCK_NONZEROS // 2))
    cuts = np.unique(np.concatenate((marks, np.arange(0, features, BLOCK_NONZEROS), [features])))
    weights = (
        ColumnBlock(sign * _margins(X[:, first:stop], data, label), np.full(stop - first, penalty))
        for sign in (1.0, -1.0)
        for label in range(data.classes)
        for first, stop in pairwise(cuts)
    )
    blocks = chain(weights, _errors(samples, rivals))
    nonzeros = 4 * rivals * X.nnz + shape[0]
    return ProgramStream("l1svm", shape, nonzeros, "G", free=False, blocks=blocks, b=lambda: np.ones(shape[0]))


def svm_shape(samples: int, features: int, classes: int) -> tuple[int, int]:
    shape = (samples * (classes - 1), 2 * classes * features + samples)
    if max(shape) > MOST_LINES:
        raise ValueError(
            f"the model would have {shape[0]:,} rows and {shape[1]:,} columns; the limit is {MOST_LINES:,}"
        )
    return shape


def _margins(X: csc_array, data: Samples, label: int) -> csc_array:
    """The columns of one class's weights for some features: +x in all rows of its samples, -x in one of any other."""
    rivals = data.classes - 1
    labels = data.labels[X.indices]
    own = labels == label
    copies = np.where(own, rivals, 1)
    start = np.append(0, np.cumsum(copies))
    first_row = rivals * X.indices + np.where(own, 0, label - (label > labels))
    rows = np.repeat(first_row - start[:-1], copies) + np.arange(start[-1])
    values = np.repeat(np.where(own, X.data, -X.data), copies)
    return csc_array((values, rows, start[X.indptr]), shape=(rivals * X.shape[0], X.shape[1]))


def _errors(samples: int, rivals: int) -> Iterator[ColumnBlock]:
    width = BLOCK_NONZEROS // rivals + 1
    for first in range(0, samples, width):
        count = min(width, samples - first)
        rows = np.arange(rivals * first, rivals * (first + count))
        matrix = (np.ones(rows.size), rows, rivals * np.arange(count + 1))
        yield ColumnBlock(csc_array(matrix, shape=(rivals * samples, count)), np.ones(count))
