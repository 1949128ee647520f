"""Independent answers: HiGHS, and E2 in plain NumPy."""

from typing import NamedTuple

import highspy
import numpy as np
import scipy.sparse as sp


class Answer(NamedTuple):
    status: str  # optimal, infeasible, unbounded or unknown
    objective: float
    x: np.ndarray
    y: np.ndarray


def scipy_matrix(A):
    """A Program has a matrix of our own, and the references should not use its products."""
    return A.to_scipy() if hasattr(A, "to_scipy") else A


def to_highs(model):
    """A Highs object that holds a Model or a Program."""
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = model.A.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = model.c, model.lower, model.upper
    lp.row_lower_, lp.row_upper_, lp.offset_ = model.row_lower, model.row_upper, model.offset
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = model.A.indptr, model.A.indices, model.A.data
    if getattr(model, "maximize", False):
        lp.sense_ = highspy.ObjSense.kMaximize
    highs = highspy.Highs()
    highs.silent()
    highs.passModel(lp)
    if model.Q is not None:
        half = sp.tril(scipy_matrix(model.Q), format="csc")
        highs.passHessian(
            lp.num_col_, half.nnz, highspy.HessianFormat.kTriangular, half.indptr, half.indices, half.data
        )
    return highs


def solve_with_highs(model):
    """Solve by simplex without presolve, which cannot tell infeasible from unbounded."""
    highs = to_highs(model)
    highs.setOptionValue("presolve", "off")
    highs.run()
    codes = highspy.HighsModelStatus
    names = {codes.kOptimal: "optimal", codes.kInfeasible: "infeasible", codes.kUnbounded: "unbounded"}
    solution = highs.getSolution()
    return Answer(
        names.get(highs.getModelStatus(), "unknown"),
        highs.getInfo().objective_function_value,
        np.array(solution.col_value),
        np.array(solution.row_dual),
    )


def e2(model, x, y):
    """E2 of a Model's or a Program's point, with no projection: a value out of bounds or a wrong sign fails."""
    sense = getattr(model, "sense", 1.0)
    c, y = sense * model.c, sense * y
    assert np.all((model.lower <= x) & (x <= model.upper))
    row_bound = np.where(y > 0, model.row_lower, np.where(y < 0, model.row_upper, 0))
    assert np.isfinite(row_bound).all()
    A = scipy_matrix(model.A)
    reduced = c - A.T @ y
    bound = np.where(reduced > 0, model.lower, model.upper)
    absorbed = np.isfinite(bound)
    primal, dual = c @ x, y @ row_bound + reduced[absorbed] @ bound[absorbed]
    activity = A @ x
    b = np.abs(np.nan_to_num([model.row_lower, model.row_upper], posinf=0, neginf=0)).max(axis=0)
    return max(
        np.linalg.norm(activity - np.clip(activity, model.row_lower, model.row_upper)) / (1 + np.linalg.norm(b)),
        np.linalg.norm(reduced[~absorbed]) / (1 + np.linalg.norm(c)),
        abs(primal - dual) / (1 + abs(primal) + abs(dual)),
    )
