"""build_model with copy=False."""

import numpy as np
import pytest
import scipy.sparse as sp

from agppa_cli import Solver, build_model, solve
from support.random_lp import solvable_model
from support.reference import solve_with_highs


def test_the_callers_arrays_are_used_and_left_as_they_are():
    given = solvable_model(0)
    A, bounds = given.A.copy(), {name: getattr(given, name) for name in ("row_lower", "row_upper", "lower", "upper")}
    model = build_model(given.c, A, offset=given.offset, copy=False, **bounds)
    assert all(map(np.shares_memory, model.minimization().A.columns, (A.indptr, A.indices, A.data)))
    for result in (solve(model), solve(model, inner="pdhg"), Solver(model).solve()):
        assert result.solution.objective == pytest.approx(solve_with_highs(given).objective)
    assert np.array_equal(A.data, given.A.data) and np.array_equal(A.indices, given.A.indices)


def with_parts(**parts):
    A = sp.csc_array(np.ones((2, 2)))
    for name, array in parts.items():
        setattr(A, name, array)
    return A


@pytest.mark.parametrize(
    ("A", "message"),
    [
        (np.ones((2, 2)), "A must be a SciPy sparse matrix in CSC format"),
        (with_parts().tocsr(), "A must be a SciPy sparse matrix in CSC format"),
        (sp.csc_array(np.ones((2, 3))), "A must have shape"),
        (with_parts().astype(np.float32), "A.data must be a contiguous, writable vector of float64"),
        (with_parts(data=np.frombuffer(np.ones(4).tobytes())), "A.data must be a contiguous, writable"),
        (with_parts(indices=np.array([0, 1, 0, 1], np.int64)), "A.indices must be .* of int32"),
        (with_parts(data=np.ones(3)), "the lengths of its arrays do not fit"),
        (with_parts(indices=np.array([0, 1, 0, 2], np.int32)), "has a row index outside its 2 rows"),
        (with_parts(indices=np.array([0, 1, 1, 1], np.int32)), "has two entries in one row of column 1"),
        (with_parts(data=np.array([1.0, 0, 1, 1])), "stores a zero"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_matrix_that_would_need_a_copy_is_refused(A, message):
    with pytest.raises(ValueError, match=message):
        build_model([1, 1], A, copy=False)
