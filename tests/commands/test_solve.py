"""agppa solve from a model to its outputs."""

import json
import os
import re
import subprocess
import time
from pathlib import Path

import pytest

from support.command import run_agppa, running_agppa
from support.long_solve import ENDLESS, disk_full_after, json_lines
from support.results import EXAMPLES

pytestmark = pytest.mark.usefixtures("small")
OPTIMUM = pytest.approx({"x": 3, "y": 1, "z": 0}, abs=1e-3)


def values_in(text):
    return {name: float(value) for name, value in (line.split("\t") for line in text.splitlines())}


def document(path="x.json"):
    return json.loads(Path(path).read_text())


def test_stdout_holds_the_solution_and_stderr_a_plain_log():
    run = run_agppa("solve", "small.mps", env={"PYTHONPROFILEIMPORTTIME": 1, "FORCE_COLOR": 1})
    assert run.returncode == 0
    assert values_in(run.stdout) == OPTIMUM
    assert re.search(r"^ +\d+\.\d\ds  small.mps: minimise, 2 rows", run.stderr, re.MULTILINE)
    assert not re.search(r"^(work|methods|next) |sigma|passes|m_I|presolve", run.stderr.partition("small.mps")[2], re.M)
    assert re.search(r"^status +optimal$", run.stderr, re.MULTILINE)
    assert "\x1b" not in run.stderr
    assert not re.search(r"\| +rich\b", run.stderr)


@pytest.mark.parametrize(
    ("flags", "advice"), [((), "Raise --time-limit"), (("--checkpoint", "x.ckpt"), "Run the same command again")]
)
def test_a_solve_without_an_answer_says_what_to_do_next(flags, advice):
    assert re.search(
        f"^next +{advice}", run_agppa("solve", "small.mps", "--time-limit", 0, *flags).stderr, re.MULTILINE
    )


def test_two_easy_mistakes_get_a_hint():
    run = run_agppa("small.mps", "--tol", "1e-8")
    assert run.returncode == 2 and "run: agppa solve small.mps --tol 1e-8" in run.stderr
    assert "add --format report" in run_agppa("solve", "small.mps", "-o", "x.report", "-q").stderr
    assert values_in(Path("x.report").read_text()) == OPTIMUM
    assert not run_agppa("solve", "small.mps", "-o", "x.report", "-q", "--format", "report").stderr


@pytest.mark.parametrize("flags", [("--ranging",), ("--vertex", "off")])
def test_a_brief_report_lists_the_binding_rows_and_the_nonzero_columns(flags):
    report = run_agppa("solve", EXAMPLES / "bakery.mps", "--format", "brief", *flags).stdout
    listed = set(re.findall(r"^(\w+) +-?\d", report, re.MULTILINE)) - {"Objective"}
    assert listed == {"butter", "oven_hours", "sourdough", "baguette", "croissant", "cinnamon_bun"}


def test_json_log_and_plot_tell_one_story(hard_optimum):
    outputs = ("-o", "x.json", "--log", "x.jsonl", "--plot", "x.svg", "--verbose")
    with running_agppa("solve", "hard.mps", "--tol", "1e-7", "--form", "primal", *outputs) as run:
        stdout, stderr = run.communicate()
    solution, records = document(), json_lines(Path("x.jsonl"))
    assert (run.returncode, stdout) == (0, "")
    assert solution["objective"] == pytest.approx(hard_optimum, rel=1e-4)
    assert f"primal form, as asked (m_I = {solution['m_I']}" in stderr
    assert all(re.search(f"^methods .*{method} [0-9.]+ m?s", stderr, re.MULTILINE) for method in solution["inner"])
    assert (records[0]["event"], records[0]["format_version"], records[0]["options"]["tol"]) == ("start", 1, 1e-7)
    assert (records[-1]["event"], records[-1]["objective"]) == ("result", solution["objective"])
    points = [record for record in records if record["event"] == "progress"]
    assert points[-1]["e2"] <= 1e-7 < points[0]["e2"]
    assert all(point["e2"] == max(point["primal"], point["dual"], point["gap"]) for point in points)
    assert "<svg" in Path("x.svg").read_text()
    sample = {record["event"]: record for record in json_lines(Path(__file__).parents[1] / "data/shell/log-v1.jsonl")}
    assert all(record.keys() >= sample[record["event"]].keys() for record in records)


