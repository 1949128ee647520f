import dataclasses
import json

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import read_model
from agppa_cli.commands.check import command
from agppa_cli.formats.format_names import EXTENSIONS
from agppa_cli.lp.accuracy.verification import verify_point
from agppa_cli.lp.certificates import Certificate
from agppa_cli.lp.model import Point
from agppa_cli.lp.residuals import project
from support.command import run_agppa
from support.random_lp import make_model, solvable_model
from support.reference import e2, solve_with_highs
from support.results import POINT_FORMATS, SAMPLES, result_at, result_without_point, sample_model, written

MODEL = (SAMPLES / "sample.mps").read_text()
INFEASIBLE = MODEL.replace("rhs  need    1", "rhs  need    5")
UNBOUNDED = MODEL.replace(" L  cap", " G  cap")


@pytest.fixture
def check(tmp_path):
    def check(solution, *flags, model=MODEL):
        (tmp_path / "model").write_text(model)
        (tmp_path / "solution").write_bytes(solution)
        files = [str(tmp_path / "model"), str(tmp_path / "solution")]
        return CliRunner().invoke(command, [*files, *flags], catch_exceptions=False)

    return check


def point(x, duals, format="json"):
    return written(format, sample_model(), result_at(sample_model(), x, duals))


def proof(status, kind, vector):
    return written("json", sample_model(), result_without_point(status, Certificate(kind, np.array(vector, float))))


@pytest.mark.parametrize("format", POINT_FORMATS)
def test_the_optimum_passes_in_every_format(check, format):
    run = check((SAMPLES / f"v1{EXTENSIONS[format]}").read_bytes(), "--tol", "1e-14")
    assert run.exit_code == 0
    assert ("optimality is not checked" if format in ("text", "values", "sol") else "passed: optimal") in run.stdout


