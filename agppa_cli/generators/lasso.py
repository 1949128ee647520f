"""The LASSO, which is least squares with an L1 penalty, as a quadratic program."""

import numpy as np
import scipy.sparse as sp

from agppa_cli.generators.samples import synthetic_text
from agppa_cli.generators.sizes import MOST_LINES
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from agppa_cli.lp.sparse import Matrix
from agppa_kernels.runtime.arrays import Vec

TELLING_FEATURES, TARGET_NOISE = 0.05, 0.05  # the share of the features that have a weight, and the noise in a target


def lasso_model(X: sp.csr_array, targets: Vec, share: float) -> Model:
    """min ||r||^2 / 2 + penalty sum_j (p_j + n_j) subject to X (p - n) - r = targets and p, n >= 0.

    The weights are p - n. The penalty is ``share`` times max |X' targets|, which is the least that makes them all zero.
    """
    samples, features = X.shape
    check_lasso_size(samples, features)
    penalty = share * float(np.abs(X.T @ targets).max())
    free = np.full(samples, np.inf)
    A = Matrix.of(sp.hstack([X, -X, -sp.eye_array(samples)], format="csc")).without_zeros()
    residuals = np.arange(2 * features, 2 * features + samples, dtype=np.int32)
    Q = Matrix.of_entries(residuals, residuals, np.ones(samples), (A.shape[1],) * 2)
    c = np.repeat((penalty, 0.0), (2 * features, samples))
    lower = np.append(np.zeros(2 * features), -free)
    parts = (("p", features), ("n", features), ("r", samples))
    columns = Names.of(f"{letter}{number}" for letter, count in parts for number in range(1, count + 1))
    rows = Names.of(f"sample{number}" for number in range(1, samples + 1))
    return Model(A, c, targets, targets, lower, np.full(c.size, np.inf), rows, columns, name="lasso", Q=Q)


def check_lasso_size(samples: int, features: int) -> None:
    if 2 * features + samples > MOST_LINES:
        raise ValueError(f"the model would have {2 * features + samples:,} columns; the limit is {MOST_LINES:,}")


def synthetic_regression(samples: int, features: int, seed: int) -> tuple[sp.csr_array, Vec]:
    """Synthetic texts, whose targets come from a sparse linear rule with noise."""
    check_lasso_size(samples, features)
    X = synthetic_text(samples, features, 2, seed).X
    rng = np.random.default_rng([seed, 1])
    weights = rng.standard_normal(features) * (rng.random(features) < TELLING_FEATURES)
    return X, rng.normal(X @ weights, TARGET_NOISE)
