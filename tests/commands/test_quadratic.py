"""The commands on quadratic programs."""

import json
from pathlib import Path

import numpy as np
import pytest

from agppa_cli import read_model, solve
from support.command import run_agppa

CASES = Path(__file__).parents[1] / "data" / "qp"


def test_solve_check_info_and_convert(tmp_path):
    model = tmp_path / "model.qps"
    assert run_agppa("convert", CASES / "linopy.lp", model).returncode == 0
    run = run_agppa("solve", model, "-o", answer := tmp_path / "x.json")
    solution = json.loads(answer.read_text())
    assert "exact on the bounds" in run.stderr and (solution["exact"], solution["vertex"]) == (True, False)
    assert solution["objective"] == pytest.approx(-11.5) and run_agppa("check", model, answer).returncode == 0
    solution["columns"]["values"][0] -= 0.01
    answer.write_text(json.dumps(solution))
    assert run_agppa("check", model, answer).returncode == 3
    report = json.loads(run_agppa("info", model, "--json").stdout)
    assert (report["quadratic_nonzeros"], report["convex"], report["ranges"]["quadratic"]["largest"]) == (7, True, 4)
    assert "objective is quadratic" in run_agppa("solve", model, "--format", "report").stdout


def test_a_stationary_point_of_a_model_that_is_not_convex_does_not_pass(tmp_path):
    model = CASES / "nonconvex-positive-diagonal.lp"
    (tmp_path / "x.txt").write_text("x\t0\ny\t0\n")
    run = run_agppa("check", model, tmp_path / "x.txt")
    assert run.returncode == 1 and "not convex" in run.stderr
    assert "NOT convex" in run_agppa("info", model).stdout


def test_a_basis_is_refused_and_nothing_is_written(tmp_path):
    run = run_agppa("solve", CASES / "yard.lp", "-o", tmp_path / "x.bas", "--quiet")
    assert (run.returncode, len(run.stderr.splitlines()), list(tmp_path.iterdir())) == (1, 1, [])
    assert "yard.lp: the objective is quadratic" in run.stderr


def test_a_batch_goes_on_past_a_model_that_is_not_convex(tmp_path):
    run_agppa("batch", CASES / "nonconvex-max.lp", CASES / "yard.lp", "--out", tmp_path, "-j", 1)
    refused, solved = map(json.loads, (tmp_path / "summary.jsonl").read_text().splitlines())
    assert "not convex" in refused["message"] and solved["objective"] == pytest.approx(-4)


def test_a_lasso_on_orthogonal_features_shrinks_each_target(tmp_path):
    (tmp_path / "data").write_text("4.0 1:1\n-2.5 2:1\n0.5 3:1\n")
    run_agppa("generate", "lasso", "--data", tmp_path / "data", "--penalty", 0.25, "-o", tmp_path / "lasso.qps")
    x = solve(read_model(tmp_path / "lasso.qps")).solution.x
    assert x[:3] - x[3:6] == pytest.approx([3, -1.5, 0], abs=1e-9)


def test_a_random_lasso_repeats_and_has_a_sparse_solution(tmp_path):
    first, second = (run_agppa("generate", "lasso", "--samples", 100, "--features", 400).stdout for _ in range(2))
    (tmp_path / "lasso.qps").write_text(first)
    assert first == second and 0 < np.count_nonzero(solve(read_model(tmp_path / "lasso.qps")).solution.x[:800]) <= 100
