"""A model with integer columns is solved as its relaxation, and every file with room for it says so."""

import json

import highspy
import numpy as np
import pytest

from agppa_cli import Solver, read_model, read_solution, solve, write_model, write_solution
from support.command import run_agppa
from support.nl_files import SMALL_NL

KNAPSACK = "Maximize\n 5 a + 4 b + z\nSubject To\n cap: 6 a + 6 b + 6 z <= 11\nBinary\n a b\nEnd\n"


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "knapsack.lp").write_text(KNAPSACK)
    return read_model("knapsack.lp", on_warning=lambda _: None)


@pytest.mark.parametrize("format", ["sol", "highs", "bas", "report", "brief"])
def test_a_comment_says_so_and_the_file_still_reads(model, format, tmp_path):
    result = solve(model)
    write_solution("x", model, result, format=format)
    assert "the relaxation" in (tmp_path / "x").read_text()
    if format not in ("report", "brief"):
        assert solve(model, warm_start=read_solution("x", model)).solution.x == pytest.approx([1, 5 / 6, 0])


def test_highs_reads_the_files_with_the_comment(model):
    write_solution("x.highs", model, solve(model))
    highs = highspy.Highs()
    highs.silent()
    highs.readModel("knapsack.lp")
    assert highs.readSolution("x.highs", 0) == highspy.HighsStatus.kOk
    assert highs.getSolution().col_value == pytest.approx([1, 5 / 6, 0])


@pytest.mark.parametrize("name", ["relaxed.mps", "relaxed.lp"])
def test_a_converted_model_says_so(model, name, tmp_path):
    write_model(name, model, on_warning=lambda _: None)
    assert "This is the relaxation" in (tmp_path / name).read_text()
    assert solve(read_model(name)).solution.objective == pytest.approx(5 + 10 / 3)


def test_the_command_its_documents_and_its_check_say_so(model, tmp_path):
    run = run_agppa("solve", "knapsack.lp", "-o", "x.json", "--log", "log")
    assert run.returncode == 0 and "model      the relaxation" in run.stderr
    assert json.loads((tmp_path / "x.json").read_text())["relaxation"]
    assert json.loads((tmp_path / "log").read_text().splitlines()[0])["relaxation"]
    write_solution("x.npz", model, solve(model))
    assert np.load("x.npz")["relaxation"]
    check = run_agppa("check", "knapsack.lp", "x.json", "--json")
    assert check.returncode == 0 and "integrality does not hold: the integer column b is 0.8333" in check.stderr
    assert json.loads(check.stdout)["integrality"]["fractional"] == 1


def test_check_does_not_object_to_whole_numbers(model, tmp_path):
    (tmp_path / "x.txt").write_text("a 1\nb 0\nz 0.5\n")
    check = run_agppa("check", "knapsack.lp", "x.txt")
    assert check.returncode == 0 and "integrality" not in check.stderr


def test_a_solver_keeps_track_of_the_integer_columns(model):
    solver = Solver(model)
    solver.add_columns([1], [[1]])
    solver.delete_columns([0])
    assert solver.model.integers.tolist() == [True, False, False]
    solver.delete_columns([0])
    assert not solver.model.is_relaxation


@pytest.mark.parametrize(
    ("nonlinear", "discrete", "integers"),
    [("0 0 0", "0 1 0 0 0", [False, True]), ("0 1 0", "0 0 0 0 1", [True, False]), ("0 1 0", "1 0 0 0 1", [True] * 2)],
)
def test_the_header_of_an_nl_file_tells_which_columns_they_are(nonlinear, discrete, integers, tmp_path):
    lines = SMALL_NL.split("\n")
    lines[4], lines[6] = nonlinear, discrete
    (tmp_path / "m.nl").write_text("\n".join(lines))
    assert read_model(tmp_path / "m.nl", on_warning=lambda _: None).integers.tolist() == integers
