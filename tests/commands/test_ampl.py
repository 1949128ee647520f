"""The AMPL solver protocol, through real Pyomo and by hand."""

import os
import sysconfig

import pyomo.environ as pyo
import pytest

from agppa_cli import __version__
from support.command import run_agppa
from support.nl_files import SMALL_NL

senses = pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])


@pytest.fixture(scope="module")
def agppa():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
        yield pyo.SolverFactory("asl:agppa")


@pytest.fixture
def stub(tmp_path):
    (tmp_path / "small.nl").write_text(SMALL_NL)
    return tmp_path / "small"


def shop(sense):
    """At most 27 is earned, at (6, 1). An hour is worth 2, and a place for a chair 1."""
    model = pyo.ConcreteModel()
    model.chairs, model.tables = pyo.Var(domain=pyo.NonNegativeReals), pyo.Var(bounds=(-1, None))
    model.income = pyo.Expression(expr=3 * model.chairs + 4 * model.tables + 5)
    model.goal = pyo.Objective(expr=-int(sense) * model.income, sense=sense)
    model.hours = pyo.Constraint(expr=model.chairs + 2 * model.tables + 1 <= 9)
    model.places = pyo.Constraint(expr=(1, model.chairs, 6))
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    return model


@senses
def test_pyomo_gets_values_and_duals(agppa, sense):
    model, sign = shop(sense), -int(sense)
    assert pyo.check_optimal_termination(agppa.solve(model, options={"tol": 1e-9}))
    assert (model.chairs.value, model.tables.value, model.goal()) == pytest.approx((6, 1, 27 * sign))
    assert (model.dual[model.hours], model.dual[model.places]) == pytest.approx((2 * sign, sign))


@senses
@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_pyomo_learns_of_a_model_without_an_optimum(agppa, sense, status):
    model = shop(sense)
    if status == "infeasible":
        model.demand = pyo.Constraint(expr=model.chairs + model.tables >= 20)
    else:
        model.hours.deactivate()
    assert agppa.solve(model, load_solutions=False).solver.termination_condition == status


def test_pyomo_is_warned_of_a_relaxation(agppa):
    model = shop(pyo.maximize)
    model.tables.domain = pyo.Integers
    solver = agppa.solve(model).solver
    assert (solver.status, solver.termination_condition) == ("warning", "optimal") and "relaxation" in solver.message
    assert ".".join(map(str, agppa.version()[:3])) == __version__


def test_the_sol_file(stub):
    run = run_agppa(stub, "-AMPL", "tol=1e-9", "gamma=1.2", env={"agppa_options": "tol 0.5 quiet = 1 wantsol=1"})
    message, blank, *words = stub.with_suffix(".sol").read_text().splitlines()
    assert (run.returncode, run.stdout, run.stderr, blank) == (0, message + "\n", "", "")
    assert words[:9] == ["Options", "3", "1", "1", "0", "2", "2", "2", "2"] and words[13:16] == [
        "objno 0 0",
        "suffix 4 2 3 0 0",
        "rc",
    ]
    assert list(map(float, words[9:13])) == pytest.approx([2, 1, 2.5, 1.5])


def test_a_limit_from_the_variable_still_exits_with_0(stub):
    run = run_agppa(f"{stub}.nl", "-AMPL", env={"agppa_options": "max_iter=0 presolve=0 memory_limit=4G"})
    assert run.returncode == 0 and "\nobjno 0 401\n" in stub.with_suffix(".sol").read_text()


