"""Written models, as agppa, HiGHS and glpsol read them back."""

import dataclasses
import gzip
import shutil
import string
import subprocess
from math import inf

import numpy as np
import pytest

from agppa_cli import FileError, build_model, read_model, write_model
from agppa_cli.formats.printing import pieces
from support.model_files import assert_same, facts, read_with_highs
from support.random_lp import solvable_model
from support.reference import solve_with_highs

formats = pytest.mark.parametrize("format", ["mps", "lp"])
needs_glpsol = pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
AWKWARD_NAMES = [name for mark in string.punctuation for name in (f"{mark}a", f"a{mark}b")]
AWKWARD_NAMES += ["é", "e", "1a", "_1a", "inf", "NaN", "free", "min", "st", "end", "bounds", "gen", "bin", "semi"]
AWKWARD_NAMES += ["sos", "subject", "to", "lazy", "constraints", "NAME", "RHS", "ROWS", "ENDATA", "OBJSENSE"]
AWKWARD_NAMES += ["QSECTION", "'MARKER'", "obj", "rhs", "rng", "bnd", "constant", "a_b_2", "a_b_upper"]
AWKWARD_NAMES += ["a b", "a\tb", "a\rb", "a\xa0b", "x" * 255, "x" * 256, "x" * 257, "é" * 200]


def written(tmp_path, model, format, **settings):
    path, warnings = tmp_path / f"model.{format}", []
    write_model(path, model, on_warning=warnings.append, **settings)
    return path, " ".join(warnings)


def glpsol_optimum(path):
    flag = {".lp": "--lp", ".mps": "--freemps"}[path.suffix]
    run = subprocess.run(["glpsol", flag, path, "--write", path.with_suffix(".out")], capture_output=True)
    assert run.returncode == 0, run.stdout
    (line,) = (line for line in path.with_suffix(".out").read_text().splitlines() if line.startswith("s "))
    assert line.split()[4:6] == ["f", "f"]
    return float(line.split()[6])


def one_sided(model):
    """With nothing that a format would have to change."""
    lower = np.where(np.isinf(model.row_lower) & np.isinf(model.row_upper), -99, model.row_lower)
    upper = np.where(np.isfinite(lower) & (lower < model.row_upper), inf, model.row_upper)
    return dataclasses.replace(model, row_lower=lower, row_upper=upper, offset=0.0, name="plan")


def awkward_model():
    model = solvable_model(5, len(AWKWARD_NAMES), len(AWKWARD_NAMES), 0.05)
    A = np.sign(model.A.toarray())  # a coefficient of 1 is not written in LP format
    limits = {"row_lower": -1, "row_upper": 2, "lower": -3, "upper": 4}
    return build_model(np.sign(model.c), A, **limits, offset=2, row_names=AWKWARD_NAMES, column_names=AWKWARD_NAMES)


MODELS = {
    "random": solvable_model(1),
    "awkward names": awkward_model(),
    "no rows": build_model([1, -1], upper=2, offset=-1),
    "no objective": build_model([0, 0, 0], [[1, 1, 0], [0, 0, 0]], row_lower=[1, -2], lower=[-inf, 0, 0]),
}


@formats
@pytest.mark.parametrize("seed", range(4))
def test_a_model_that_fits_comes_back_bit_for_bit(tmp_path, monkeypatch, format, seed):
    monkeypatch.setattr(pieces, "ITEMS_AT_ONCE", 7)
    model = one_sided(solvable_model(seed, density=0.1, maximize=seed % 2 == 1))
    path, warnings = written(tmp_path, model, format)
    assert facts(read_model(path)) == facts(model)
    assert_same(read_with_highs(path), model)
    assert "OBJSENSE" in warnings if format == "mps" and model.maximize else not warnings


@formats
@pytest.mark.parametrize("name", MODELS)
def test_highs_reads_what_agppa_reads_and_finds_the_same_optimum(tmp_path, format, name):
    path, _ = written(tmp_path, MODELS[name], format)
    back = read_model(path, on_warning=pytest.fail)
    assert_same(read_with_highs(path), back)
    assert solve_with_highs(back).objective == pytest.approx(solve_with_highs(MODELS[name]).objective)


