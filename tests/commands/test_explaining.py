"""What agppa solve says and writes about a model without an optimum."""

import json
import re
from pathlib import Path

import pytest

from agppa_cli import build_model, read_model, write_model
from support.command import run_agppa
from support.reference import solve_with_highs
from support.results import SAMPLES

pytestmark = pytest.mark.usefixtures("small")
HARD = SAMPLES.parent / "hard"
CONFLICT = HARD / "conflict-beside-revenue.mps"


def test_the_summary_shows_a_small_conflict_with_its_bounds(small):
    small.write_text(small.read_text().replace("rhs need 1", "rhs need 5"))
    run = run_agppa("solve", small)
    assert run.returncode == 4
    assert re.search(
        r"^conflict +2 rows and 1 bound\n +cap: x \+ y \+ z <= 4\n +need: y \+ z >= 5\n +x >= 0$", run.stderr, re.M
    )


def test_the_summary_shows_a_short_ray():
    run = run_agppa("solve", HARD / "arbitrage-beside-capex.mps")
    assert re.search(r"^ray +sell \+1, buy \+1 changes the objective by -0.5", run.stderr, re.MULTILINE)


@pytest.mark.parametrize("name", ["c.mps", "c.lp"])
def test_the_conflict_is_written_as_a_model(name):
    run = run_agppa("solve", CONFLICT, "--conflict", name, "--quiet")
    part = read_model(name, on_warning=lambda _: None)
    assert (run.returncode, run.stderr) == (4, "")
    assert (list(part.row_names), list(part.column_names), part.c.any()) == (["cap", "need"], ["x", "y"], False)
    assert solve_with_highs(part).status == "infeasible"


def test_a_feasible_model_writes_none_and_a_bad_name_is_refused_first():
    Path("c.mps").write_text("old")
    run = run_agppa("solve", "small.mps", "--conflict", "c.mps")
    assert (run.returncode, Path("c.mps").read_text()) == (0, "old")
    assert "c.mps is from an earlier run" in run.stderr
    run = run_agppa("solve", "absent.mps", "--conflict", "c.txt")
    assert run.returncode == 1 and ".mps or .lp" in run.stderr


SAMPLES = Path(__file__).parents[1] / "data" / "explaining"
SHORT_STAFFED = Path(__file__).parents[2] / "examples" / "short_staffed.mps"


@pytest.mark.parametrize(
    ("name", "size"), [("leaky-store", "49 rows and 48 bounds"), ("wide-bound", "3 rows and 1 bound")]
)
def test_conflicts_with_numbers_far_apart_are_minimal(tmp_path, name, size):
    run = run_agppa("solve", SAMPLES / f"conflict-{name}.lp", "--conflict", tmp_path / "conflict.lp")
    assert f"{size}, in " in run.stderr and "warning" not in run.stderr


def test_the_json_and_the_report_hold_the_conflict_even_if_quiet():
    conflict = json.loads(run_agppa("solve", SHORT_STAFFED, "-q", "--format", "json").stdout)["conflict"]
    assert conflict["minimal"] and conflict["rows"] == ["cover_morning", "cover_evening", "payroll"]
    assert (conflict["row_lower"], conflict["row_upper"]) == ([14, 8, None], [None, None, 20])
    assert conflict["column_lower"] == conflict["column_upper"] == len(conflict["columns"]) * [None]
    assert (
        "\ncover_evening: from_noon + from_6pm >= 8\n"
        in run_agppa("solve", SHORT_STAFFED, "-q", "--format", "report").stdout
    )


def test_the_report_of_a_relaxed_model_says_so():
    report = run_agppa("solve", "-", "--format", "report", input="max x\nst\n2 x <= 3\ngeneral\nx\nend\n").stdout
    assert "\nWarning    " in report and "relaxation" in report


@pytest.mark.parametrize("format", ["text", "csv", "sol", "json", "report"])
def test_ranges_are_never_dropped_in_silence(format):
    run = run_agppa("solve", SAMPLES / "drop-after.lp", "-q", "--ranging", "--format", format)
    assert ("no place for ranges" in run.stderr) == (format not in ("json", "report"))


@pytest.mark.parametrize(
    ("model", "start"), [("spare-free.mps", "spare-free-clp.bas"), ("drop-after.lp", "drop-before.lp")]
)
def test_a_basis_from_clp_or_of_columns_that_are_gone(tmp_path, model, start):
    basis = SAMPLES / start
    if start.endswith(".lp"):
        run_agppa("solve", basis, "-o", basis := tmp_path / "before.bas")
    run = run_agppa("solve", SAMPLES / model, "--warm-start", basis, "--format", "json")
    assert (
        json.loads(run.stdout)["objective"] == (2 if model.startswith("spare") else 12)
        and "from the basis" in run.stderr
    )


def test_a_warm_start_from_an_infeasible_result_is_a_cold_one(tmp_path):
    run_agppa("solve", SHORT_STAFFED, "-o", earlier := tmp_path / "earlier.json")
    run = run_agppa("solve", SAMPLES / "drop-after.lp", "-q", "--warm-start", earlier)
    assert (run.returncode, run.stdout) == (0, "b\t4.0\n") and "is infeasible; starting cold" in run.stderr


def test_a_repair_is_listed_and_the_mended_model_is_written(small):
    small.write_text(small.read_text().replace("rhs need 1", "rhs need 5"))
    run = run_agppa("solve", small, "--repair", "mended.lp", "-o", "x.json")
    repair = json.loads(Path("x.json").read_text())["repair"]
    assert run.returncode == 4 and repair["least"] and sum(map(abs, repair["amounts"])) == pytest.approx(1)
    assert re.search(rf"^repair +a total change of 1 .*mended.lp\n +{repair['rows'][0]}: .* by 1, to", run.stderr, re.M)
    assert solve_with_highs(read_model("mended.lp", on_warning=lambda _: None)).status == "optimal"


def test_a_model_that_no_row_can_mend_gets_a_warning():
    write_model("crossed.npz", build_model([1], [[1]], row_lower=0, lower=2, upper=1))
    run = run_agppa("solve", "crossed.npz", "--repair", "mended.mps", "--quiet")
    assert run.returncode == 4 and "bounds of column x0" in run.stderr and not Path("mended.mps").exists()
