"""Editing a model in a Solver, against fresh solves by HiGHS."""

import copy

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from agppa_cli import Solver, build_model, read_model, solve
from agppa_cli.lp.certificates import check_certificate
from agppa_cli.lp.sparse import Matrix
from agppa_cli.solver.simplex.basis import Basis
from support.random_qp import planted
from support.reference import e2, solve_with_highs
from support.results import EXAMPLES

seeds = st.integers(0, 10**6)
VECTORS = ("c", "lower", "upper", "row_lower", "row_upper")


def limits(rng, size, spread):
    """Lower and upper bounds of every kind, which mostly allow 0."""
    lower = rng.choice([-np.inf, -spread, 0, 1], size, p=[0.25, 0.35, 0.37, 0.03])
    return lower, np.maximum(lower, rng.choice([0, 2, spread, np.inf], size, p=[0.1, 0.3, 0.4, 0.2]))


def entries(rng, shape):
    return rng.integers(-4, 5, shape) * (rng.random(shape) < 0.5) * 1.0


def in_any_format(rng, matrix):
    return (np.array, sp.csc_array, sp.csr_matrix, sp.coo_array)[rng.integers(4)](matrix)


def some(rng, size):
    return rng.choice(size, rng.integers(1, min(size, 3) + 1), replace=False)


def numbers_of(model):
    return [model.A.toarray().tolist(), *(getattr(model, name).tolist() for name in VECTORS)]


class Edits(RuleBasedStateMachine):
    """The same edits are made to plain arrays. Each step ends with a solve, unless its seed says to go on editing."""

    @initialize(seed=seeds, maximize=st.booleans(), inner=st.sampled_from(["auto", "simplex"]))
    def begin(self, seed, maximize, inner):
        rng, self.maximize, self.results = np.random.default_rng(seed), maximize, []
        self.A, self.c = entries(rng, (5, 7)), entries(rng, 7)
        self.columns, self.rows = np.array(limits(rng, 7, 5)), np.array(limits(rng, 5, 9))
        self.solver = Solver(self.model(), inner=inner)
        self.compare(rng)

    def model(self):
        bounds = dict(zip(VECTORS[1:], (*self.columns, *self.rows), strict=True))
        return build_model(self.c, self.A, offset=2.0, maximize=self.maximize, **bounds)

    def compare(self, rng):
        if rng.random() < 0.2:
            return
        model, result = self.model(), self.solver.solve()
        assert numbers_of(self.solver.model) == numbers_of(model)
        answer = solve_with_highs(model)
        if answer.status == "optimal":
            assert result.vertex and result.solution.objective == pytest.approx(answer.objective, abs=1e-7)
            assert e2(model, result.solution.x, result.solution.duals) < 1e-9
            self.results.append((result.solution, copy.deepcopy(result.solution)))
        else:
            is_feasible = solve_with_highs(model.with_fields(c=0 * model.c)).status == "optimal"
            assert result.status == ("unbounded" if is_feasible else "infeasible")
            assert check_certificate(model.minimization(), result.certificate).holds

    @rule(seed=seeds)
    def set_costs(self, seed):
        places = some(rng := np.random.default_rng(seed), self.c.size)
        self.c[places] = entries(rng, places.size)
        self.solver.set_costs(places, self.c[places])
        self.compare(rng)

    @rule(seed=seeds)
    def set_bounds(self, seed):
        places = some(rng := np.random.default_rng(seed), self.c.size)
        self.columns[:, places] = limits(rng, places.size, 4)
        self.solver.set_bounds(places.tolist(), *self.columns[:, places])
        self.compare(rng)

    @precondition(lambda self: len(self.A))
    @rule(seed=seeds)
    def set_row_bounds(self, seed):
        places = some(rng := np.random.default_rng(seed), len(self.A))
        self.rows[:, places] = limits(rng, places.size, 8)
        self.solver.set_row_bounds(places, *self.rows[:, places])
        self.compare(rng)

    @rule(seed=seeds, count=st.integers(0, 3))
    def add_columns(self, seed, count):
        rng = np.random.default_rng(seed)
        c, A, bounds = entries(rng, count), entries(rng, (len(self.A), count)), limits(rng, count, 3)
        self.c, self.A, self.columns = np.append(self.c, c), np.hstack([self.A, A]), np.hstack([self.columns, bounds])
        self.solver.add_columns(c, in_any_format(rng, A), *bounds)
        self.compare(rng)

    @rule(seed=seeds, count=st.integers(0, 3))
    def add_rows(self, seed, count):
        rng = np.random.default_rng(seed)
        A, bounds = entries(rng, (count, self.c.size)), limits(rng, count, 7)
        self.A, self.rows = np.vstack([self.A, A]), np.hstack([self.rows, bounds])
        self.solver.add_rows(in_any_format(rng, A), *bounds)
        self.compare(rng)

    @precondition(lambda self: self.c.size > 1)
    @rule(seed=seeds)
    def delete_columns(self, seed):
        places = some(rng := np.random.default_rng(seed), self.c.size)[: self.c.size - 1]
        self.c, self.A, self.columns = (np.delete(each, places, -1) for each in (self.c, self.A, self.columns))
        self.solver.delete_columns(places)
        self.compare(rng)

    @precondition(lambda self: len(self.A))
    @rule(seed=seeds)
    def delete_rows(self, seed):
        places = some(rng := np.random.default_rng(seed), len(self.A))
        self.A, self.rows = np.delete(self.A, places, 0), np.delete(self.rows, places, 1)
        self.solver.delete_rows(places)
        self.compare(rng)

    @rule(limit=st.sampled_from([{"time_limit": 0}, {"max_iter": 1}, {"callback": lambda _: True}]))
    def stop_early(self, limit):
        assert self.solver.solve(**limit).status != "stalled"

    def teardown(self):
        for solution, before in getattr(self, "results", []):
            for name in ("x", "duals", "reduced_costs", "activities", "column_names", "row_names"):
                assert list(getattr(solution, name)) == list(getattr(before, name))


