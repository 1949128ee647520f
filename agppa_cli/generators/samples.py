"""Labelled samples for the L1-SVM family: synthetic text, and the paper's normalisation of any data."""

from typing import Literal

import numpy as np
from scipy.sparse import csr_array, vstack

from agppa_cli.formats.libsvm import Samples

WORDS_PER_TEXT = 60
ZIPF_OFFSET = 20  # word number r, from 0, has a frequency proportional to 1 / (r + 20)
TELLING_WORDS = 0.1  # the share of the words that have a weight for a given class
LABEL_NOISE = 0.05  # the standard deviation added to each class's score
BATCH = 1 << 14  # samples drawn at once
DENSE = 0.5  # data with a larger share of nonzeros counts as dense
ROUNDING = 1e-14  # what centring may leave of an entry that equals the mean, beside a largest entry of 1

Normalization = Literal["auto", "dense", "sparse"]


def synthetic_text(samples: int, features: int, classes: int, seed: int) -> Samples:
    """Texts of Zipf-distributed words as tf-idf rows of norm 1, labelled by a sparse linear rule with noise."""
    rng = np.random.default_rng(seed)
    batches = [slice(first, min(first + BATCH, samples)) for first in range(0, samples, BATCH)]
    frequency = np.cumsum(1 / (ZIPF_OFFSET + np.arange(features)))
    X = vstack([_word_counts(rng, batch.stop - batch.start, frequency) for batch in batches], format="csr")
    X.data *= np.log(samples / (1 + np.bincount(X.indices, minlength=features)))[X.indices]
    X = normalized(X, "sparse")
    rule = rng.standard_normal((features, classes)) * (rng.random((features, classes)) < TELLING_WORDS)
    labels = [rng.normal(X[batch] @ rule, LABEL_NOISE).argmax(axis=1) for batch in batches]
    return Samples(X, np.concatenate(labels), classes)


def _word_counts(rng: np.random.Generator, texts: int, cumulative: np.ndarray) -> csr_array:
    words = np.searchsorted(cumulative, cumulative[-1] * rng.random(texts * WORDS_PER_TEXT)).astype(np.int32)
    start = np.arange(0, words.size + 1, WORDS_PER_TEXT, dtype=np.int32)
    counts = csr_array((np.ones(words.size), words, start), shape=(texts, cumulative.size))
    counts.sum_duplicates()
    return counts


def normalized(X: csr_array, how: Normalization = "auto") -> csr_array:
    """Each sample scaled to norm 1. Dense data has the sample's mean taken off first. A zero sample stays zero."""
    X = _divided(X, abs(X).max(axis=1).toarray().ravel())  # so that no square overflows
    if how == "dense" or (how == "auto" and X.nnz > DENSE * X.shape[0] * X.shape[1]):
        centred = X.toarray()
        centred -= centred.mean(axis=1, keepdims=True)
        X = csr_array(np.where(abs(centred) > ROUNDING, centred, 0))
    return _divided(X, np.sqrt(X.power(2).sum(axis=1)))


def _divided(X: csr_array, divisors: np.ndarray) -> csr_array:
    X = X.copy()
    X.data /= np.repeat(np.where(divisors > 0, divisors, 1), np.diff(X.indptr))
    X.eliminate_zeros()
    return X
