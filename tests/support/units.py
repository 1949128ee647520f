"""The same model in other units, and portfolios in daily ones."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from agppa_cli import build_model


class Units(NamedTuple):
    """Each row is multiplied by its factor, each column's value is divided by its, and the objective is multiplied."""

    rows: np.ndarray
    columns: np.ndarray
    objective: float

    @classmethod
    def drawn(cls, model, seed, rows=0, columns=0, objective=0, spread=0):
        """The arguments are powers of two, so that no digit changes. Each line is up to ``spread`` from the rest."""
        rng = np.random.default_rng(seed)
        height, width = model.A.shape
        of_rows, of_columns = (rng.integers(-spread, spread + 1, size) for size in (height, width))
        return cls(2.0 ** (rows + of_rows), 2.0 ** (columns + of_columns), 2.0**objective)

    def model(self, model):
        left, right = sp.diags_array(self.rows), sp.diags_array(self.columns)
        return build_model(
            self.objective * self.columns * model.c,
            left @ model.A @ right,
            row_lower=model.row_lower * self.rows,
            row_upper=model.row_upper * self.rows,
            lower=model.lower / self.columns,
            upper=model.upper / self.columns,
            Q=None if model.Q is None else self.objective * (right @ model.Q @ right),
        )

    def point(self, x, y):
        return x / self.columns, y * self.objective / self.rows


def daily_covariance(rng, assets):
    factors = 0.003 * rng.normal(size=(assets, 20))
    factors[:, 0] += 0.01
    return factors @ factors.T + np.diag(rng.uniform(0.005, 0.03, assets) ** 2)


def portfolio(c, Q):
    return build_model(c, np.ones((1, len(c))), Q=Q, row_lower=1, row_upper=1, upper=0.05)
