"""Files that other programs write, and what other programs read."""

import dataclasses
import gzip
from math import inf

import highspy
import pulp
import pyomo.environ as pyo
import pytest

from agppa_cli.errors import FileError
from agppa_cli.lp.names import Names
from support.model_files import CASES, assert_same, read, read_with_highs, refusal
from support.outside import MODELS, needs_models
from support.random_lp import solvable_model
from support.reference import solve_with_highs, to_highs


@pytest.mark.parametrize("seed", range(6))
def test_files_from_highs(tmp_path, seed):
    model = solvable_model(seed, maximize=seed % 2 == 1)
    highs = to_highs(model)
    for j in range(model.c.size * (seed > 2)):
        highs.passColName(j, f"a_name_that_overflows_its_field[{j}]")
    highs.changeColIntegrality(3, highspy.HighsVarType(seed // 5))
    highs.writeModel(str(tmp_path / "model.mps"))
    assert_same(read((tmp_path / "model.mps").read_bytes())[0], read_with_highs(tmp_path / "model.mps"))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("with_objsense", [False, True])
def test_files_from_pulp(tmp_path, with_objsense):
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    variable = getattr(problem, "add_variable", pulp.LpVariable)
    x, y, z = variable("x", 0, 4), variable("y_with_a_long_name", 0, None, "Integer"), variable("z")
    problem += 3 * x + 5 * y - z
    problem += x + 2 * y <= 9, "labour"
    problem += z - x >= -6, "link"
    problem.writeMPS(str(tmp_path / "model.mps"), with_objsense=with_objsense)
    model, warnings = read((tmp_path / "model.mps").read_bytes())
    assert ("--maximize" in " ".join(warnings)) != with_objsense and "integer" in " ".join(warnings)
    assert (model.lower.tolist(), model.upper.tolist()) == ([0, 0, -inf], [4, inf, inf])
    negated = model.c[0] < 0  # as PuLP 4 writes a maximisation
    assert model.maximize == with_objsense
    assert abs(solve_with_highs(dataclasses.replace(model, maximize=not negated)).objective) == pytest.approx(22.5 + 6)


@pytest.mark.parametrize("labels", [False, True])
def test_files_from_pyomo(tmp_path, labels):
    plan = pyo.ConcreteModel()
    plan.x, plan.free = pyo.Var(bounds=(-2, 4)), pyo.Var()
    plan.count, plan.pick = pyo.Var(domain=pyo.NonNegativeIntegers), pyo.Var(domain=pyo.Binary)
    plan.profit = pyo.Objective(expr=plan.x + 5 * plan.count + 2 * plan.pick - plan.free + 10, sense=pyo.maximize)
    plan.labour = pyo.Constraint(expr=(1, plan.x + 2 * plan.count, 9))
    plan.link = pyo.Constraint(expr=plan.free == plan.pick - 3)
    plan.write(str(tmp_path / "model.mps"), io_options={"symbolic_solver_labels": labels})
    model, (warning,) = read((tmp_path / "model.mps").read_bytes())
    assert "integer" in warning and model.maximize and 1e20 not in model.upper
    assert solve_with_highs(model).objective == pytest.approx(-2 + 27.5 + 2 + 2 + 10)


@needs_models
def test_netlib_reads_as_in_highs(tmp_path):
    paths = sorted((MODELS / "netlib").glob("*.mps.gz"))
    assert paths
    for path in paths:
        (tmp_path / "model.mps").write_bytes(gzip.decompress(path.read_bytes()))
        model, warnings = read(path.read_bytes())
        assert not warnings
        assert_same(model, read_with_highs(tmp_path / "model.mps"))


@needs_models
@pytest.mark.parametrize("name", ["afiro", "adlittle", "kb2", "recipe", "sc205", "share2b", "bore3d", "capri"])
def test_pysmps_agrees_on_netlib(name):
    content = (MODELS / "netlib" / f"{name}.mps.gz").read_bytes()
    assert_same(read(content, reader="pysmps")[0], read(content)[0])


def test_pysmps_gives_the_same_model_or_a_refusal():
    agreed = 0
    for path in CASES.glob("*.mps"):
        try:
            model, warnings = read(path.read_bytes(), reader="pysmps")
        except FileError:
            continue
        expected, expected_warnings = read(path.read_bytes())
        assert_same(model, expected)
        assert len(warnings) == len(expected_warnings)
        agreed += 1
    assert agreed >= 10


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ranges", "pysmps"),
        ("bound-types", "misread the bounds of column"),
        ("objsense-next-line", "pysmps"),
        ("objsense-above-name", "ignores OBJSENSE"),
        ("several-n-rows", "pysmps"),
        ("quadratic", "would drop the quadratic part"),
    ],
)
def test_pysmps_is_refused_what_it_would_misread(name, words):
    assert words in refusal((CASES / f"{name}.mps").read_bytes(), reader="pysmps")


def test_pysmps_takes_the_callers_sense():
    content = (CASES / "objsense-above-name.mps").read_bytes()
    assert_same(read(content, reader="pysmps", maximize=True)[0], read(content)[0])


def test_pysmps_is_refused_large_files():
    columns = "".join(f" {name} c 1\n" for name in Names.numbered("x", 5000))
    assert "too large for pysmps" in refusal(f"NAME a\nROWS\n N c\nCOLUMNS\n{columns}ENDATA\n", reader="pysmps")
    assert "too large for pysmps" in refusal("*\n" * 3_000_000, reader="pysmps")
