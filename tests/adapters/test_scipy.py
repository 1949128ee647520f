import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp

from agppa_cli import linprog

TIGHT = {"tol": 1e-10}
PARTS = ("ineqlin", "eqlin", "lower", "upper")


def random_problem(seed):
    """Dense and in general position, so that x and the marginals are unique."""
    rng = np.random.default_rng(seed)
    A_ub, A_eq, x = rng.normal(size=(12, 8)), rng.normal(size=(2, 8)), rng.random(8)
    bounds = [(0, None), (None, 1), (0, 1), (None, None)] * 2
    c = -A_ub.T @ rng.random(12) + rng.random(8) * ([1, -1, 9, 0] * 2)
    return {"c": c, "A_ub": A_ub, "b_ub": A_ub @ x + rng.random(12), "A_eq": A_eq, "b_eq": A_eq @ x, "bounds": bounds}


def assert_like_scipy(*arguments, **keywords):
    ours, theirs = linprog(*arguments, **keywords, options=TIGHT), scipy.optimize.linprog(*arguments, **keywords)
    assert {name for name in theirs if not name.startswith("mip_")} <= set(ours)
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    pairs = [(ours[name], theirs[name]) for name in ("x", "fun", "slack", "con")]
    pairs += [(ours[part][name], theirs[part][name]) for part in PARTS for name in ("residual", "marginals")]
    for mine, reference in pairs:
        assert mine is None if reference is None else mine == pytest.approx(reference, abs=1e-6)
    return ours


@pytest.mark.parametrize("seed", range(8))
def test_every_field_agrees_with_scipy(seed):
    problem = random_problem(seed)
    if seed % 2:
        problem |= {"A_ub": sp.csr_matrix(problem["A_ub"]), "A_eq": sp.coo_array(problem["A_eq"])}
    assert assert_like_scipy(**problem).success


@pytest.mark.parametrize(
    "bounds",
    [None, [], (0, 3), [(0, 3)], [[0], [3]], (-1, None), [(None, 1), (2, 2.5)], np.array([[0, np.inf], [1, 9]])],
)
def test_every_way_to_give_bounds(bounds):
    assert assert_like_scipy([-2, -1], [[1, 1]], 4, bounds=bounds).success


def test_a_bounds_object_and_no_rows():
    assert linprog([1, -1], bounds=scipy.optimize.Bounds(-2, [3, 4])).x.tolist() == [-2, 4]
    assert_like_scipy(5, bounds=(1, 2))
    assert_like_scipy([[1], [2]], A_eq=[[1, 1]], b_eq=[[3]], method="highs", integrality=[0, 0])


def test_infeasible_unbounded_and_limited():
    assert assert_like_scipy([1, 1], [[1, 1], [-1, -1]], [1, -2]).status == 2
    assert assert_like_scipy([1, 1], bounds=(2, 1)).status == 2
    assert assert_like_scipy([-1, -1], [[1, -1]], [1]).status == 3
    for limit in ({"maxiter": 1}, {"time_limit": 0}):
        limited = linprog(**random_problem(0), options=limit | {"disp": True})
        assert (limited.status, limited.success, limited.x.shape) == (1, False, (8,))


def test_x0_is_the_start():
    problem = random_problem(1)
    x = scipy.optimize.linprog(**problem).x
    assert linprog(**problem, x0=x, options={"maxiter": 0, "presolve": False}).x == pytest.approx(x)


def test_an_unknown_option_gets_a_warning():
    with pytest.warns(scipy.optimize.OptimizeWarning, match="simplex_dual_edge_weight_strategy"):
        assert linprog([1], options={"simplex_dual_edge_weight_strategy": "devex"}).success


@pytest.mark.parametrize(
    ("argument", "value"),
    [
        ("c", [np.nan] * 8),
        ("A_ub", np.ones((12, 7))),
        ("A_eq", np.full((2, 8), np.nan)),
        ("b_ub", np.ones(11)),
        ("b_ub", None),
        ("b_eq", [0, np.inf]),
        ("bounds", [(0, 1)] * 3),
        ("bounds", (0, "a")),
        ("bounds", [(0, 1), (0,)]),
        ("x0", [1, 2]),
        ("integrality", 1),
    ],
)
def test_a_bad_argument_is_named(argument, value):
    with pytest.raises(ValueError, match=f"^{argument} "):
        linprog(**random_problem(0) | {argument: value})


def test_nan_in_an_array_of_bounds_means_no_bound():
    bounds = np.array([(None, 4), (-1, None)], dtype=float)
    answer = linprog([1, -1], A_ub=[[-1, 0], [0, 1]], b_ub=[3, 7], bounds=bounds, options={"tol": 1e-9})
    assert answer.x == pytest.approx([-3, 7])


def test_the_callback_gets_scipy_s_fields_and_our_own():
    problem, seen = random_problem(0), []
    result = linprog(**problem, callback=seen.append)
    for each in seen:
        assert each["fun"] == each.objective == pytest.approx(problem["c"] @ each.x) and each.nit == each.iterations
        assert each.slack == pytest.approx(problem["b_ub"] - problem["A_ub"] @ each.x)
    assert len(seen) > 2 and seen[-1].x == pytest.approx(result.x) and seen[-1].e2 < 1e-9
