"""The standard that a Farkas vector or a ray must meet.

Both are a vector v with an image Mv, conditions on the signs of both, and a value that must be positive. Floating
point seldom gives an exact zero, so an entry of the image may *leak*: have a forbidden sign by a trace. With leaks,
v proves only that every feasible point p (dual, for a ray) has sum_j leak_j |p_j| >= value. So they must be small
against the terms that cancel in them, which no scaling of the model can fake, and against the value.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from agppa_cli.lp.accuracy.rounding import Noise, noise_of
from agppa_cli.lp.model import Program
from agppa_cli.lp.sparse import Matrix, for_kernel
from agppa_cli.lp.vectors import is_broadcast, lean
from agppa_kernels.residuals import value_and_leak
from agppa_kernels.runtime.arrays import Mask, Vec

if TYPE_CHECKING:
    from scipy.sparse import csc_array, csr_array

Flaw = Literal["sign", "value", "leak"]

CANCELLATION = 1e-12  # a leak, over the sum of its terms' sizes: v is exact for entries of A changed by this fraction
MARGIN = 1e-11  # the value, over the sum of its terms' sizes: it outlasts such changes to b, c and the bounds
DATA_ROUNDING = 1e-15  # and changes to A by this fraction, as from decimal to binary, however large the bounds
REACH = 1e8  # the value, over the largest leak
OWN_REACH = 1e3  # the value, over what the leaks are worth at the sizes that the model's own numbers suggest


class Slopes(NamedTuple):
    """The function sum_i v_i (up_i if v_i > 0 else down_i). An infinite slope forbids that sign."""

    up: Vec
    down: Vec

    def at(self, vector: Vec) -> Vec:
        return np.where(vector > 0, self.up, self.down)

    def forbidden(self, vector: Vec) -> Mask:
        return np.isinf(self.at(vector)) & (vector != 0)

    def finite_at(self, vector: Vec) -> Vec:
        slope = self.at(vector)
        return np.where(np.isinf(slope), 0.0, slope)


@dataclass(frozen=True, eq=False)
class Conditions:
    """A proof is a v for which own(v) + of_image(-matrix v) is finite and positive."""

    A: Matrix
    transposed: bool  # whether the matrix is A'
    own: Slopes
    of_image: Slopes
    times: Callable[[Vec], tuple[Vec, int]]  # the product with the matrix, as a ``Coupling`` gives it
    noise: Callable[[], Noise] | None = None  # the rounding residue that the slopes may hold, if they are bounds

    @cached_property
    def matrix(self) -> "csc_array | csr_array":
        """Most directions are dismissed by one product, and so need no SciPy."""
        return self.A.to_scipy().T if self.transposed else self.A.to_scipy()

    def image(self, vector: Vec) -> Vec:
        product = self.times(for_kernel(vector))[0]
        return np.negative(product, out=product)

    def value_and_leak(self, vector: Vec) -> tuple[float, float]:
        """The value over the finite slopes, and the largest entry of the image that has a forbidden sign."""
        of_image, leak = value_and_leak(self.image(vector), *self.of_image)
        return value_and_leak(for_kernel(vector), *self.own)[0] + of_image, leak

    def flaw(self, vector: Vec) -> Flaw | None:
        """Why the finite, nonzero ``vector`` is no proof. Sums are in extended precision, and their errors bounded."""
        if self.own.forbidden(vector).any():
            return "sign"
        support = np.flatnonzero(vector)
        matrix = self.matrix[:, support].tocsr().astype(np.longdouble)
        entries = np.ldexp(vector[support].astype(np.longdouble), -np.frexp(np.abs(vector).max())[1])
        slopes = self.own.at(vector)[support]
        image = -(matrix @ entries)
        terms = abs(matrix) @ np.abs(entries)
        rounding = np.finfo(np.longdouble).eps * np.diff(matrix.indptr) * terms

        least = image - rounding
        most = image + rounding
        low_slope, high_slope = self.of_image.finite_at(least), self.of_image.finite_at(most)
        value = entries @ slopes + np.minimum(least * low_slope, most * high_slope).sum()
        steepest = np.maximum(np.abs(low_slope), np.abs(high_slope))
        size = np.abs(entries) @ np.abs(slopes) + np.abs(image) @ steepest
        noise = self.noise() if self.noise else None
        residue = np.abs(entries) @ noise.rows[support] + noise.columns * np.abs(image).sum() if noise else 0.0
        if not value > MARGIN * size + DATA_ROUNDING * (terms @ steepest) + residue:
            return "value"

        leak = np.maximum(*(np.abs(end) * self.of_image.forbidden(end) for end in (least, most)))
        small = (leak <= CANCELLATION * terms).all() and REACH * leak.max(initial=0.0) <= value
        return None if small and OWN_REACH * (leak @ _suggested_sizes(matrix, slopes)) <= value else "leak"


def _suggested_sizes(matrix: "csr_array", slopes: Vec) -> Vec:
    """For a Farkas vector, max_i |b_i / a_ij|: how large x_j must be to satisfy one of the rows alone."""
    sizes = np.zeros(matrix.shape[0], matrix.dtype)
    filled = np.flatnonzero(np.diff(matrix.indptr))
    sizes[filled] = np.maximum.reduceat(np.abs(slopes[matrix.indices] / matrix.data), matrix.indptr[filled])
    return sizes


def farkas_conditions(program: Program) -> Conditions:
    """The dual objective of y with c = 0 is positive."""
    own, of_image = Slopes(program.row_lower, program.row_upper), Slopes(program.lower, program.upper)
    return Conditions(
        program.A, True, own, of_image, program.coupling.transposed_times, cache(partial(noise_of, program))
    )


def ray_conditions(program: Program) -> Conditions:
    """-c'd is positive, Qd is 0, and neither d nor Ad heads for a finite bound."""
    program = program.stacked

    def unless_bounded(bound: Vec, slope: Vec | float) -> Vec:
        if is_broadcast(bound):
            return np.broadcast_to(slope if np.isinf(bound[0]) else np.inf, bound.size)
        return lean(np.where(np.isinf(bound), slope, np.inf))

    gains = -program.c
    own = Slopes(unless_bounded(program.upper, gains), unless_bounded(program.lower, gains))
    of_image = Slopes(unless_bounded(program.row_lower, 0.0), unless_bounded(program.row_upper, 0.0))
    return Conditions(program.A, False, own, of_image, program.coupling.times)
