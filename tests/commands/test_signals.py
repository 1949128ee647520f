"""Stopping a solve from outside."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from agppa_cli.commands.signals import ECHO_SECONDS
from support.command import running_agppa
from support.long_solve import ENDLESS, ITERATING, read_until

pytestmark = pytest.mark.usefixtures("small")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_writes_the_best_point_and_the_checkpoint(hard_optimum, number):
    def as_a_background_job():
        signal.signal(signal.SIGINT, signal.SIG_IGN)

    outputs = ("-o", "x.json", "--checkpoint", "state")
    with running_agppa("solve", "hard.mps", *ENDLESS, *outputs, preexec_fn=as_a_background_job) as run:
        read_until(run, ITERATING)
        run.send_signal(number)
        run.send_signal(number)  # as timeout(1) does
        assert run.wait() == 128 + number
    solution = json.loads(Path("x.json").read_text())
    assert solution["status"] == "interrupted"
    assert solution["iterations"] > 0
    assert len(solution["columns"]["values"]) == 450
    assert sorted(os.listdir()) == ["hard.mps", "small.mps", "state", "x.json"]


def test_a_signal_while_reading_leaves_the_files_alone():
    os.mkfifo("slow.mps")
    Path("x.json").write_text("earlier")
    with running_agppa("solve", "slow.mps", "-o", "x.json") as run, open("slow.mps", "w"):
        run.terminate()
        assert run.wait() == 128 + signal.SIGTERM
        assert "Traceback" not in read_until(run, "interrupted by SIGTERM")
    assert Path("x.json").read_text() == "earlier"


def test_a_signal_while_compiling_does_not_wait_for_the_compiler(tmp_path):
    with running_agppa("solve", "small.mps", env={"AGPPA_CACHE_DIR": tmp_path / "cache"}) as run:
        read_until(run, "compiling kernels")
        run.send_signal(signal.SIGINT)
        assert run.wait() == 130
        assert run.stderr.read() == "interrupted by SIGINT: quit without writing anything more\n"


def test_a_second_ctrl_c_quits_a_command_that_cannot_wind_up(hard_optimum):
    os.mkfifo("unread")
    with running_agppa("solve", "hard.mps", *ENDLESS, "-o", "unread", stdout=subprocess.DEVNULL) as run:
        read_until(run, ITERATING)
        run.send_signal(signal.SIGINT)
        read_until(run, "again")
        time.sleep(2 * ECHO_SECONDS)
        assert run.poll() is None
        run.send_signal(signal.SIGINT)
        assert run.wait() == 130


def test_a_signal_that_the_parent_blocked_is_seen(hard_optimum):
    def blocking():
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM})

    with running_agppa("solve", "hard.mps", *ENDLESS, "-o", "x.json", preexec_fn=blocking) as run:
        read_until(run, ITERATING)
        run.terminate()
        assert run.wait() == 128 + signal.SIGTERM