def test_the_three_times_add_up_to_the_run(hard_optimum):
    began = time.time()
    run = run_agppa("solve", "hard.mps", *ENDLESS, "--time-limit", "0.3", "-o", "x.json")
    ended, solution = time.time(), document()
    total = solution["startup_seconds"] + solution["read_seconds"] + solution["solve_seconds"]
    assert (run.returncode, solution["status"]) == (3, "time_limit")
    assert solution["solve_seconds"] >= 0.3
    assert min(solution["startup_seconds"], solution["read_seconds"]) > 0
    assert total < ended - began + 0.02  # the process's start is known to a clock tick


def test_standard_input_quiet_and_a_format_from_the_environment(small):
    run = run_agppa("solve", "-", "--maximize", input=small.read_text(), env={"AGPPA_QUIET": 1, "AGPPA_FORMAT": "json"})
    assert (run.returncode, run.stderr) == (0, "")
    assert json.loads(run.stdout)["objective"] == pytest.approx(14, abs=1e-3)


def test_an_infeasible_model_writes_no_vector_and_names_stay_text(small):
    name = "[red]\x1b[2Jz"
    small.write_text(small.read_text().replace("ENDATA", "BOUNDS\n LO b z 2\n UP b z 1\nENDATA").replace("z", name))
    Path("x.txt").write_text("earlier")
    run = run_agppa("solve", "small.mps", "-o", "x.txt")
    assert (run.returncode, run.stdout, Path("x.txt").read_text()) == (4, "", "earlier")
    assert "x.txt is from an earlier run" in run.stderr
    assert "[red]\\x1b[2Jz" in run.stderr
    assert "\x1b" not in run.stderr


def test_a_long_message_is_one_line():
    path = "/".join(["absent folder"] * 12) + "/m.mps"
    run = run_agppa("solve", path, "-q")
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (1, "", 1)
    assert run.stderr.startswith(f"error: {path}: ")


@pytest.mark.parametrize(("flag", "path"), [("-o", "absent/x.json"), ("--checkpoint", ".")])
def test_an_unwritable_output_is_refused_before_reading(flag, path):
    run = run_agppa("solve", "absent.mps", flag, path)
    assert run.returncode == 1
    assert run.stderr.startswith(f"error: {path}: cannot write")


def test_a_full_disk_keeps_the_earlier_solution(hard_optimum):
    Path("x.json").write_text("earlier")
    run = run_agppa("solve", "hard.mps", "-o", "x.json", "--log", "x.jsonl", preexec_fn=disk_full_after(600))
    assert (run.returncode, Path("x.json").read_text()) == (1, "earlier")
    assert "the log ends here" in run.stderr
    assert re.search("status +optimal.*error: x.json: cannot write", run.stderr, re.DOTALL)
    assert sorted(os.listdir()) == ["hard.mps", "small.mps", "x.json", "x.jsonl"]


def test_a_reader_that_has_gone_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    run = run_agppa("solve", "small.mps", "-q", stdout=writer)
    os.close(writer)
    assert (run.returncode, run.stderr) == (0, "")


def test_a_closed_stdout_is_an_error():
    run = run_agppa("solve", "small.mps", preexec_fn=lambda: os.close(1))
    assert (run.returncode, run.stderr) == (1, "error: /dev/stdout: cannot write: bad file descriptor\n")


def test_any_command_says_when_stdout_refuses_its_text():
    run = run_agppa("--version", preexec_fn=lambda: os.close(1))
    assert (run.returncode, run.stderr) == (1, "error: cannot write: bad file descriptor\n")


