"""Editing a model in a Solver, against fresh solves by HiGHS."""

import copy
import itertools

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from agppa_cli import Solver, StoredSolution, build_model, read_model, solve
from agppa_cli.lp.basis import STATUSES, Statuses
from agppa_cli.lp.building import editing
from agppa_cli.lp.certificates import check_certificate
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
    Q = None if model.Q is None else model.Q.toarray().tolist()
    vectors = (getattr(model, name).tolist() for name in VECTORS)
    return [model.A.toarray().tolist(), model.A.nnz, Q, model.offset, model.maximize, *vectors]


class Edits(RuleBasedStateMachine):
    """The same edits are made to plain arrays. Each step ends with a solve, unless its seed says to go on editing."""

    @initialize(seed=seeds, maximize=st.booleans(), inner=st.sampled_from(["auto", "simplex"]))
    def begin(self, seed, maximize, inner):
        rng, self.maximize, self.results, self.offset = np.random.default_rng(seed), maximize, [], 2.0
        self.A, self.c, self.Q = entries(rng, (5, 7)), entries(rng, 7), np.zeros((7, 7))
        self.columns, self.rows = np.array(limits(rng, 7, 5)), np.array(limits(rng, 5, 9))
        self.names = {"column_names": [f"x{j}" for j in range(7)], "row_names": [f"r{i}" for i in range(5)]}
        self.fresh_names = (f"own {number}" for number in itertools.count())
        self.solver = Solver(self.model(), inner=inner)
        self.compare(rng)

    def model(self):
        bounds = dict(zip(VECTORS[1:], (*self.columns, *self.rows), strict=True))
        return build_model(self.c, self.A, Q=self.Q, offset=self.offset, maximize=self.maximize, **bounds)

    def spelt(self, rng, kind, places):
        """As numbers, or with names for some."""
        names = self.names[kind]
        return places if rng.random() < 0.4 else [names[k] if names[k] and rng.random() < 0.7 else k for k in places]

    def new_names(self, rng, kind, count):
        names = list(itertools.islice(self.fresh_names, count)) if rng.random() < 0.5 else None
        self.names[kind] += names or [None] * count
        return names

    def compare(self, rng, **arguments):
        if rng.random() < 0.2:
            return
        model = self.model()
        result = self.solver.solve(**arguments | ({} if model.Q is None else {"inner": "auto", "tol": 1e-9}))
        edited = self.solver.model
        assert numbers_of(edited) == numbers_of(model)
        for kind, names in self.names.items():
            assert all(name in (None, own) for name, own in zip(names, getattr(edited, kind), strict=True))
            names[:] = getattr(edited, kind)
            assert len(set(names)) == len(names)
        if model.Q is not None:
            return self.compare_quadratic(model, result)
        answer = solve_with_highs(model)
        if answer.status == "optimal":
            assert result.vertex and result.solution.objective == pytest.approx(answer.objective, abs=1e-7)
            assert e2(model, result.solution.x, result.solution.duals) < 1e-9
            self.results.append((result.solution, copy.deepcopy(result.solution)))
        else:
            is_feasible = solve_with_highs(model.with_fields(c=0 * model.c)).status == "optimal"
            assert result.status == ("unbounded" if is_feasible else "infeasible")
            assert check_certificate(model.minimization(), result.certificate).holds

    def compare_quadratic(self, model, result):
        """A point is optimal just if it is so for the linear program whose costs are the gradient there."""
        if result.certificate:
            assert check_certificate(model.minimization(), result.certificate).holds
        else:
            x, duals = result.solution.x, result.solution.duals
            assert result.status == "optimal" and e2(model.with_fields(c=self.c + self.Q @ x), x, duals) < 1e-6
            assert result.solution.objective == pytest.approx(self.c @ x + x @ self.Q @ x / 2 + self.offset)

    @rule(seed=seeds)
    def set_costs(self, seed):
        places = some(rng := np.random.default_rng(seed), self.c.size)
        self.c[places] = entries(rng, places.size)
        self.solver.set_costs(self.spelt(rng, "column_names", places), self.c[places])
        self.compare(rng)

    @rule(seed=seeds, of_rows=st.booleans(), sides=st.sampled_from([("lower", "upper"), ("lower",), ("upper",)]))
    def set_bounds(self, seed, of_rows, sides):
        bounds, kind = (self.rows, "row_names") if of_rows and len(self.A) else (self.columns, "column_names")
        places = some(rng := np.random.default_rng(seed), bounds.shape[1])
        lower, upper = limits(rng, places.size, 6)
        if "lower" in sides:
            bounds[0, places] = lower if "upper" in sides else np.minimum(lower, bounds[1, places])
        if "upper" in sides:
            bounds[1, places] = np.maximum(upper, bounds[0, places])
        edit = self.solver.set_row_bounds if bounds is self.rows else self.solver.set_bounds
        edit(self.spelt(rng, kind, places), **{side: bounds[int(side == "upper"), places] for side in sides})
        self.compare(rng)

    @rule(seed=seeds)
    def knock_out_in_turn(self, seed):
        for j in some(rng := np.random.default_rng(seed), self.c.size):
            before, self.columns[:, j] = self.columns[:, j].copy(), 0
            self.solver.set_bounds(j, 0, 0)
            self.compare(rng)
            self.columns[:, j] = before
            self.solver.set_bounds(j, *before)

    @precondition(lambda self: len(self.A))
    @rule(seed=seeds)
    def set_coefficients(self, seed):
        rows, columns = np.unravel_index(some(rng := np.random.default_rng(seed), self.A.size), self.A.shape)
        self.A[rows, columns] = values = entries(rng, rows.size)
        self.solver.set_coefficients(
            self.spelt(rng, "row_names", rows), self.spelt(rng, "column_names", columns), values
        )
        self.compare(rng)

    @rule(seed=seeds)
    def set_Q(self, seed):
        rng = np.random.default_rng(seed)
        factor = entries(rng, (2, self.c.size)) * (rng.random() < 0.3)
        self.Q = (-1 if self.maximize else 1) * factor.T @ factor
        self.solver.set_Q(in_any_format(rng, self.Q) if factor.any() else None)
        self.compare(rng)

    @rule(seed=seeds, offset=st.integers(-5, 5), turns=st.booleans())
    def set_sense_and_offset(self, seed, offset, turns):
        self.offset, self.maximize = offset, self.maximize != turns
        self.solver.set_offset(offset)
        self.solver.set_sense(self.maximize)
        if turns and self.Q.any():
            self.Q = -self.Q
            self.solver.set_Q(self.Q)
        self.compare(np.random.default_rng(seed))

    @rule(seed=seeds, count=st.integers(0, 3))
    def add_columns(self, seed, count):
        rng = np.random.default_rng(seed)
        c, A, bounds = entries(rng, count), entries(rng, (len(self.A), count)), limits(rng, count, 3)
        self.c, self.A, self.columns = np.append(self.c, c), np.hstack([self.A, A]), np.hstack([self.columns, bounds])
        self.Q = np.pad(self.Q, (0, count))
        self.solver.add_columns(c, in_any_format(rng, A), *bounds, names=self.new_names(rng, "column_names", count))
        self.compare(rng)

    @rule(seed=seeds, count=st.integers(0, 3))
    def add_rows(self, seed, count):
        rng = np.random.default_rng(seed)
        A, bounds = entries(rng, (count, self.c.size)), limits(rng, count, 7)
        self.A, self.rows = np.vstack([self.A, A]), np.hstack([self.rows, bounds])
        self.solver.add_rows(in_any_format(rng, A), *bounds, names=self.new_names(rng, "row_names", count))
        self.compare(rng)

    @precondition(lambda self: self.c.size > 1)
    @rule(seed=seeds)
    def delete_columns(self, seed):
        places = some(rng := np.random.default_rng(seed), self.c.size)[: self.c.size - 1]
        self.c, self.A, self.columns = (np.delete(each, places, -1) for each in (self.c, self.A, self.columns))
        self.Q = np.delete(np.delete(self.Q, places, 0), places, 1)
        self.solver.delete_columns(self.spelt(rng, "column_names", places))
        self.forget_names("column_names", places)
        self.compare(rng)

    @precondition(lambda self: len(self.A))
    @rule(seed=seeds)
    def delete_rows(self, seed):
        places = some(rng := np.random.default_rng(seed), len(self.A))
        self.A, self.rows = np.delete(self.A, places, 0), np.delete(self.rows, places, 1)
        self.solver.delete_rows(self.spelt(rng, "row_names", places))
        self.forget_names("row_names", places)
        self.compare(rng)

    def forget_names(self, kind, places):
        self.names[kind] = [name for place, name in enumerate(self.names[kind]) if place not in places]

    @rule(seed=seeds, kind=st.sampled_from(["solution", "basis", "point"]))
    def start_from(self, seed, kind):
        """The basis is any mix of statuses, so it may be singular or have the wrong size."""
        rng = np.random.default_rng(seed)
        start = entries(rng, self.c.size)
        if kind == "basis" and not self.Q.any():
            basis = Statuses(rng.choice(STATUSES, self.c.size), rng.choice(STATUSES, len(self.A)))
            start = StoredSolution("bas", None, basis=basis)
        elif kind == "solution" and self.results:
            earlier = self.results[rng.integers(len(self.results))][0]
            start = earlier if set(earlier.column_names) & set(self.names["column_names"]) else start
        self.compare(rng, warm_start=start)

    @rule(limit=st.sampled_from([{"time_limit": 0}, {"max_iter": 1}, {"callback": lambda _: True}]))
    def stop_early(self, limit):
        assert self.solver.solve(**limit | ({"inner": "auto"} if self.Q.any() else {})).status != "stalled"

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
    ("delete_rows", ("sand",), "rows holds 'sand', but none"),
    ("delete_rows", ({0, 1},), "rows must"),
    ("delete_columns", (["brioche", 3],), "columns holds 3 more than once"),
    ("set_coefficients", ([0, 1], [0, 1, 2], 1), "columns must"),
    ("set_coefficients", ([0, 0], 1, [1, 2]), r"rows and columns hold the entry \(0, 1\)"),
    ("set_coefficients", ([0, 6], 1, 1), "rows holds 6"),
    ("set_coefficients", ([0, 1], 1, [1, np.inf]), "values must"),
    ("set_Q", (np.eye(4),), "Q must"),
    ("set_Q", (np.tri(5),), "Q must be symmetric"),
    ("set_sense", ("max",), "maximize must"),
    ("set_offset", (np.nan,), "offset must"),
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


