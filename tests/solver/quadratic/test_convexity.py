import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import build_model, solve
from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.quadratic import convexity
from agppa_cli.system.tasks import finish


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from([0.0, 1e-3, 0.1]), st.booleans(), st.sampled_from([0, 1 << 30]))
def test_the_verdict_is_that_of_the_eigenvalues_in_any_units(seed, deficit, is_dense, memory):
    """A singular matrix, rounded to seven digits, with ``deficit`` times its diagonal taken off.

    Without memory for a factor, conjugate gradients decide.
    """
    rng = np.random.default_rng(seed)
    factor = rng.normal(size=(20, 30)) * (rng.random((20, 30)) < 0.1) + np.tile(np.eye(20), 2)[:, :30]
    factor *= 10.0 ** rng.integers(-4, 5, 30)
    Q = (factor.T @ factor).astype(np.float32).astype(float) * (1 - deficit * np.eye(30))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(convexity, "FEW_COLUMNS", 30 * is_dense)
        patch.setattr(convexity, "DENSE_SHARE", 2.0)
        assert (finish(convexity.concavity(Matrix.of(sp.csc_array(Q)), memory)) is None) == (deficit == 0)


@pytest.mark.parametrize(
    ("Q", "maximize", "words"),
    [
        ([[1, 0], [0, -1e-12]], False, "minimised, but it curves downwards along column x1"),
        ([[1, 1e-9], [1e-9, 0]], False, "along a combination of columns x0 and x1"),
        ([[2, 3], [3, 2]], False, "along a combination of columns x0 and x1"),
        ([[1, 0], [0, 0]], True, "maximised, but it curves upwards along column x0"),
        (1.6 * np.eye(3) - 0.6, False, "along some combination of its columns"),
    ],
)
def test_a_refusal_names_the_cause(Q, maximize, words):
    with pytest.raises(ValueError, match=f"the model is not convex: .*{words}$"):
        solve(build_model(np.zeros(len(Q)), Q=Q, upper=1, maximize=maximize))


@pytest.mark.parametrize(
    ("Q", "words"),
    [([[1, 1], [0, 1]], "symmetric"), ([[1, 0]], "shape"), ([[1], [0]], "shape"), ([[1, 0], [0, np.nan]], "finite")],
)
def test_a_bad_q_is_named(Q, words):
    with pytest.raises(ValueError, match=f"^Q must .*{words}"):
        build_model([0, 0], Q=Q)


def test_a_zero_q_makes_a_linear_model():
    assert build_model([1, 1], Q=np.zeros((2, 2))).Q is None
