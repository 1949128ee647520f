"""optlang's symbolic expressions as coefficients, which are much quicker to read and to change."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse as sp
from optlang import interface, symbolics

from agppa_cli.lp.model import Model

# The constant, the linear terms and the products, with each variable as its place in the model.
Plain = tuple[float, dict[int, float], dict[tuple[int, int], float]]


@dataclass
class Polynomial:
    """One of degree 2 at most, in optlang's variables."""

    constant: float = 0.0
    linear: dict[Any, float] = field(default_factory=dict)
    products: dict[tuple[Any, Any], float] = field(default_factory=dict)

    @classmethod
    def of(cls, expression: Any) -> "Polynomial":
        """Raises a ValueError for any other expression. Expanding is slow, and most expressions do without."""
        expression = symbolics.sympify(expression)
        if (polynomial := cls._of_sum(expression) or cls._of_sum(expression.expand())) is None:
            raise ValueError(f"agppa takes only linear and quadratic expressions, and {expression} is neither")
        return polynomial

    @classmethod
    def _of_sum(cls, expression: Any) -> "Polynomial | None":
        polynomial = cls()
        for term, coefficient in expression.as_coefficients_dict().items():
            factors = _factors(symbolics.sympify(term))
            if factors is None:
                return None
            if len(factors) == 1:
                polynomial.linear[term] = float(coefficient)
            elif factors:
                polynomial.products[factors] = polynomial.products.get(factors, 0.0) + float(coefficient)
            else:
                polynomial.constant += float(coefficient) * float(term)
        return polynomial

    @classmethod
    def of_plain(cls, plain: Plain, variables: Sequence[Any]) -> "Polynomial":
        constant, linear, products = plain
        pairs = {(variables[i], variables[j]): value for (i, j), value in products.items()}
        return cls(constant, {variables[j]: value for j, value in linear.items()}, pairs)

    def plain(self, places: Mapping[Any, int]) -> Plain:
        pairs = {(places[a], places[b]): value for (a, b), value in self.products.items()}
        return self.constant, {places[variable]: value for variable, value in self.linear.items()}, pairs

    def expression(self) -> Any:
        terms = [symbolics.Real(value) * variable for variable, value in self.linear.items()]
        terms += [symbolics.Real(value) * a * b for (a, b), value in self.products.items()]
        return symbolics.Add(*terms, *[symbolics.Real(self.constant)] * bool(self.constant))

    def variables(self) -> Iterator[Any]:
        yield from self.linear
        for pair in self.products:
            yield from pair

    def set_linear(self, coefficients: Mapping[Any, float]) -> None:
        for variable, value in coefficients.items():
            if value:
                self.linear[variable] = value
            else:
                self.linear.pop(variable, None)

    def drop(self, variables: set[Any]) -> bool:
        """Take those variables for 0. Returns whether any was there."""
        count = len(self.linear) + len(self.products)
        for variable in [each for each in self.linear if each in variables]:
            del self.linear[variable]
        self.products = {pair: value for pair, value in self.products.items() if variables.isdisjoint(pair)}
        return len(self.linear) + len(self.products) < count


def _factors(term: Any) -> Any:
    """The none, one or two variables whose product the term is, or None if it is something else."""
    if isinstance(term, interface.Variable):
        return (term,)
    if term.is_Number:
        return ()
    is_square = term.is_Pow and term.args[1].is_Number and float(term.args[1]) == 2
    pair = (term.args[0],) * 2 if is_square else tuple(term.args) if term.is_Mul else ()
    return pair if len(pair) == 2 and all(isinstance(factor, interface.Variable) for factor in pair) else None


def plain_form(model: Model) -> dict[str, Any]:
    """One of our models, in the form in which the interface pickles its own."""
    integers = np.zeros(model.c.size, bool) if model.integers is None else model.integers
    types = np.where(integers, "integer", "continuous").tolist()
    A = model.A.tocsr()
    rows: list[Plain] = [
        (0.0, dict(zip(A.indices[start:stop].tolist(), A.data[start:stop].tolist(), strict=True)), {})
        for start, stop in zip(A.indptr[:-1], A.indptr[1:], strict=True)
    ]
    costs = {j: cost for j, cost in enumerate(model.c.tolist()) if cost}
    upper = {} if model.Q is None else sp.triu(model.Q).todok()
    products = {(int(i), int(j)): float(value) / (2 if i == j else 1) for (i, j), value in upper.items()}
    return {
        "variables": zip(model.column_names, _bounds(model.lower), _bounds(model.upper), types, strict=True),
        "constraints": zip(model.row_names, _bounds(model.row_lower), _bounds(model.row_upper), rows, strict=True),
        "objective": (None, "max" if model.maximize else "min", (model.offset, costs, products)),
    }


def _bounds(vector: np.ndarray) -> list[float | None]:
    return [None if math.isinf(bound) else bound for bound in vector.tolist()]
