"""How much memory a solve needs. The sizes are fitted to the peaks that benchmarks.paper reports."""

from functools import cached_property

import numpy as np

from agppa_cli.lp.model import Model
from agppa_cli.lp.names import NumberedNames
from agppa_cli.lp.products.passes import LARGE, leanest_rows
from agppa_cli.system.machine import INTERPRETER_BYTES, machine_bytes

# Per nonzero: the model (12) and APPROX's working set. A matrix whose values are all alike stores none (4), and as a
# rule it has a smaller set, since it comes from a model of covering or of a network.
NONZERO_BYTES, ALIKE_BYTES = 19, 5.5
COPY_BYTES = 12  # per nonzero of a matrix that is not LARGE: for scaled values, and for the primal form's transpose
PRESOLVE_BYTES = 16  # per nonzero up to LARGE, for a model with equalities, which presolve nearly always copies
QUADRATIC_BYTES = 48  # per entry of Q: as read, scaled, and without its diagonal
LINE_BYTES, SINGLETON_BYTES = 100, 45  # the vectors, for each row and column; presolve takes out most singletons
UNNOTICED_BYTES = 32 << 20  # within the error of the estimate, so always allowed


class Memory:
    """That of one solve. It is looked into only on demand, as that takes longer than solving a tiny model."""

    def __init__(self, model: Model, limit: int | None, own_bytes: int | None) -> None:
        self._model = model
        self._limit = limit
        self._own_bytes = own_bytes or (solve_bytes(model) if model.matrix.nnz > LARGE else None)  # before the peak

    @cached_property
    def own(self) -> int:
        return self._own_bytes or solve_bytes(self._model)

    @property
    def left(self) -> int:
        """For a factorisation."""
        return (machine_bytes() if self._limit is None else self._limit) - self.own

    def has_room_for(self, size: int) -> bool:
        return (size <= UNNOTICED_BYTES and self._limit is None) or size <= self.left


def solve_bytes(model: Model) -> int:
    """An estimate for a first-order solve, the model and the interpreter included. A factor comes on top."""
    A = model.matrix
    matrix = (ALIKE_BYTES if A.data.strides == (0,) else NONZERO_BYTES) * A.nnz
    if A.nnz <= LARGE:
        matrix += COPY_BYTES * A.nnz * ((leanest_rows(A).value.size > 1) + (model.natural_form == "primal"))
    matrix += PRESOLVE_BYTES * min(A.nnz, LARGE) if model.m_E else 0
    fewest_singleton_rows = min(max(2 * A.shape[0] - A.nnz, 0), A.shape[0])
    singletons = fewest_singleton_rows + int(np.count_nonzero(np.diff(A.indptr) == 1))
    vectors = LINE_BYTES * (sum(A.shape) - singletons) + SINGLETON_BYTES * singletons
    names = sum(
        each.text_bytes for each in (model.row_names, model.column_names) if not isinstance(each, NumberedNames)
    )
    matrix += QUADRATIC_BYTES * Q.nnz if (Q := model.hessian) else 0
    return INTERPRETER_BYTES + int(matrix) + vectors + names
