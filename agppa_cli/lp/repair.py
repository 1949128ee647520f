"""From a direction that is nearly a Farkas vector or a ray to one that meets the standard of ``proofs``."""

import numpy as np
from scipy.sparse import csr_array

from agppa_cli.lp.proofs import CANCELLATION, Conditions
from agppa_kernels.arrays import Mask, Vec

PROMISING = 1e-5  # the largest leak, over the value, of a direction that is worth repairing
NOISE_LEVELS = (1e-14, 1e-10, 1e-6)  # entries below these fractions of the largest are dropped, in turn
ROUNDS = 6  # of projection, for each noise level
CANCELLED = 1e-4  # an entry that a projection shrinks to this fraction is meant to be zero
MOST_ITERATIONS = 200  # of one projection
MOST_WORK = 2e7  # nonzeros visited by one projection, if it has made LEAST_ITERATIONS
LEAST_ITERATIONS = 5


def repaired(conditions: Conditions, direction: Vec) -> Vec | None:
    """A proof near ``direction`` whose largest entry has size 1, or None."""
    if not np.isfinite(direction).all():
        return None
    vector = _tidied(conditions, direction, NOISE_LEVELS[0])
    if not _promising(conditions, vector):
        return None
    entries = 0
    for level in NOISE_LEVELS:
        trial = _tidied(conditions, vector, level)
        if entries != (entries := int(np.count_nonzero(trial))) and (proof := _sealed(conditions, trial)) is not None:
            return proof
    return None


def _tidied(conditions: Conditions, direction: Vec, noise: float) -> Vec:
    vector = np.where(conditions.own.forbidden(direction), 0.0, direction)
    vector /= np.abs(vector).max(initial=0.0) or 1.0
    vector[np.abs(vector) < noise] = 0.0
    return vector


def _promising(conditions: Conditions, vector: Vec) -> bool:
    if not vector.any():
        return False
    image = conditions.image(vector)
    leak = np.abs(image[conditions.of_image.forbidden(image)]).max(initial=0.0)
    return bool(leak < PROMISING * conditions.value(vector, image))


def _sealed(conditions: Conditions, vector: Vec) -> Vec | None:
    """Project ``vector`` so that every entry of its image that has leaked so far is zero, until none leaks."""
    held = np.zeros(conditions.matrix.shape[0], bool)
    for _ in range(ROUNDS):
        if not _promising(conditions, vector):
            return None
        flaw = conditions.flaw(vector)
        if flaw != "leak":
            return None if flaw else vector
        held |= conditions.of_image.forbidden(conditions.image(vector))
        vector = _tidied(conditions, _projected(conditions, vector, held), 0.0)
    return None


def _projected(conditions: Conditions, vector: Vec, held: Mask) -> Vec:
    """Zero the ``held`` entries of the image by the least relative change, which keeps signs and zeros."""
    support = np.flatnonzero(vector)
    terms = csr_array(conditions.matrix[:, support])[np.flatnonzero(held)]
    terms.data *= vector[support][terms.indices]
    terms.data /= np.repeat(abs(terms).sum(axis=1), np.diff(terms.indptr))
    factor = 1 + _least_norm(terms, -terms.sum(axis=1))
    projected = np.zeros_like(vector)
    projected[support] = vector[support] * np.where(np.abs(factor) < CANCELLED, 0.0, factor)
    return projected


def _least_norm(matrix: csr_array, target: Vec) -> Vec:
    """The shortest u with matrix u = target, as far as a bounded number of iterations finds it."""
    from scipy.sparse.linalg import lsqr

    iterations = int(np.clip(MOST_WORK / (1 + matrix.nnz), LEAST_ITERATIONS, MOST_ITERATIONS))
    enough = 1e-4 * CANCELLATION / (np.linalg.norm(target) or 1.0)
    return lsqr(matrix, target, atol=0.0, btol=enough, conlim=0.0, iter_lim=iterations)[0]
