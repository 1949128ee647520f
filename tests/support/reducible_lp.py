"""Small, degenerate programs full of what presolve looks for, and the properties that presolve must have on them."""

import numpy as np

from agppa_cli.lp.model import Point
from agppa_cli.lp.presolve import presolve
from agppa_cli.system.tasks import finish
from support.random_lp import make_model
from support.reference import Answer, e2, solve_with_highs, to_highs

EXACT = 1e-8


def _bounds(rng, value, odds):
    """Whole bounds round ``value``, often tight: lower, upper, both, fixed or none, with those odds."""
    kind = rng.choice(5, value.size, p=rng.dirichlet(odds))
    below, above = rng.choice([0, 0, 1, 2, 9], (2, value.size)) * (kind != 3)
    lower = np.where(np.isin(kind, (1, 4)), -np.inf, value - below)
    upper = np.where(np.isin(kind, (0, 4)), np.inf, value + above)
    dual = rng.choice([-2, -1, 0, 0, 0, 1, 3], value.size)
    return lower, upper, dual * np.isfinite(np.where(dual > 0, lower, upper))


def reducible_program(seed, solvable=True):
    """Unless ``solvable``, some costs and bounds are moved, which often leaves it infeasible or unbounded."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, rng.choice([5, 12, 30]), 2)
    A = rng.choice([-3.0, -1, -1, 1, 1, 2], (m, n)) * (rng.random((m, n)) < rng.uniform(1.5, 4) / max(m, n))
    for lines in (A, A.T):
        for target, source in rng.integers(len(lines), size=(rng.integers(3), 2)):
            lines[target] = rng.choice([-2, -1, 0.5, 1]) * lines[source]
    x = rng.integers(-2, 3, n)
    lower, upper, z = _bounds(rng, x, [4, 1, 3, 0.3, 1])
    row_lower, row_upper, y = _bounds(rng, A @ x, [2, 2, 1, 4, 0.2])
    c = A.T @ y + z
    if not solvable:
        shift = rng.integers(-3, 4, m) * (rng.random(m) < rng.choice([0, 0.3]))
        row_lower, row_upper = row_lower + shift, row_upper + shift
        c += rng.integers(-3, 4, n) * (rng.random(n) < 0.3)
    r, s = (rng.uniform(0.3, 3, size) ** rng.integers(2) for size in (m, n))  # half the time, nothing is exact
    return make_model(r[:, None] * A * s, c * s, r * row_lower, r * row_upper, lower / s, upper / s, 1.5).minimization()


def answer(program):
    """HiGHS's answer, which calls a program without nonzeros empty and does not solve it."""
    if program.A.nnz:
        return solve_with_highs(program)
    x = np.clip(np.where(program.c == 0, 0, np.copysign(np.inf, -program.c)), program.lower, program.upper)
    if np.any(program.row_lower > EXACT) or np.any(program.row_upper < -EXACT):
        return Answer("infeasible", np.nan, x, x)
    status = "optimal" if np.isfinite(x).all() else "unbounded"
    return Answer(status, program.c @ x + program.offset, x, np.zeros(program.A.shape[0]))


def interior_point(program):
    """A point near the middle of the optimal face."""
    highs = to_highs(program)
    for option in (("solver", "ipm"), ("run_crossover", "off"), ("presolve", "off")):
        highs.setOptionValue(*option)
    highs.run()
    solution = highs.getSolution()
    return Point(np.array(solution.col_value), np.array(solution.row_dual))


def error(program, point):
    x = np.clip(point.x, program.lower, program.upper)
    y = np.where(np.isfinite(np.where(point.y > 0, program.row_lower, program.row_upper)), point.y, 0)
    return e2(program, x, y)


def check_optimum(program):
    """Optimal points map to optimal points both ways, and errors do not grow much on the way back."""
    if (presolved := finish(presolve(program))) is None:
        return
    reduced = presolved.program
    assert np.all(reduced.lower <= reduced.upper) and np.all(reduced.row_lower <= reduced.row_upper)
    assert np.all(reduced.A.data != 0)
    whole, part = answer(program), answer(reduced)
    assert part.status == "optimal"
    assert abs(part.objective - whole.objective) <= EXACT * (1 + abs(whole.objective))
    assert e2(program, *presolved.restore(Point(part.x, part.y))) <= EXACT
    assert e2(reduced, *presolved.reduce(Point(whole.x, whole.y))) <= EXACT
    if reduced.A.nnz:
        inside = interior_point(reduced)
        assert e2(program, *presolved.restore(inside)) <= 1e-6 + 1e3 * error(reduced, inside)
        noise = np.random.default_rng(0).normal
        near = Point(part.x + 1e-8 * noise(size=part.x.size), part.y + 1e-8 * noise(size=part.y.size))
        assert e2(program, *presolved.restore(near)) <= 1e-4
    if program.A.nnz:
        inside = interior_point(program)
        assert e2(reduced, *presolved.reduce(inside)) <= 1e-5 + 1e3 * error(program, inside)


def _cone(bound, otherwise):
    return np.where(np.isfinite(bound), 0.0, otherwise)


def _best_ray(lp):
    """The steepest ray within the unit box."""
    rows = _cone(lp.row_lower, -np.inf), _cone(lp.row_upper, np.inf)
    return answer(make_model(lp.A, lp.c, *rows, _cone(lp.lower, -1), _cone(lp.upper, 1)))


def _least_violation(lp):
    """The least sum of row violations, whose duals are a Farkas vector if it is positive."""
    m, n = lp.A.shape
    A, c = np.hstack([lp.A.to_scipy().toarray(), np.eye(m), -np.eye(m)]), np.r_[np.zeros(n), np.ones(2 * m)]
    lower, upper = np.r_[lp.lower, np.zeros(2 * m)], np.r_[lp.upper, np.full(2 * m, np.inf)]
    return answer(make_model(A, c, lp.row_lower, lp.row_upper, lower, upper))


def _support(multiplier, lower, upper):
    used = np.abs(multiplier) > EXACT
    return multiplier[used] @ np.where(multiplier > 0, lower, upper)[used]


def check_status(program):
    """The reduced program is infeasible or unbounded just if the original is, and its proof carries over."""
    if (presolved := finish(presolve(program))) is None:
        return
    reduced = presolved.program
    m, n = reduced.A.shape
    violation = _least_violation(reduced)
    assert (violation.objective > EXACT) == (_least_violation(program).objective > EXACT)
    if violation.objective > EXACT:
        y = presolved.restore_direction(Point(np.zeros(n), violation.y)).y
        rows = _support(y, program.row_lower, program.row_upper)
        assert rows + _support(-program.A.to_scipy().T @ y, program.lower, program.upper) > EXACT
        return
    ray = _best_ray(reduced)
    assert (ray.objective < -EXACT) == (_best_ray(program).objective < -EXACT)
    if ray.objective < -EXACT:
        x = presolved.restore_direction(Point(ray.x, np.zeros(m))).x
        assert program.c @ x < -EXACT
        for change, lower, upper in (
            (x, program.lower, program.upper),
            (program.A.to_scipy() @ x, program.row_lower, program.row_upper),
        ):
            assert np.all(change >= _cone(lower, -np.inf) - EXACT) and np.all(change <= _cone(upper, np.inf) + EXACT)
    else:
        check_optimum(program)