TestEdits = Edits.TestCase
TestEdits.settings = settings(max_examples=60, stateful_step_count=25)


@pytest.fixture
def bakery():
    (solver := Solver(read_model(EXAMPLES / "bakery.mps"))).solve()
    solver.solve()
    return solver


BAD_EDITS = [
    ("set_costs", ([5], [1]), "columns holds 5"),
    ("set_costs", ([-1], [1]), "columns holds -1"),
    ("set_costs", ([0.5], [1]), "columns must"),
    ("set_costs", ([True], [1]), "columns must"),
    ("set_costs", ([[0], [1, 2]], [1]), "columns must"),
    ("set_costs", ([1, 1], [1, 2]), "columns holds 1 more than once"),
    ("set_costs", ([0, 1], [1, np.nan]), "costs must"),
    ("set_costs", ([0, 1], [1, 2, 3]), "costs must"),
    ("set_bounds", ([0], [1], [np.nan]), "upper must"),
    ("set_row_bounds", ([6], 0, 1), "rows holds 6"),
    ("set_row_bounds", ([0], ["a"], 1), "lower must"),
    ("add_columns", ([np.inf], np.ones((6, 1)), 0, 1), "c must"),
    ("add_columns", ([1], np.ones((5, 1)), 0, 1), "A must"),
    ("add_columns", ([1], sp.csc_array(np.full((6, 1), np.nan)), 0, 1), "A must"),
    ("add_columns", ([1], np.ones((6, 1)), 0, [1, 2]), "upper must"),
    ("add_rows", (np.ones(5), 0, 1), "A must"),
    ("add_rows", (sp.csr_array(([1.0], [9], [0, 1]), (1, 5)), 0, 1), "A is not a valid"),
    ("add_rows", (np.ones((2, 5)), [0], 1), "lower must"),
    ("delete_columns", ([0, 5],), "columns holds 5"),
    ("delete_rows", ("flour",), "rows must"),
]


