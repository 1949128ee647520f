import itertools
import os
import runpy
import subprocess
import sys
from pathlib import Path

import highspy
import numpy as np
import pytest

from agppa_cli import build_model, read_model, solve
from support.command import PATIENCE, environment
from support.reference import solve_with_highs
from support.results import EXAMPLES


def run_script(name, monkeypatch):
    monkeypatch.setattr(sys, "argv", [name])
    return runpy.run_path(str(EXAMPLES / name))


@pytest.mark.parametrize("path", sorted([*EXAMPLES.glob("*.mps"), *EXAMPLES.glob("*.lp")]), ids=lambda path: path.stem)
def test_the_models_end_as_they_do_in_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    result = solve(read_model(path, on_warning=pytest.fail))
    assert result.status == highs.modelStatusToString(highs.getModelStatus()).lower()
    if result.solution:
        assert result.solution.objective == pytest.approx(highs.getObjectiveValue(), rel=1e-4)


def test_transport(monkeypatch, capsys):
    script = run_script("transport.py", monkeypatch)
    assert f"tomorrow: optimal, {solve_with_highs(script['with_roadworks']).objective:.1f}" in capsys.readouterr().out


def test_shadow_prices(monkeypatch, capsys):
    run_script("shadow_prices.py", monkeypatch)
    assert capsys.readouterr().out.splitlines() == [
        "objective 1196.33",
        "one more unit of butter changes it by +18.67",
        "one more unit of oven_hours changes it by +61.33",
    ]


def test_cutting_stock_needs_as_many_rolls_as_with_all_patterns(monkeypatch):
    script = run_script("cutting_stock.py", monkeypatch)
    counts = itertools.product(*(range(most + 1) for most in script["ROLL"] // script["WIDTHS"]))
    patterns = np.array([each for each in counts if script["WIDTHS"] @ each <= script["ROLL"]]).T
    whole = build_model(np.ones(patterns.shape[1]), patterns, row_lower=script["ORDERS"])
    assert script["solution"].objective == pytest.approx(solve_with_highs(whole).objective)


def test_flux_variability(monkeypatch):
    script = run_script("flux_variability.py", monkeypatch)
    held = script["solver"].model
    assert held.row_lower[-1] == pytest.approx(0.9 * solve_with_highs(script["model"]).objective)
    for unit, ends in zip(np.eye(held.c.size), script["ranges"].values(), strict=True):
        expected = [solve_with_highs(held.with_fields(c=unit, maximize=sense)).objective for sense in (False, True)]
        assert ends == pytest.approx(expected)


def test_pipeline():
    variables = environment(PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    run = subprocess.run([EXAMPLES / "pipeline.sh"], env=variables, capture_output=True, text=True, timeout=PATIENCE)
    assert run.returncode == 0, run.stderr
    assert sum(float(line.split()[0]) for line in run.stdout.splitlines() if " kg " in line) == pytest.approx(100, 1e-3)
    assert "passed: optimal" in run.stdout
    assert run.stdout.endswith("The rota cannot be filled.\n")
