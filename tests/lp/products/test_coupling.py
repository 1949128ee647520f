"""Products with a matrix that is scaled, transposed or stored as one value, against dense algebra."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from agppa_cli import solve
from agppa_cli.lp.products import passes
from agppa_cli.lp.products.coupling import Coupling
from agppa_cli.lp.products.selection import submatrix
from agppa_cli.lp.sparse import Matrix
from agppa_cli.system import team
from support.random_lp import make_model
from support.reference import solve_with_highs


@given(st.integers(0, 10**6), st.integers(1, 4), *[st.booleans()] * 3)
def test_a_coupling_is_its_dense_matrix(seed, threads, scaled, transposed, alike):
    rng = np.random.default_rng(seed)
    S = sp.random_array(tuple(rng.integers(2, 200, 2)), density=0.6, rng=rng).tocsr()
    stored = Matrix.of(S.T).columns
    if alike:
        S.data[:], stored = 3.0, stored._replace(value=np.array([3.0]))
    K, dense = Coupling(stored, S.shape[1], -1.0, transposed), -S.toarray()
    if scaled:
        K = replace(K, outer=rng.random(S.shape[0]), inner=rng.random(S.shape[1]))
        dense = K.outer[:, None] * dense * K.inner
    dense = dense.T if transposed else dense
    v, u = (rng.normal(size=size) * (rng.random(size) < 0.5) for size in dense.shape)
    rows, columns = (np.arange(0, size, 2, dtype=np.uint32) for size in dense.shape)
    with pytest.MonkeyPatch.context() as patch, team.teamwork(threads):
        patch.setattr(team, "LEAST_SHARE", 1)
        for same in (K, K.explicit()):
            assert same.times(u)[0] == pytest.approx(dense @ u)
            assert same.transposed_times(v)[0] == pytest.approx(v @ dense)
        assert submatrix(K, rows, columns)[0].times(u[::2].copy())[0] == pytest.approx(dense[::2, ::2] @ u[::2])
        assert K.row_lengths().tolist() == np.count_nonzero(dense, axis=1).tolist()
        assert K.squared_norms()[1] == pytest.approx((dense**2).sum(axis=0))


@pytest.mark.parametrize("inner", ["approx", "pdhg", "interior", "newton", "katyusha", "adares"])
def test_a_matrix_of_one_value_is_solved_without_the_others(monkeypatch, inner):
    monkeypatch.setattr(passes, "LARGE", 0)
    rng = np.random.default_rng(0)
    model = make_model(
        2 * (rng.random((30, 80)) < 0.2), 1 + rng.random(80), [1] * 30, [np.inf] * 30, [0] * 80, [9] * 80
    )
    lean = replace(model, A=passes.without_repeated_values(model.matrix))
    assert lean.A.data.strides == (0,)
    result = solve(lean, inner=inner)
    assert result.status == "optimal"
    assert result.solution.objective == pytest.approx(solve_with_highs(model).objective, rel=1e-6)
