"""What the solver asks of the system that it runs on."""

import subprocess
import sys

import pytest

from agppa_cli.system import machine
from support.command import environment

# Windows has none of these, and no METIS. The libraries are imported first, as they know their own system.
WITHOUT_UNIX = """
import os, signal, sys
import click, numba, psutil, rich.console, scipy.linalg, scipy.sparse.linalg, subprocess, tempfile
memory = psutil.virtual_memory()
psutil.virtual_memory = lambda: memory
tempfile._O_TMPFILE_WORKS = False
sys.modules.update(fcntl=None, resource=None, pymetis=None)
for name in "sysconf sched_getaffinity getuid geteuid O_TMPFILE O_DIRECTORY fchmod fchown fork".split():
    delattr(os, name)
for name in ("SIGUSR1", "SIGUSR2", "SIGHUP", "SIGXCPU", "SIGPIPE", "pthread_sigmask"):
    delattr(signal, name)
from agppa_cli.commands.main import main
main()
"""


def test_a_solve_needs_no_call_that_only_unix_has(small):
    for command in ("solve small.mps -o x.json --checkpoint c --log l --threads 2", "check small.mps x.json"):
        run = subprocess.run(
            [sys.executable, "-c", WITHOUT_UNIX, *command.split()], env=environment(), capture_output=True
        )
        assert run.returncode == 0, run.stderr.decode()


@pytest.mark.parametrize(
    ("membership", "files", "quotas"),
    [
        ("0::/job/step", {"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000"}, [2]),
        ("3:cpu,cpuacct:/job", {"cpu/job/cpu.cfs_quota_us": "50000", "cpu/job/cpu.cfs_period_us": "100000"}, [1]),
        ("3:cpu,cpuacct:/job", {"cpu/job/cpu.cfs_quota_us": "-1", "cpu/job/cpu.cfs_period_us": "100000"}, []),
    ],
)
def test_a_container_s_share_of_the_processors(tmp_path, membership, files, quotas):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(machine.cgroup_quotas(tmp_path / "membership", tmp_path)) == quotas


@pytest.mark.parametrize(("stated", "granted"), [("3", 3), ("99", 16), ("0", 16), ("4(x2)", 16)])
def test_a_scheduler_s_word_only_lowers_the_count(monkeypatch, stated, granted):
    monkeypatch.setattr(machine, "usable_processors", lambda: 16)
    monkeypatch.setattr(machine.os, "environ", {"SLURM_CPUS_PER_TASK": stated})
    assert machine.granted_processors() == granted


def test_memory_high_counts_as_a_limit(tmp_path):
    (tmp_path / "job").mkdir()
    for name, text in {"membership": "0::/job", "job/memory.max": "max", "job/memory.high": "4096\n"}.items():
        (tmp_path / name).write_text(text)
    assert list(machine.cgroup_limits(tmp_path / "membership", tmp_path)) == [4096]


@pytest.mark.parametrize(
    ("variables", "mebibytes"),
    [
        ({"SLURM_MEM_PER_NODE": "500"}, 500),
        ({"SLURM_MEM_PER_CPU": "100", "SLURM_CPUS_ON_NODE": "3"}, 300),
        ({"SLURM_MEM_PER_NODE": "0"}, None),
        ({"SLURM_MEM_PER_NODE": "lots"}, None),
    ],
)
def test_slurm_s_grant_of_memory(monkeypatch, variables, mebibytes):
    monkeypatch.setattr(machine.os, "environ", {})
    everything = machine.machine_bytes.__wrapped__()
    monkeypatch.setattr(machine.os, "environ", variables)
    assert machine.machine_bytes.__wrapped__() == (mebibytes << 20 if mebibytes else everything)