@pytest.mark.parametrize(("method", "arguments", "words"), BAD_EDITS)
def test_a_bad_edit_is_named_and_changes_nothing(bakery, method, arguments, words):
    before = numbers_of(bakery.model)
    with pytest.raises(ValueError, match=f"^{words}"):
        getattr(bakery, method)(*arguments)
    assert numbers_of(bakery.model) == before and bakery.solve().pivots == 0


def test_the_solver_shares_no_array_with_its_caller():
    model = read_model(EXAMPLES / "bakery.mps")
    first = (solver := Solver(model)).solve().solution
    for each in (model, solver.model):
        each.c[:] = each.A.data[:] = each.row_upper[:] = 0
    first.x[:], first.basis.columns[:] = np.nan, "zero"
    again = solver.solve()
    assert again.pivots == 0 and again.solution.objective == pytest.approx(first.objective)


def test_new_costs_bounds_and_columns_need_no_new_factor(bakery, monkeypatch):
    monkeypatch.setattr(Basis, "factorise", lambda *_: pytest.fail("factorised"))
    bakery.set_costs([3], 70)
    bakery.set_bounds([0], 0, 5)
    bakery.add_columns([90], bakery.model.A[:, [2]], 0, 2)
    result = bakery.solve()
    assert result.pivots and result.solution.objective == pytest.approx(solve_with_highs(bakery.model).objective)


def test_many_appends_copy_the_matrix_once(bakery, monkeypatch):
    copies, joined = [], Matrix.joined
    monkeypatch.setattr(Matrix, "joined", lambda *arguments: copies.append(1) or joined(*arguments))
    for count in range(50):
        bakery.add_columns([1], np.ones((6 + count, 1)))
        bakery.add_rows(np.ones((1, 6 + count)), upper=1000)
        bakery.set_costs([5 + count], 2)
    assert bakery.solve().status == "optimal" and len(copies) == 1


def test_a_name_is_never_given_out_twice():
    solver = Solver(build_model([1, 1], column_names=["x2", "x1"]))
    solver.delete_columns([0])
    solver.add_columns([1, 1], np.zeros((0, 2)))
    assert list(solver.model.column_names) == ["x1", "x3", "x4"]


def test_an_exception_in_the_middle_of_the_pivots_loses_nothing(bakery, monkeypatch):
    def interrupted(basis, _):
        basis.values[:] = np.nan
        raise KeyboardInterrupt

    bakery.set_costs([3], 200)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Basis, "pivot", interrupted)
        bakery.solve()
    result = bakery.solve()
    assert list(result.inner) == ["simplex"]
    assert result.solution.objective == pytest.approx(solve_with_highs(bakery.model).objective)


def test_limits_and_counts_start_afresh():
    model = planted(3, rows=40, columns=60)[0].with_fields(Q=None)
    model = model.with_fields(lower=np.maximum(model.lower, -9), upper=np.minimum(model.upper, 9))
    solver = Solver(model, inner="simplex", max_iter=5)
    results = [solver.solve() for _ in range(60)]
    assert results[0].status == "iteration_limit" and all(result.iterations <= 5 for result in results)
    assert results[-1].pivots == 0 and results[-1].solution.objective == pytest.approx(
        solve_with_highs(model).objective
    )


def test_ranges_and_crossed_bounds_go_to_a_whole_solve(bakery):
    assert bakery.solve(ranging=True).solution.ranges is not None
    for lower, upper in ((2, 1), (np.inf, np.inf)):
        bakery.set_bounds([0], lower, upper)
        assert bakery.solve().certificate.kind == "column_bounds"
    bakery.set_bounds([0], 0, 10)
    assert bakery.solve().pivots == 0


def test_a_quadratic_model_is_edited_too():
    model = planted(5, "dense")[0]
    (solver := Solver(model)).solve()
    solver.add_columns([-1], np.ones((8, 1)), 0, 1)
    solver.delete_columns([0])
    assert solver.model.Q.toarray().tolist() == np.pad(model.Q.toarray(), (0, 1))[1:, 1:].tolist()
    solver.set_row_bounds(range(8), -5, 5)
    assert solver.solve().solution.objective == pytest.approx(solve(solver.model).solution.objective)
