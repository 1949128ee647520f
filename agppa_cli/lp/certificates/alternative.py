"""The proofs that use only some rows or columns, as the feasible set of a linear program.

Split a proof v and its image w = -Mv into parts of one sign, u >= 0. The proofs are then the u with Mv + w = 0 and a
positive value, and fixing a weighted sum of u makes a polytope of them. At a vertex no part can be spared, as the
others are independent (Gleeson and Ryan). Few parts tend to make up the vertex with the largest value.
"""

import numpy as np
import scipy.sparse as sp

from agppa_cli.lp.certificates.conditions import CANCELLATION, Conditions
from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.sparse import Matrix
from agppa_cli.lp.transforms.scaling import ruiz_factors
from agppa_cli.system.tasks import finish
from agppa_kernels.runtime.arrays import Mask, Vec

IMAGE_WEIGHT = 0.01  # a bound in a conflict, or a row that a ray leaves, is less to read than a row or column of v
KEPT_VALUE = 0.5  # of the first proof's value, which keeps every point on the way a proof
SLIGHT = 1e-6  # a part that is worth less than this share of the most would only mislead the scaling of the pivots
NOISE = 1e-13  # a part of a vertex below this share of the largest comes from the rounding of the model's numbers


class Alternative:
    """``program`` has a column for each part, and ``start`` is the proof that it was made from.

    With ``relative``, each part is measured in its size at the start, and each equation in the size of its terms. Parts
    that differ by many orders of magnitude are then all resolved, but the vertex tends to have more of them.
    """

    def __init__(self, conditions: Conditions, proof: Vec, relative: bool = False) -> None:
        self._conditions = conditions
        self._size = proof.size
        self._support = np.flatnonzero(proof)
        self._signs = np.sign(proof[self._support])
        own_sizes = np.abs(proof[self._support])
        matrix = sp.csr_array(conditions.matrix[:, self._support] @ sp.diags_array(self._signs))
        touched = np.flatnonzero(np.diff(matrix.indptr))
        matrix = sp.csc_array(matrix[touched])
        image = conditions.image(proof)[touched]
        terms = abs(matrix) @ own_sizes
        image_units, own_units = (1 / terms, own_sizes) if relative else finish(ruiz_factors(Matrix.of(matrix)))
        blocks = [matrix]
        sizes = [own_sizes]
        weights = [1 / own_units]
        values = [self._signs * conditions.own.at(proof)[self._support]]
        for sign, slopes in ((1.0, conditions.of_image.up[touched]), (-1.0, conditions.of_image.down[touched])):
            allowed = np.flatnonzero(np.isfinite(slopes))
            blocks.append(sign * sp.eye_array(touched.size, format="csc")[:, allowed])
            sizes.append(np.maximum(sign * image[allowed], 0.0))
            weights.append(IMAGE_WEIGHT * image_units[allowed])
            values.append(sign * slopes[allowed])
        size, weight, value = map(np.concatenate, (sizes, weights, values))
        # The program's columns are the parts over these units.
        self._units = 1 / weight if relative else np.ones(size.size)
        if relative:
            worths = np.abs(value * self._units)
            value[worths < SLIGHT * worths.max()] = 0.0
        equations = sp.diags_array(image_units if relative else np.ones(touched.size)) @ sp.hstack(blocks)
        A = sp.vstack([equations, sp.csr_array([weight, value])]) @ sp.diags_array(self._units)
        lower = np.r_[np.zeros(touched.size), weight @ size, KEPT_VALUE * (value @ size)]
        upper = np.r_[lower[:-1], np.inf]
        free = np.full(size.size, np.inf)
        self.program = Program(Matrix.of(A), -value * self._units, lower, upper, 0 * size, free)
        self.start = Point(size / self._units, np.zeros(A.shape[0]))
        self._weight = weight * self._units

    def proof(self, x: Vec) -> Vec:
        """The vector v at a point of the program."""
        vector = np.zeros(self._size)
        vector[self._support] = self._signs * (x * self._units * self._counts(x))[: self._support.size]
        return vector

    def is_within(self, proof: Vec, x: Vec) -> bool:
        """Whether ``proof`` has no more parts than the point x. If that is a vertex, the proof is then minimal."""
        image = self._conditions.image(proof)
        terms = abs(self._conditions.matrix) @ np.abs(proof)
        parts = np.count_nonzero(proof) + np.count_nonzero(np.abs(image) > CANCELLATION * terms)
        return bool(parts <= np.count_nonzero(self._counts(x)))

    def _counts(self, x: Vec) -> Mask:
        shares = x * self._weight
        return shares > NOISE * shares.max()