@pytest.mark.parametrize(
    ("solution", "failures", "words"),
    [
        (b"x 4\ny 0.5\nz 0\n", ["primal"], "cap: activity is 0.5 above 4"),
        (b"x 3\ny 3\nz -2\n", ["primal", "bounds"], "z: value is 2 below 0"),
        (b"x -1\ny 1\nz 0\n", ["bounds"], "x: value is 1 below 0"),
        (b"=obj= -1\nx 3\ny 1\n", ["objective"], "0, stated -1"),
        (b"x 1e308\ny 1e308\nz 0\n", ["primal", "objective"], "FAILED"),
        (point([0, 1, 0], [-3, 2]), ["gap"], "FAILED: gap"),
        (point([3, 1, 0], [-2.5, 0]), ["dual"], "x: reduced cost is 0.5 below 0"),
        (point([3, 1, 0], [-3, -2]), ["signs", "gap"], "need: dual is 2 below 0"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_each_fault_is_found_and_named(check, solution, failures, words):
    run = check(solution)
    assert run.exit_code == 3
    assert words in run.stdout
    report = json.loads(check(solution, "--json").stdout, parse_constant=pytest.fail)
    assert (report["passed"], report["failures"]) == (False, failures)


def test_the_tolerance_decides(check):
    assert [check(b"x 3.001\ny 1\nz 0\n", "--tol", tol).exit_code for tol in ("1e-3", "1e-4", "nan")] == [0, 3, 2]


def test_the_other_sense_is_pointed_out(check, capfd):
    run = check(point([3, 1, 0], [-3, 2]), "--maximize")
    assert run.exit_code == 3
    assert "add --minimize" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("model", "solution", "code", "words"),
    [
        (INFEASIBLE, proof("infeasible", "farkas", [-1, 1]), 0, "the model is infeasible"),
        (MODEL, proof("infeasible", "farkas", [-1, 1]), 3, "not contradictory"),
        (MODEL, proof("infeasible", "column_bounds", [1, 0, 0]), 3, "do not contradict"),
        (UNBOUNDED, proof("unbounded", "ray", [1, 0, 0]), 0, "unbounded, unless it is infeasible"),
        (UNBOUNDED, proof("infeasible", "ray", [1, 0, 0]), 3, "not of infeasible"),
        (MODEL, proof("unbounded", "ray", [1, 0, 0]), 3, "FAILED: certificate"),
    ],
    ids=range(6),
)
def test_certificates(check, model, solution, code, words):
    run = check(solution, model=model)
    assert run.exit_code == code
    assert words in run.stdout


def test_text_from_the_files_is_escaped(check):
    run = check(b"# Status = \x1b[2J\nx 4\ny 1\nz 0\n", model=MODEL.replace("cap", "c\u202ep"))
    assert "c\\u202ep: activity" in run.stdout
    assert run.stdout.replace("\n", "").isprintable()


def test_a_file_fault_is_one_line_and_exit_1():
    run = run_agppa("check", SAMPLES / "sample.mps", "-", input="x 3\nw 1\n")
    assert (run.returncode, run.stdout) == (1, "")
    assert run.stderr == "error: standard input, line 2: the model has no column 'w'\n"


@settings(max_examples=30)
@given(st.integers(0, 1000), st.booleans())
def test_e2_is_that_of_the_reference(seed, maximize):
    model, rng = solvable_model(seed, maximize=maximize), np.random.default_rng(seed)
    x, y = project(model.minimization(), Point(rng.normal(size=30), rng.normal(size=20)))
    assert verify_point(model, x, model.sense * y, None).e2 == pytest.approx(e2(model, x, model.sense * y))
    answer = solve_with_highs(model)
    assert verify_point(model, answer.x, answer.y, answer.objective).failures(1e-7) == []


def test_faults_that_the_projection_hides():
    model = make_model([[1e9, 1]], [0, 0], [0], [1e3], [0, 0], [np.inf] * 2)
    assert verify_point(model, np.array([-1e-7, 0]), np.zeros(1), None).failures(1e-5) == ["primal"]
    loose = dataclasses.replace(model, row_lower=np.array([-1e12]))
    assert verify_point(loose, np.array([0, -0.1]), np.zeros(1), None).failures(1e-5) == ["bounds"]
    free_row = dataclasses.replace(model, row_lower=np.array([-np.inf]))
    assert verify_point(free_row, np.zeros(2), np.ones(1), None).failures(1e-5) == ["signs"]


@pytest.mark.parametrize(("lower", "upper"), [(2, 1), (np.inf, np.inf), (-np.inf, -np.inf)])
def test_no_point_passes_contradictory_bounds(lower, upper):
    for x in np.array([[0.0], [1.0], [2.0]]):
        assert "bounds" in verify_point(make_model([[1]], [0], [0], [9], [lower], [upper]), x, None, None).failures(
            1e-5
        )
        assert "primal" in verify_point(make_model([[1]], [0], [lower], [upper], [0], [9]), x, None, None).failures(
            1e-5
        )


HARD = SAMPLES.parent / "hard"


@pytest.mark.parametrize(
    ("name", "x", "duals", "failure", "words"),
    [
        ("conflict-beside-revenue", [5.25, 5.25, 1e5], [0, 1, 1], "row", "the worst row, cap"),
        ("tiny-rows", 0, 0, "row", "the worst row"),
        ("tiny-costs", 0, 0, "worth", "over the objective: above"),
    ],
)
def test_a_point_that_meets_only_e2_fails(check, name, x, duals, failure, words):
    path = HARD / f"{name}.mps"
    model = read_model(path)
    rows, columns = model.A.shape
    solution = written("json", model, result_at(model, np.zeros(columns) + x, np.zeros(rows) + duals))
    report = json.loads(check(solution, "--json", model=path.read_text()).stdout)
    assert report["e2"] <= 1e-5 and failure in report["failures"]
    run = check(solution, model=path.read_text())
    assert run.exit_code == 3 and words in run.stdout
