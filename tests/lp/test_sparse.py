"""Our own matrix against SciPy's."""

import dataclasses
import pickle

import numpy as np
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from agppa_cli import read_model
from agppa_cli.lp.sparse import Matrix
from agppa_kernels.rearranging import is_in_order, sort_rows

SIZES = st.integers(0, 10**6), st.integers(0, 60), st.integers(0, 9), st.floats(0, 1)


def same(ours, theirs):
    parts = ("indptr", "indices", "data")
    return ours.shape == theirs.shape and all(np.array_equal(getattr(ours, p), getattr(theirs, p)) for p in parts)


@given(*SIZES)
def test_products_and_the_transpose_have_scipy_s_digits(seed, m, n, density):
    rng = np.random.default_rng(seed)
    S = sp.csc_array(rng.normal(size=(m, n)) * (rng.random((m, n)) < density))
    A, x, y = Matrix.of(S), rng.normal(size=n), rng.normal(size=2 * m)[::2]
    assert np.array_equal(A.times(x), S @ x) and np.array_equal(A.transposed_times(y), S.T @ y)
    assert same(A.transposed(), S.T.tocsc()) and same(abs(A), abs(S))


@given(*SIZES)
def test_entries_in_any_order_are_summed_and_sorted(seed, m, n, density):
    rng = np.random.default_rng(seed)
    rows, columns = (rng.integers(max(size, 1), size=int(density * m * n), dtype=np.int32) for size in (m, n))
    values = rng.integers(-2, 3, rows.size).astype(float)
    S = sp.coo_array((values, (rows, columns)), shape=(m, n)).tocsc()
    S.eliminate_zeros()
    A = Matrix.of_entries(rows, columns, values, (m, n))
    assert same(A, S)
    order = np.lexsort((rng.random(A.nnz), np.repeat(np.arange(n), np.diff(A.indptr))))
    shuffled = Matrix(A.data[order], A.indices[order], A.indptr, m)
    assert is_in_order(shuffled.columns) == same(shuffled, S)
    sort_rows(shuffled.columns)
    assert same(shuffled, S)


def test_a_model_gives_one_scipy_array_and_follows_changes_to_it(small):
    model = read_model(small)
    assert isinstance(model.A, sp.csc_array) and model.A is model.A
    model.A.data = 2 * model.A.data
    for each in (model, dataclasses.replace(model, name="copy"), pickle.loads(pickle.dumps(model))):
        assert each.matrix.times(np.ones(3)).tolist() == [6, 4]
