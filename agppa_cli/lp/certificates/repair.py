"""From a direction that is nearly a Farkas vector or a ray to one that meets the standard of ``conditions``."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from agppa_cli.lp.certificates.conditions import CANCELLATION, Conditions
from agppa_cli.lp.residuals import supported
from agppa_kernels.runtime import loading
from agppa_kernels.runtime.arrays import Mask, Vec

if TYPE_CHECKING:
    from scipy.sparse import csr_array

PROMISING = 1e-7  # the largest leak, over the value, of a direction that is worth repairing
NOISE_LEVELS = (0.0, 1e-14, 1e-10, 1e-6)  # entries below these fractions of the largest are dropped, in turn
ROUNDS = 6  # of projection, for each noise level
NEARLY, NEARLY_AT_MOST = 10.0, 1e-6  # an entry of the image within this many typical leaks of leaking is held at zero
CANCELLED = 1e-4  # an entry that a projection shrinks to this fraction is meant to be zero

# A small projection is by LU, and a large one by iterations of limited work.
DIRECT_SIZE, DIRECT_NONZEROS = 4000, 100_000
DAMPING, DAMPED_SOLVES = 1e-8, 3  # for dependent conditions
ITERATIVE_WORK, ITERATIONS = 2e7, (5, 200)  # nonzeros visited, and the least and most iterations
ITERATION_WORK, FACTOR_ENTRY_WORK = 5e4, 50.0  # the interpreter's share of the one, and an entry of the other

Spend = Callable[[float], None]


def repaired(conditions: Conditions, direction: Vec, spend: Spend) -> Vec | None:
    """A proof near ``direction`` whose largest entry has size 1, or None. ``spend`` is told each projection's work."""
    if not np.isfinite(direction).all():
        return None
    vector = _tidied(conditions, direction, NOISE_LEVELS[0])
    if not _promising(conditions, vector):
        return None
    entries = 0
    for level in NOISE_LEVELS:
        trial = _tidied(conditions, vector, level)
        if (
            entries != (entries := int(np.count_nonzero(trial)))
            and (proof := _sealed(conditions, trial, spend)) is not None
        ):
            return proof
    return None


def _tidied(conditions: Conditions, direction: Vec, noise: float) -> Vec:
    vector = supported(direction, *conditions.own)
    vector /= max(vector.max(initial=0.0), -vector.min(initial=0.0)) or 1.0
    if noise:
        vector[np.abs(vector) <= noise] = 0.0
    return vector


def _promising(conditions: Conditions, vector: Vec) -> bool:
    if not vector.any():
        return False
    value, leak = conditions.value_and_leak(vector)
    return leak < PROMISING * value


def _sealed(conditions: Conditions, vector: Vec, spend: Spend) -> Vec | None:
    """Zero every entry of the image that has come near to leaking, by the least relative change to ``vector``.

    A relative change keeps signs and zeros, and can wipe out an entry that is only noise.
    """
    held = np.zeros(conditions.matrix.shape[0], bool)
    for _ in range(ROUNDS):
        if not _promising(conditions, vector):
            return None
        support = np.flatnonzero(vector)
        terms = _relative_terms(conditions, vector, support)
        image = terms.sum(axis=1)
        leaks = np.abs(image[conditions.of_image.forbidden(image)])
        if leaks.max(initial=0.0) <= CANCELLATION and not conditions.flaw(vector):
            return vector
        if not leaks.size:
            return None
        held |= _near_to_leaking(conditions, image, min(NEARLY * float(np.median(leaks)), NEARLY_AT_MOST))
        factor = _null_vector_near_ones(terms[np.flatnonzero(held & (np.diff(terms.indptr) > 0))], spend)
        vector[support] *= np.where(np.abs(factor) > CANCELLED, factor, 0.0)
        vector = _tidied(conditions, vector, 0.0)
    return None


def _relative_terms(conditions: Conditions, vector: Vec, support: np.ndarray) -> "csr_array":
    """Row j holds the terms of entry j of the image, scaled so that their sizes add up to 1."""
    terms = conditions.matrix[:, support].tocsr()
    terms.data *= -vector[support][terms.indices]
    terms.eliminate_zeros()
    terms.data /= np.repeat(abs(terms).sum(axis=1), np.diff(terms.indptr))
    return terms


def _near_to_leaking(conditions: Conditions, image: Vec, margin: float) -> Mask:
    return conditions.of_image.forbidden(image - margin) | conditions.of_image.forbidden(image + margin)


def _null_vector_near_ones(matrix: "csr_array", spend: Spend) -> Vec:
    with loading.timed():
        from scipy.sparse import block_array, eye_array
        from scipy.sparse.linalg import lsqr, splu

    height, width = matrix.shape
    u = np.ones(width)
    if height + width > DIRECT_SIZE or matrix.nnz > DIRECT_NONZEROS:
        iterations = int(np.clip(ITERATIVE_WORK / (1 + matrix.nnz), *ITERATIONS))
        spend(iterations * (2 * matrix.nnz + ITERATION_WORK))
        return u - lsqr(matrix, matrix @ u, atol=0.0, btol=CANCELLATION, conlim=0.0, iter_lim=iterations)[0]
    blocks = [[DAMPING * eye_array(width), matrix.T], [matrix, -DAMPING * eye_array(height)]]
    factor = splu(block_array(blocks, format="csc"))
    spend(FACTOR_ENTRY_WORK * factor.nnz)
    for _ in range(DAMPED_SOLVES):
        u -= factor.solve(np.concatenate((np.zeros(width), matrix @ u)))[:width]
    return u