@needs_glpsol
@formats
@pytest.mark.parametrize("name", MODELS)
def test_glpsol_finds_the_same_optimum(tmp_path, format, name):
    model = MODELS[name]
    if format == "lp":
        model = dataclasses.replace(model, c=-model.c, maximize=True)
    assert glpsol_optimum(written(tmp_path, model, format)[0]) == pytest.approx(solve_with_highs(model).objective)


@formats
def test_only_names_that_do_not_fit_change(tmp_path, format):
    model = build_model([1] * 5, np.ones((1, 5)), row_lower=1, column_names=["a b", "a_b", "$x[1]", "a  b", "a\tb"])
    path, warnings = written(tmp_path, model, format)
    third = "_$x[1]" if format == "mps" else "$x(1)"
    assert list(read_model(path).column_names) == ["a_b_2", "a_b", third, "a__b", "a_b_3"]
    assert "'a b' becomes 'a_b_2'" in warnings and "(4 cases)" in warnings


@formats
def test_the_constant_as_a_column_or_as_it_is(tmp_path, format):
    model = build_model([1], [[1]], row_lower=1, offset=-2.5, column_names=["constant"])
    path, warnings = written(tmp_path, model, format)
    back = read_model(path)
    assert (back.c[1], back.lower[1], back.upper[1], back.offset) == (-2.5, 1, 1, 0) and "'constant_2'" in warnings
    path, warnings = written(tmp_path, model, format, constant_column=False)
    assert_same(read_with_highs(path), model)
    assert read_model(path).offset == -2.5 and "GLPK" in warnings


@formats
def test_ranges_and_limits_that_cross(tmp_path, format):
    limits = {"row_lower": [-1e19, 3], "row_upper": [0.1, 2], "lower": [0, inf, -inf], "upper": [-1, inf, -inf]}
    path, warnings = written(tmp_path, build_model([1, 1, 1], np.eye(2, 3), **limits), format)
    back = facts(read_model(path, on_warning=pytest.fail))
    first = [(-1e19, 0.1)] if format == "mps" else [(-1e19, inf), (-inf, 0.1)]
    assert back["sides"] == [*first, (3, inf), (-inf, 2)] and back["bounds"] == [(0, -1), (inf, inf), (-inf, -inf)]
    assert back["rows"][-2:] == ["r1", "r1_upper"] and "a row of its own" in warnings


@formats
def test_a_model_without_columns(tmp_path, format):
    path, _ = written(tmp_path, build_model([], np.zeros((1, 0)), row_lower=1), format)
    assert facts(read_model(path))["sides"] == [(1, inf)] and read_model(path).A.nnz == 0


def test_the_ending_picks_the_format_and_the_compression(tmp_path):
    model = one_sided(solvable_model(0))
    write_model(tmp_path / "a.LP.gz", model)
    write_model(tmp_path / "a.txt", model, format="lp")
    assert gzip.decompress((tmp_path / "a.LP.gz").read_bytes()) == (tmp_path / "a.txt").read_bytes()
    with pytest.warns(UserWarning, match="constant"):
        write_model(tmp_path / "a.mps", solvable_model(0))


@pytest.mark.parametrize(("name", "cost", "cause"), [("a.txt", 1, "which format"), ("a.lp", 1e20, "reads as infinite")])
def test_a_refusal_writes_nothing(tmp_path, name, cost, cause):
    with pytest.raises(FileError, match=cause):
        write_model(tmp_path / name, build_model([cost]))
    assert not list(tmp_path.iterdir())


def test_lp_names_that_some_solver_misreads_are_changed(tmp_path):
    """As CPLEX, Gurobi, Xpress and SCIP read them. A row may be e1, as it follows no coefficient."""
    misread = ["e", "E9", "e1x", "ee", "end", "St", "s.t.", "subject", "max", "bins", "int", "a/b", "a|b", "(a)"]
    safe = ["eggs", "e_1", "ending", "maxi", "inflow", "free", "a(b)"]
    names, count = misread + safe, len(misread + safe)
    model = build_model(np.ones(count), np.eye(count), row_lower=1, row_names=names, column_names=names)
    write_model(tmp_path / "a.lp", model, on_warning=lambda _: None)
    written = read_model(tmp_path / "a.lp")
    assert [name for name in names if name in written.column_names] == safe
    assert [name for name in names if name in written.row_names] == ["e", "E9", "e1x", "ee", "max", *safe]