@pytest.mark.parametrize(
    ("text", "settings", "code", "cause"),
    [
        (SMALL_NL, ["TimeLimit=soon"], 2, "invalid value for time_limit"),
        (SMALL_NL, ["tol=-1"], 2, "invalid value for tol"),
        (SMALL_NL, ["max_iter=1.5"], 2, "invalid value for max_iter"),
        (SMALL_NL, ["objno=2"], 2, "first objective"),
        (SMALL_NL, ["tol"], 2, "KEY=VALUE"),
        (SMALL_NL.replace("n2\n", "o41\nv0\n"), [], 1, "nonlinear"),
        ("min x\nend\n", [], 1, "not a .nl file"),
    ],
    ids=range(7),
)
def test_a_refusal_writes_no_answer(stub, text, settings, code, cause):
    stub.with_suffix(".nl").write_text(text)
    run = run_agppa(stub, "-AMPL", *settings)
    assert run.returncode == code and cause in run.stderr and not stub.with_suffix(".sol").exists()


def test_options_as_jump_passes_them(stub):
    run = run_agppa(
        stub,
        "-AMPL",
        'inner="pdhg"',
        "vertex='off'",
        "max_iter=1.0e5",
        "seed=3.0",
        "objno=1",
        'tol="1e-3"',
        "presolve=false",
    )
    assert run.returncode == 0 and " pdhg\n" in run.stderr and ": optimal;" in run.stdout


@senses
def test_pyomo_gets_reduced_costs_and_the_duals_of_bounds(agppa, sense):
    """With at most 2 chairs and a stool that loses 1, a chair more would earn 1."""
    model, sign = shop(sense), -int(sense)
    model.stools = pyo.Var(bounds=(0, 5))
    model.income.expr -= model.stools
    model.chairs.setub(2)
    for name in ("rc", "ipopt_zL_out", "ipopt_zU_out"):
        model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    agppa.solve(model)
    for suffix, expected in ((model.rc, (1, 0, -1)), (model.ipopt_zL_out, (0, 0, -1)), (model.ipopt_zU_out, (1, 0, 0))):
        assert [sign * suffix[each] for each in (model.chairs, model.tables, model.stools)] == pytest.approx(expected)


def test_messages_use_pyomo_s_names(agppa):
    model = shop(pyo.maximize)
    model.demand = pyo.Constraint(expr=model.chairs + model.tables >= 20)
    message = agppa.solve(model, load_solutions=False, symbolic_solver_labels=True).solver.message
    assert "demand" in message and "hours" in message


def test_names_that_do_not_fit_are_left_out_with_a_warning(stub):
    stub.with_suffix(".col").write_text("only one\n")
    run = run_agppa(stub, "-AMPL")
    assert run.returncode == 0 and "small.col are not used" in run.stderr


def test_a_relaxation_is_named_in_the_first_line_and_on_stderr_even_if_quiet(tmp_path):
    model = shop(pyo.maximize)
    model.tables.domain = pyo.Integers
    model.write(str(tmp_path / "shop.nl"))
    run = run_agppa(tmp_path / "shop.nl", "-AMPL", "quiet=1")
    first, *rest = (tmp_path / "shop.sol").read_text().splitlines()
    assert "integrality was ignored" in first and "objno 0 100" in rest and "relaxation" in run.stderr


def test_pyomo_solves_a_quadratic_objective(agppa):
    """The nearest point to (6, 6) lies on the row of hours, at (4, 2)."""
    model = shop(pyo.minimize)
    model.goal.set_value((model.chairs - 6) ** 2 + (model.tables - 6) ** 2)
    assert pyo.check_optimal_termination(agppa.solve(model))
    assert (model.chairs.value, model.tables.value, model.dual[model.hours]) == pytest.approx((4, 2, -4))


def test_options_of_other_solvers_are_translated_or_get_a_warning(stub):
    run = run_agppa(
        stub,
        "-AMPL",
        "solver=pdlp",
        "TimeLimit=60",
        "run_crossover=off",
        "presolve=off",
        "outlev=1",
        "mipgap=0.1",
        "cuts=2",
    )
    assert run.returncode == 0 and " pdhg\n" in run.stderr
    for text in (run.stderr, stub.with_suffix(".sol").read_text()):
        assert "mipgap is ignored; agppa's nearest option is tol" in text and "cuts is ignored" in text
