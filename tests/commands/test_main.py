"""What the command does before it reads anything."""

import dataclasses
import os
import re

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from agppa_cli.commands import batch, flags, solve
from agppa_cli.commands.main import COMMANDS, cli
from agppa_cli.solver.options import Options
from agppa_cli.version import __version__
from support.command import run_agppa

pytestmark = pytest.mark.usefixtures("small")


def options_of(arguments):
    return flags.chosen_options(solve.command.make_context("solve", ["m.mps", *arguments.split()]).params)


def test_version():
    assert run_agppa("--version").stdout == f"agppa {__version__}\n"


@pytest.mark.parametrize("command", [(), *zip(COMMANDS)])
def test_help_has_examples_and_imports_nothing_heavy(command):
    run = run_agppa(*command, "--help", env={"PYTHONPROFILEIMPORTTIME": 1})
    assert run.returncode == 0
    assert "Examples:" in run.stdout
    assert "click" in run.stderr
    assert not re.search(r"\| +(numba|numpy|scipy|rich|distributed)\b", run.stderr)


def test_every_option_has_a_flag():
    chosen = options_of(
        "--tol 1e-3 --time-limit 2.5 --max-iter 7 --form dual --preset paper --inner newton --residual e3"
        " --no-presolve --agppai --seed 4 --memory-limit 4G --set gamma=1.1 --set rho_sigma=2 --vertex on --ranging"
        " --threads 3"
    )
    parameters = {"gamma": 1.1, "rho_sigma": 2}
    assert chosen == Options(
        1e-3, 2.5, 7, "dual", "paper", "newton", "e3", False, True, 4, 4 << 30, parameters, "on", True, 3
    )
    assert all(getattr(chosen, name) != default for name, default in dataclasses.asdict(Options()).items())
    assert options_of("") == Options()


def test_variables_give_options_and_flags_override_them(monkeypatch):
    variables = {"TOL": "1e-3", "TIME_LIMIT": "9", "PRESOLVE": "0", "SET": "gamma=1.1 rho_eta=0.5", "SEED": ""}
    for name, text in variables.items():
        monkeypatch.setenv(f"AGPPA_{name}", text)
    expected = Options(tol=1e-7, time_limit=9, presolve=False, parameters={"gamma": 1.1, "rho_eta": 0.5})
    assert options_of("--tol 1e-7") == expected


def test_a_bad_variable_is_named():
    run = run_agppa("solve", "small.mps", env={"AGPPA_TOL": "tight"})
    assert run.returncode == 2
    assert "AGPPA_TOL" in run.stderr


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("--tol 0", "--tol"),
        ("--tol nan", "--tol"),
        ("--time-limit -1", "--time-limit"),
        ("--time-limit nan", "--time-limit"),
        ("--max-iter 1.5", "--max-iter"),
        ("--seed -1", "--seed"),
        ("--memory-limit 4X", "4X"),
        (f"--memory-limit {'9' * 400}", "--memory-limit"),
        ("--checkpoint-every 0", "--checkpoint-every"),
        ("--inner sifting", "sifting"),
        ("--set gamma", "NAME=NUMBER"),
        ("--set gamma=2", "gamma"),
        ("--set beta=1", "beta"),
        ("--set rho=0.5 --set alpha=9", "not both"),
        ("--maximize --minimize", "not both"),
    ],
)
@pytest.mark.parametrize("command", ["solve absent.mps", "batch absent.mps --out results"])
def test_bad_values_are_refused_before_reading(command, arguments, named):
    result = CliRunner().invoke(cli, f"{command} {arguments}")
    assert result.exit_code == 2
    assert named in result.stderr
    assert os.listdir() == ["small.mps"]


@pytest.mark.parametrize(
    "arguments",
    [
        "-o small.mps",
        "-o ./link.mps",
        "--log hard-link.mps",
        "--checkpoint small.mps",
        "-o x.json --log x.json",
        "-o x.txt --checkpoint ./x.txt",
        "--warm-start x.json --log x.json",
        "--log /dev/stdout",
    ],
)
def test_no_file_is_written_twice_or_over_an_input(small, arguments):
    before = small.read_bytes()
    os.symlink("small.mps", "link.mps")
    os.link("small.mps", "hard-link.mps")
    run = run_agppa("solve", "small.mps", *arguments.split())
    assert run.returncode == 2
    assert "cannot be both" in run.stderr
    assert small.read_bytes() == before


@pytest.mark.parametrize("shard", ["0/3", "4/3", "1", "/3", "1/0"])
def test_bad_shards_are_refused(shard):
    result = CliRunner().invoke(batch.command, ["small.mps", "--out", "results", "--shard", shard])
    assert result.exit_code == 2
    assert "from 1 to N" in result.stderr


@given(st.integers(0, 9999), st.integers(1, 4), st.sampled_from(["", "B", "iB", "b"]))
def test_sizes_are_powers_of_1024(count, power, tail):
    assert flags.parse_size(f"{count}.5{' KMGT'[power]}{tail}") == (2 * count + 1) * 1024**power // 2
    assert flags.parse_size(str(count)) == count


@pytest.mark.parametrize("command", ["solve", "batch"])
def test_the_help_keeps_research_options_apart(command):
    everyday, research = re.split(r"(?m)^\S.*esearch.*:$", run_agppa(command, "--help").stdout)
    assert all(flag in everyday for flag in ("--tol", "--time-limit", "--vertex", "--threads"))
    assert all(flag in research and flag not in everyday for flag in ("--preset", "--inner", "--agppai"))
