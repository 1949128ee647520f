"""agppa batch on local processes."""

import csv
import json
import os
import re
import shutil
import signal
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

from agppa_cli import FileError, read_model, solve, write_model, write_solution
from agppa_cli.commands.batching.folder import Folder
from agppa_cli.commands.batching.listing import models_in
from agppa_cli.commands.batching.records import Record, read_record, write_record
from agppa_cli.commands.job import Job, Output
from agppa_cli.solver.options import Options
from support.command import run_agppa, running_agppa
from support.long_solve import ENDLESS, ITERATING, json_lines, save_model, says, wait_for
from support.random_lp import solvable_model

pytestmark = pytest.mark.usefixtures("small")
OUT = Path("results")
SAMPLES = Path(__file__).parents[1] / "data" / "shell"
TEMPLATE = Job("", (Output(None, "json"),), Options(), None, "builtin", 60.0)


def batch(*arguments):
    return run_agppa("batch", *arguments, "--out", OUT, "--jobs", "1")


def summary():
    return {row["model"]: row for row in json_lines(OUT / "summary.jsonl")}


def statuses():
    return {model: row["status"] for model, row in summary().items()}


def names_for(*models):
    return {task.pending.model: task.pending.name for task in Folder(str(OUT)).tasks(models, TEMPLATE, (1, 1))}


def test_each_model_gets_its_own_answer_and_a_bad_one_costs_only_itself():
    optima = {path: save_model(solvable_model(seed), Path(path)) for seed, path in enumerate(["a/m.mps", "b/m.mps"])}
    Path("=1+1;@x.mps").write_text("not a model")
    run = run_agppa("batch", *optima, "=1+1;@x.mps", "./a/m.mps", "--out", OUT, "--jobs", "2", "--tol", "1e-7")
    rows = {os.path.normpath(model): row for model, row in summary().items()}
    assert (run.returncode, run.stdout, len(rows)) == (1, "", 3)
    for path, optimum in optima.items():
        solution = json.loads((OUT / rows[path]["solution"]).read_text())
        assert solution["objective"] == rows[path]["objective"] == pytest.approx(optimum, abs=1e-4)
        assert says(OUT / f"{rows[path]['name']}.log", path)
    bad = rows["=1+1;@x.mps"]
    assert (bad["status"], bad["solution"]) == ("failed", None)
    assert says(OUT / f"{bad['name']}.log", "error: .*x.mps")
    table = list(csv.DictReader((OUT / "summary.csv").read_text().splitlines()))
    assert table[0]["model"] == "'=1+1;'@x.mps"
    assert [float(row["objective"]) for row in table[1:]] == [rows[path]["objective"] for path in optima]
    assert bad.keys() >= json_lines(SAMPLES / "summary-v1.jsonl")[0].keys()
    assert (OUT / "summary.csv").read_text().startswith((SAMPLES / "summary-v1.csv").read_text().splitlines()[0])