def test_new_costs_bounds_columns_and_rows_need_no_new_factor(bakery, monkeypatch):
    monkeypatch.setattr(Basis, "factorise", lambda *_: pytest.fail("factorised"))
    bakery.delete_columns("brioche")  # which is not basic
    bakery.set_costs([2], 70)
    bakery.set_bounds([0], 0, 5)
    bakery.add_columns([90], bakery.model.A[:, [2]], 0, 2)
    bakery.add_rows([[1, 2, 0, 1, 1], [0, 1, 1, 0, 3]], upper=[20, 10])
    result = bakery.solve()
    assert result.pivots and result.solution.objective == pytest.approx(solve_with_highs(bakery.model).objective)


def test_cuts_go_on_past_the_room_of_a_factor():
    """They close in on the point of a ball that is furthest along the costs."""
    c = np.arange(1.0, 9.0)
    solver = Solver(build_model(c, lower=-1, upper=1, maximize=True), inner="simplex")
    for count in range(150):
        x = solver.solve().solution.x
        solver.add_rows(np.tile(x / np.linalg.norm(x), (140 if count == 70 else 1, 1)), upper=1)
    objective = solver.solve().solution.objective
    assert objective == pytest.approx(solve_with_highs(solver.model).objective, rel=1e-6)
    assert objective == pytest.approx(np.linalg.norm(c), rel=1e-2)


