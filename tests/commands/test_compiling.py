import psutil
import pytest

from agppa_cli.display.plain import Display, PlainDisplay
from agppa_cli.system import machine
from agppa_kernels.runtime.loading import Compilation
from support.command import running_agppa
from support.long_solve import read_until, wait_for


@pytest.mark.parametrize(("processors", "gigabytes", "workers"), [(1, 64, 1), (4, 64, 4), (32, 64, 8), (32, 2, 2)])
def test_only_what_the_job_was_given_is_used(monkeypatch, processors, gigabytes, workers):
    monkeypatch.setattr(machine, "granted_processors", lambda: processors)
    monkeypatch.setattr(machine, "machine_bytes", lambda: gigabytes << 30)
    assert machine.compiling_workers() == workers


@pytest.mark.parametrize("command", ["solve", "info"])
def test_workers_end_with_a_killed_command(small, tmp_path, command):
    with running_agppa(command, small, env={"AGPPA_CACHE_DIR": tmp_path / "cache"}) as run:
        read_until(run, "compiling kernels")
        workers = wait_for(psutil.Process(run.pid).children)
    wait_for(lambda: all(not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE for worker in workers))


def test_a_log_gets_the_cause_once_and_a_few_steps_of_a_bar(capfd):
    for display in (PlainDisplay(lambda: 0.0, 1e-5, is_verbose=False), Display()):
        for done in range(101):
            display.compiling(Compilation(done, 100, "the code is damaged"))
    lines = [line.removeprefix("     0.00s  ") for line in capfd.readouterr().err.splitlines()]
    assert lines[0] == lines[-1] == "warning: the code is damaged"  # the last is all that --quiet shows
    assert lines[2:-1] == [f"[{'#' * part:.<5}] {20 * part} of 100 kernels" for part in range(1, 6)]