def test_closed_streams_do_not_reach_the_files():
    run = run_agppa("solve", "small.mps", "-o", "x.txt", "--log", "x.jsonl", preexec_fn=lambda: os.closerange(0, 3))
    assert run.returncode == 0
    assert values_in(Path("x.txt").read_text()) == OPTIMUM
    assert json_lines(Path("x.jsonl"))[-1]["status"] == "optimal"


def test_dev_stdout_appends_as_the_shell_asked_and_a_full_stderr_costs_nothing():
    Path("all.txt").write_text("earlier\t7\n")
    with open("all.txt", "a") as stdout, open("/dev/full", "w") as stderr:
        run = run_agppa("solve", "small.mps", "-o", "/dev/stdout", "--log", "/dev/null", stdout=stdout, stderr=stderr)
    values = values_in(Path("all.txt").read_text())
    assert (run.returncode, values.pop("earlier"), values) == (0, 7, OPTIMUM)


def test_a_named_pipe_gets_the_solution():
    os.mkfifo("pipe")
    with running_agppa("solve", "small.mps", "-o", "pipe", stderr=subprocess.DEVNULL) as run:
        assert values_in(Path("pipe").read_text()) == OPTIMUM
        assert run.wait() == 0


def test_a_warm_start_is_matched_by_name(small):
    Path("start.txt").write_text("z\t0.25\ngone\t5\nx\t2\n")
    run = run_agppa("solve", "small.mps", "--warm-start", "start.txt", "-o", "start.txt", "--time-limit", "0")
    assert run.returncode == 3
    assert "warning" in run.stderr
    assert values_in(Path("start.txt").read_text()) == pytest.approx({"x": 2, "y": 0, "z": 0.25})


def test_a_warm_start_saves_work(hard_optimum):
    assert run_agppa("solve", "hard.mps", "--tol", "1e-7", "-o", "cold.json").returncode == 0
    assert run_agppa("solve", "hard.mps", "--warm-start", "cold.json", "-o", "warm.json").returncode == 0
    assert document("warm.json")["passes"] < document("cold.json")["passes"] / 4


def test_the_summary_and_the_json_say_which_kind_of_point_it_is():
    run = run_agppa("solve", "small.mps", "-o", "x.json")
    solution = document()
    assert re.search(r"^point +a vertex$", run.stderr, re.MULTILINE)
    assert (solution["vertex"], solution["columns"]["values"]) == (True, [3, 1, 0])
    assert (solution["columns"]["basis"], solution["rows"]["basis"]) == (
        ["basic", "basic", "lower"],
        ["upper", "lower"],
    )
    run = run_agppa("solve", "small.mps", "-o", "x.json", env={"AGPPA_VERTEX": "off"})
    assert re.search(r"^point +not a vertex", run.stderr, re.MULTILINE)
    assert (document()["vertex"], document()["columns"]["basis"], document()["rows"]["basis"]) == (False, None, None)


def test_vertex_on_is_unfinished_without_a_vertex():
    run_agppa("solve", "small.mps", "-o", "x.json", "--vertex", "off", "--no-presolve")
    again = ("solve", "small.mps", "--warm-start", "x.json", "--time-limit", "0", "--preset", "paper")
    assert run_agppa(*again).returncode == 0
    run = run_agppa(*again, "--vertex", "on")
    assert run.returncode == 3
    assert "is not a vertex" in run.stderr


def test_every_output_is_written_even_if_one_fails(small):
    outputs = [word for name in ("x.json", "/dev/full", "-", "x.csv", "./x.csv", "x.bas") for word in ("-o", name)]
    run = run_agppa("solve", small, *outputs, "--inner", "barrier", "--threads", "0")
    document = json.loads(Path("x.json").read_text())
    assert (run.returncode, "interior" in document["inner"]) == (1, True)
    assert [float(line.split()[1]) for line in run.stdout.splitlines()] == document["columns"]["values"]
    assert Path("x.csv").stat().st_size and Path("x.bas").read_text().endswith("ENDATA\n")


def test_the_variable_for_the_output_names_one_file(small):
    assert run_agppa("solve", small, env={"AGPPA_OUTPUT": "a b:c.txt"}).returncode == 0
    assert Path("a b:c.txt").exists()