@pytest.mark.parametrize("seed", range(4))
def test_undoing_a_change_of_bounds_goes_back_to_the_basis_before_it(seed):
    model = planted(seed, rows=40, columns=60)[0].with_fields(Q=None)
    model = model.with_fields(lower=np.maximum(model.lower, -9), upper=np.minimum(model.upper, 9))
    solver = Solver(model, inner="simplex")
    first, pivots = solver.solve().solution, 0
    for j in np.flatnonzero(first.basis.columns == "basic"):
        solver.set_bounds(j, 100 if j % 3 == 0 else model.upper[j], 100 if j % 3 == 0 else model.upper[j])
        result, answer = solver.solve(), solve_with_highs(solver.model)
        assert result.status == answer.status
        assert result.certificate or result.solution.objective == pytest.approx(answer.objective)
        pivots += result.pivots
        solver.set_bounds(j, model.lower[j], model.upper[j])
        if j % 2:
            back = solver.solve()
            assert (back.pivots, back.solution.x.tolist()) == (0, first.x.tolist())
    assert pivots > 20


def test_many_appends_copy_the_matrix_once(bakery, monkeypatch):
    copies, merge = [], editing.merge_entries
    monkeypatch.setattr(editing, "merge_entries", lambda *arguments: copies.append(1) or merge(*arguments))
    for count in range(50):
        bakery.add_columns([1], np.ones((6 + count, 1)))
        bakery.add_rows(np.ones((1, 6 + count)), upper=1000)
        bakery.set_costs([5 + count], 2)
        bakery.set_coefficients(6 + count, 0, 2)
    assert bakery.solve().status == "optimal" and len(copies) == 1


