"""The proofs that use only some rows or columns, as the feasible set of a linear program.

Split a proof v and its image w = -Mv into parts of one sign, u >= 0. The proofs are then the u with Mv + w = 0 and a
positive value, and fixing a weighted sum of u makes a polytope of them. At a vertex no part can be spared, as the
others are independent (Gleeson and Ryan). Few parts tend to make up the vertex with the largest value.
"""

import numpy as np
import scipy.sparse as sp

from agppa_cli.lp.certificates.conditions import Conditions
from agppa_cli.lp.model import Point, Program
from agppa_cli.lp.scaling import ruiz_factors
from agppa_cli.lp.sparse import Matrix
from agppa_cli.tasks import finish
from agppa_kernels.runtime.arrays import Vec

IMAGE_WEIGHT = 0.01  # a bound in a conflict, or a row that a ray leaves, is less to read than a row or column of v
KEPT_VALUE = 0.5  # of the first proof's value, which keeps every point on the way a proof
NOISE = 1e-13  # a part of a vertex below this share of the largest comes from the rounding of the model's numbers


class Alternative:
    """``program`` has a column for each part, and ``start`` is the proof that it was made from."""

    def __init__(self, conditions: Conditions, proof: Vec) -> None:
        self._size, self._support = proof.size, np.flatnonzero(proof)
        self._signs = np.sign(proof[self._support])
        matrix = sp.csr_array(conditions.matrix[:, self._support] @ sp.diags_array(self._signs))
        touched = np.flatnonzero(np.diff(matrix.indptr))
        matrix, image = sp.csc_array(matrix[touched]), conditions.image(proof)[touched]
        image_units, own_units = finish(ruiz_factors(Matrix.of(matrix)))
        blocks, sizes, weights = [matrix], [np.abs(proof[self._support])], [1 / own_units]
        values = [self._signs * conditions.own.at(proof)[self._support]]
        for sign, slopes in ((1.0, conditions.of_image.up[touched]), (-1.0, conditions.of_image.down[touched])):
            allowed = np.flatnonzero(np.isfinite(slopes))
            blocks.append(sign * sp.eye_array(touched.size, format="csc")[:, allowed])
            sizes.append(np.maximum(sign * image[allowed], 0.0))
            weights.append(IMAGE_WEIGHT * image_units[allowed])
            values.append(sign * slopes[allowed])
        size, weight, value = map(np.concatenate, (sizes, weights, values))
        A = Matrix.of(sp.vstack([sp.hstack(blocks), sp.csr_array([weight, value])], format="csc"))
        lower = np.r_[np.zeros(touched.size), weight @ size, KEPT_VALUE * (value @ size)]
        self.program = Program(A, -value, lower, np.r_[lower[:-1], np.inf], 0 * size, np.full(size.size, np.inf))
        self.start, self._weight = Point(size, np.zeros(A.shape[0])), weight

    def proof(self, parts: Vec) -> Vec:
        shares, vector = parts * self._weight, np.zeros(self._size)
        vector[self._support] = self._signs * np.where(shares > NOISE * shares.max(), parts, 0.0)[: self._support.size]
        return vector