def test_a_rerun_skips_a_model_until_something_changes(small):
    def solves(*flags):
        run = batch("small.mps", *flags)
        assert run.returncode == 0
        return "skipping 1 model" not in run.stderr

    assert solves()
    small.write_text(small.read_text())
    assert not solves("--time-limit", "100")
    assert solves("--tol", "1e-7")
    (OUT / "small.json").unlink()
    assert solves("--tol", "1e-7")
    before = small.stat()
    small.write_text(small.read_text().replace("cap 4", "cap 5"))
    os.utime(small, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert solves("--tol", "1e-7")
    assert summary()["small.mps"]["objective"] == pytest.approx(-3, abs=1e-4)


def test_a_rerun_resumes_an_unfinished_model_unless_the_method_changed(hard_optimum):
    for flags, iterations in (((), 100), ((), 200), (("--seed", "1"), 100)):
        assert batch("hard.mps", *ENDLESS, "--max-iter", "100", *flags).returncode == 3
        assert summary()["hard.mps"]["iterations"] == iterations


def test_a_dead_worker_costs_one_model(hard_optimum):
    with running_agppa("batch", "hard.mps", "small.mps", "--out", OUT, "-j", "1", "--preset", "paper") as run:
        wait_for(lambda: says(OUT / "hard.log", "form"))
        psutil.Process(run.pid).children()[0].kill()
        assert run.wait() == 1
    assert statuses() == {"hard.mps": "failed", "small.mps": "optimal"}
    assert "signal 9" in summary()["hard.mps"]["message"]


@pytest.mark.parametrize(("number", "send"), [(signal.SIGUSR1, os.kill), (signal.SIGINT, os.killpg)])
def test_a_signal_saves_the_running_model_and_starts_no_other(hard_optimum, number, send):
    with running_agppa("batch", "hard.mps", "small.mps", "--out", OUT, "-j", "1", *ENDLESS, process_group=0) as run:
        wait_for(lambda: says(OUT / "hard.log", ITERATING))  # by now any compiling is over, as it is done all at once
        send(run.pid, number)
        assert run.wait() == 128 + number
    assert statuses() == {"hard.mps": "interrupted", "small.mps": "pending"}
    assert json.loads((OUT / "hard.json").read_text())["status"] == "interrupted"
    assert (OUT / ".agppa" / "hard.checkpoint").exists()


def test_workers_die_with_a_killed_batch(hard_optimum):
    with running_agppa("batch", "hard.mps", "--out", OUT, *ENDLESS) as run:
        wait_for(lambda: says(OUT / "hard.log", "form"))
        (worker,) = psutil.Process(run.pid).children()

    def is_dead():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert wait_for(is_dead)


def test_shards_share_a_folder(small):
    models = [shutil.copy(small, f"m{number}.mps") for number in range(7)]
    with ExitStack() as stack:
        orders = {"1/3": models, "2/3": models[::-1], "3/3": sorted(models, key=hash)}
        commands = [("batch", *order, "--out", OUT, "-j", "1", "--shard", shard) for shard, order in orders.items()]
        runs = [stack.enter_context(running_agppa(*command)) for command in commands]
        assert [run.wait() for run in runs] == [0, 0, 0]
    assert statuses() == dict.fromkeys(models, "optimal")
    assert all(log.read_text().count("status") == 1 for log in OUT.glob("*.log"))


def test_a_model_keeps_its_name_and_no_other_takes_it():
    assert names_for("a/m.mps.gz") == {"a/m.mps.gz": "m"}
    names = names_for("b/m.mps", "summary.mps", "X.mps", "x.mps", ".mps", "-o \x1b.MPS", "é" * 120 + ".mps")
    assert len({name.casefold() for name in names.values()} - {"m", "summary"}) == 7
    assert names["-o \x1b.MPS"] == "_o__"
    assert names_for("a/m.mps.gz", "b/m.mps", "x.mps") == {"a/m.mps.gz": "m"} | {
        model: names[model] for model in ("b/m.mps", "x.mps")
    }


def test_models_with_one_stem_are_named_after_their_folders():
    names = names_for("s1/model.mps", "s2/model.mps", "a/run/model.lp", "b/run/model.lp", "c/m.lp", "c/m.mps")
    assert [*names.values()][:2] == ["a-run-model", "b-run-model"]
    assert (names["s1/model.mps"], names["s2/model.mps"]) == ("s1-model", "s2-model")
    assert re.fullmatch("m-[0-9a-f]{10}", names["c/m.lp"]) and names["c/m.lp"] != names["c/m.mps"]
    assert names_for("s1/model.mps") == {"s1/model.mps": "s1-model"}


def test_names_with_a_hash_from_an_earlier_release_stay():
    Folder(str(OUT))
    write_record(str(OUT / ".agppa/model-0a.record"), Record("model-0a", "s1/model.mps", "../s1/model.mps"))
    assert names_for("s1/model.mps", "s2/model.mps") == {"s1/model.mps": "model-0a", "s2/model.mps": "s2-model"}


def test_a_folder_and_a_list_stand_for_their_models(small):
    for name in ("all/a.mps", "all/deep/b.LP.gz", "all/netlib", "all/.hidden/c.mps", "all/notes.txt", "lists/d.mps"):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(small, name)
    Path("all/README").write_text("no model")
    model = read_model(small)
    write_model("all/e.npz", model)
    write_solution("all/x.npz", model, solve(model))
    inside = ["all/a.mps", "all/deep/b.LP.gz", "all/e.npz", "all/netlib"]
    assert sorted(models_in(["all"])) == inside
    Path("lists/today").write_bytes(b"\xef\xbb\xbf# a comment\r\nabsent.mps\r\n\r\nsmall.mps\r\nd.mps\r\nall\r\n")
    assert sorted(models_in(["lists/today"])) == ["absent.mps", *inside, "lists/d.mps", "small.mps"]
    assert models_in(["all/notes.txt", "all/README", "absent"]) == ["all/notes.txt", "all/README", "absent"]
    Path("empty").mkdir()
    with pytest.raises(FileError, match="holds no model"):
        models_in(["empty"])


def test_every_model_of_a_folder_takes_the_warm_start(small):
    for folder in ("all/s1", "all/s2"):
        Path(folder).mkdir(parents=True)
        shutil.copy(small, f"{folder}/model.mps")
    assert batch("all", "--warm-start", "base.json").returncode == 1 and not OUT.exists()
    write_solution("base.json", model := read_model(small), solve(model))
    assert batch("all", "--warm-start", "base.json", "--threads", "0").returncode == 0
    assert all(says(OUT / f"{name}-model.log", "starting from the .*base.json") for name in ("s1", "s2"))


def test_a_model_is_never_overwritten(small):
    shutil.copy(small, "small.log")
    run = run_agppa("batch", "small.mps", "small.log", "--out", ".")
    assert (run.returncode, Path("small.log").read_text()) == (2, small.read_text())


def test_a_record_of_version_1_still_marks_its_model_as_finished():
    (task,) = Folder(str(OUT)).tasks(["small.mps"], TEMPLATE, (1, 1))
    shutil.copy(SAMPLES / "small-v1.record", task.record_path)
    (OUT / "small.json").touch()
    assert task.finished_record() == read_record(task.record_path) is not None


def test_a_warning_reaches_the_terminal_the_summaries_and_the_solution(small):
    Path("whole.mps").write_text(small.read_text().replace("ENDATA", "BOUNDS\n BV b z\nENDATA"))
    run = batch("whole.mps", "small.mps", "--quiet")
    (warning,) = summary()["whole.mps"]["warnings"]
    assert "integer" in warning and warning in run.stderr and summary()["small.mps"]["warnings"] == []
    assert json.loads((OUT / "whole.json").read_text())["warnings"] == [warning]
    assert "integer" in (OUT / "summary.csv").read_text()


def test_jobs_and_threads_share_the_processors(small):
    models = [shutil.copy(small, f"m{number}.mps") for number in range(2)]
    run = run_agppa("batch", *models, "--out", OUT, "--jobs", 2, "--threads", 8, env={"SLURM_CPUS_PER_TASK": 2})
    assert run.returncode == 0 and "each gets 1 thread" in run.stderr


@pytest.mark.parametrize("variable", ["SLURM_CPUS_PER_TASK", "NSLOTS", "NCPUS"])
def test_no_more_workers_than_the_scheduler_granted(small, variable):
    run = run_agppa("batch", small, shutil.copy(small, "other.mps"), "--out", OUT, env={variable: 1})
    assert run.returncode == 0 and "2 models, 1 " in run.stderr