def test_a_name_is_never_given_out_twice():
    solver = Solver(build_model([1, 1], column_names=["x2", "x1"]))
    solver.delete_columns([0])
    solver.add_columns([1, 1], np.zeros((0, 2)))
    assert list(solver.model.column_names) == ["x1", "x3", "x4"]


def test_a_given_name_is_new_to_the_model_and_is_never_made_up_later(bakery):
    for names, words in ((["brioche"], "has that name already"), (["a", "b"], "1 entries"), ("a", "sequence")):
        with pytest.raises(ValueError, match=f"^names .*{words}"):
            bakery.add_columns([1], np.ones((6, 1)), names=names)
    bakery.delete_columns("brioche")
    bakery.add_columns([1, 1], np.ones((6, 2)), names=["brioche", "x6"])
    bakery.delete_columns("x6")
    bakery.add_columns([1, 1], np.ones((6, 2)))
    assert bakery.model.column_names[4:] == ["brioche", "x7", "x8"]


def test_a_warm_start_replaces_the_kept_basis(bakery):
    first, cost = bakery.solve(), bakery.model.c[3]
    bakery.set_costs("brioche", 200)
    assert bakery.solve().pivots
    bakery.set_costs("brioche", cost)
    with pytest.raises(ValueError, match=r"^warm_start"):
        bakery.solve(warm_start=[1, 2])
    again = bakery.solve(warm_start=first)
    assert (again.pivots, again.solution.objective) == (0, pytest.approx(first.solution.objective))
    with pytest.warns(UserWarning, match="holds no point"):
        assert bakery.solve(warm_start=solve(build_model([-1]))).pivots == 0


@pytest.mark.parametrize(
    ("method", "arguments", "changed"),
    [
        ("set_costs", (0, 1), []),
        ("set_offset", (1,), []),
        ("set_sense", (False,), []),
        ("set_sense", (True,), ["hessian"]),
        ("set_Q", (None,), ["hessian"]),
        ("set_coefficients", (0, 0, 2), ["matrix"]),
        ("add_rows", ([[1, 0]], 0, 1, None), ["matrix"]),
        ("delete_rows", (0,), ["matrix"]),
        ("add_columns", ([1], [[1]], 0, 1, None), ["matrix", "hessian"]),
        ("delete_columns", (0,), ["matrix", "hessian"]),
    ],
)
def test_the_revision_shows_which_matrices_an_edit_has_changed(method, arguments, changed):
    getattr(model := editing.EditableModel(build_model([1, 1], [[1, 1]], Q=np.eye(2))), method)(*arguments)
    model.current()
    assert [name for name, count in model.revision._asdict().items() if count] == changed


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
