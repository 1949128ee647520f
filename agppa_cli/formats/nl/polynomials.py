"""Polynomials of degree at most 2 in the columns. An operation may use up its operands."""

from dataclasses import dataclass, field

import numpy as np

from agppa_kernels.runtime.arrays import Int32, Vec

Linear = dict[int, float]


class TooCurved(Exception):
    """The result would not be such a polynomial."""


@dataclass(slots=True)
class Polynomial:
    constant: float = 0.0
    linear: Linear = field(default_factory=dict)
    products: list[tuple[float, Linear, Linear]] = field(default_factory=list)  # whose parts are never changed

    @property
    def is_constant(self) -> bool:
        return not (self.linear or self.products)

    def copy(self) -> "Polynomial":
        return Polynomial(self.constant, dict(self.linear), list(self.products))

    def scaled(self, factor: float) -> "Polynomial":
        """A new one."""
        linear = {column: factor * value for column, value in self.linear.items()}
        return Polynomial(factor * self.constant, linear, [(factor * own, *pair) for own, *pair in self.products])  # type: ignore[misc]

    def plus(self, other: "Polynomial") -> "Polynomial":
        """The shorter is added to the longer, so that a chain of sums takes linear time."""
        if len(other.linear) + len(other.products) > len(self.linear) + len(self.products):
            return other.plus(self)
        self.constant += other.constant
        self.products += other.products
        for column, value in other.linear.items():
            self.linear[column] = self.linear.get(column, 0.0) + value
        return self

    def times(self, other: "Polynomial") -> "Polynomial":
        if self.is_constant or other.is_constant:
            return other.scaled(self.constant) if self.is_constant else self.scaled(other.constant)
        if self.products or other.products:
            raise TooCurved
        product = Polynomial(self.constant * other.constant, {}, [(1.0, self.linear, other.linear)])
        for own, factor in ((self, other.constant), (other, self.constant)):
            product = product.plus(Polynomial(0.0, own.linear).scaled(factor)) if factor else product
        return product

    def over(self, other: "Polynomial") -> "Polynomial":
        if not (other.is_constant and other.constant):
            raise TooCurved
        return self.scaled(1 / other.constant)

    def to_the(self, other: "Polynomial") -> "Polynomial":
        if other.is_constant and other.constant in (0, 1, 2):
            return self.times(self) if other.constant == 2 else self if other.constant else Polynomial(1.0)
        if not (self.is_constant and other.is_constant):
            raise TooCurved
        with np.errstate(all="ignore"):
            return Polynomial(float(np.power(self.constant, other.constant)))

    @property
    def term_count(self) -> int:
        return sum(len(first) * len(second) for _, first, second in self.products)

    def terms(self) -> tuple[Int32, Int32, Vec]:
        """The quadratic part as the sum of values[k] x[first[k]] x[second[k]]."""
        factors = np.array([factor for factor, _, _ in self.products])
        left, left_values, left_sizes = _flat([first for _, first, _ in self.products])
        right, right_values, right_sizes = _flat([second for _, _, second in self.products])
        counts = left_sizes * right_sizes
        owner = np.repeat(np.arange(counts.size), counts)
        i, j = np.divmod(np.arange(owner.size) - (np.cumsum(counts) - counts)[owner], right_sizes[owner])
        i, j = i + (np.cumsum(left_sizes) - left_sizes)[owner], j + (np.cumsum(right_sizes) - right_sizes)[owner]
        return left[i], right[j], factors[owner] * left_values[i] * right_values[j]


def _flat(sums: list[Linear]) -> tuple[Int32, Vec, np.ndarray]:
    columns = np.array([column for each in sums for column in each], np.int32)
    values = np.array([value for each in sums for value in each.values()], float)
    return columns, values, np.array([len(each) for each in sums], np.int64)
