import json

import pytest
from click.testing import CliRunner

from agppa_cli.commands.info import command
from agppa_cli.lp.accuracy.magnitudes import Range, scaling_flaw
from support.command import run_agppa
from support.results import EXAMPLES, SAMPLES


def info(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)


def test_the_json_report():
    report = json.loads(info(EXAMPLES / "feed_blend.mps", "--json", "--maximize").stdout)
    assert 1e7 < report.pop("memory_bytes") < 1e9
    assert report == {
        "format_version": 1,
        "name": "feed_blend",
        "sense": "maximize",
        "rows": 5,
        "columns": 6,
        "nonzeros": 22,
        "quadratic_nonzeros": 0,
        "convex": True,
        "m_I": 4,
        "m_E": 1,
        "n_b": 6,
        "form": "dual",
        "objective_constant": 0,
        "ranges": {
            "matrix": {"smallest": 0.003, "largest": 36},
            "costs": {"smallest": 0.06, "largest": 1.05},
            "rhs": {"smallest": 2.5, "largest": 1150},
            "bounds": {"smallest": 0.5, "largest": 35},
        },
        "scaling_warnings": [],
    }


def test_a_badly_scaled_model_from_a_pipe():
    text = (SAMPLES / "sample.mps").read_text().replace("z  need   1", "z  need   1e-12").replace("sample", "a\x1b[2J")
    run = run_agppa("info", "-", input=text)
    lines = [" ".join(line.split()) for line in run.stdout.splitlines()]
    assert run.returncode == 0
    assert {"name a\\x1b[2J", "matrix entries 1e-12 to 1 in size", "bounds none"} <= set(lines)
    assert "warning: badly scaled: the matrix entries span 12 orders of magnitude" in run.stderr


def test_a_model_without_numbers(tmp_path):
    (tmp_path / "empty.mps").write_text("NAME\nROWS\n N cost\nCOLUMNS\nENDATA\n")
    assert set(json.loads(info(tmp_path / "empty.mps", "--json").stdout)["ranges"].values()) == {None}


@pytest.mark.parametrize(
    ("sizes", "flaw"), [((1e-3, 1e4), None), ((1e11, 2e12), "reach 2e+12"), ((1e-9, 1e-8), "are all below 1e-06")]
)
def test_scaling_flaws(sizes, flaw):
    assert scaling_flaw(Range(*sizes)) == flaw
