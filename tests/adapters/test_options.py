"""The table of other solvers' options, and what every adapter does with its settings."""

import io
import sys
from pathlib import Path

import pytest

from agppa_cli import FileError, Options, Solver, build_model
from agppa_cli.adapters.options import FIELDS, RELATED, TRANSLATED, translate
from agppa_cli.adapters.running import fit_names, run, settings_of


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"solver": "ipm", "run_crossover": "off"}, {"inner": "interior", "vertex": "off"}),
        ({"Method": 1, "Crossover": -1, "Presolve": 0}, {"inner": "simplex", "vertex": "auto", "presolve": False}),
        ({"Method": "2.0", "presolve": "choose"}, {"inner": "interior", "presolve": True}),
        ({"TimeLimit": 5, "random_seed": 3, "Threads": 2}, {"time_limit": 5, "seed": 3, "threads": 2}),
        (
            {"presolve": "off", "ranging": "on", "MemLimit": 2},
            {"presolve": False, "ranging": True, "memory_limit": 2 * 10**9},
        ),
        ({"time_limit": 1, "TimeLimit": 5, "threads": None}, {"time_limit": 1}),
    ],
)
def test_an_option_with_the_same_meaning_is_translated(given, meant):
    values, warnings = translate(given)
    assert (Options(**values), warnings) == (Options(**meant), [])


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ({"gapRel": 0.1}, "nearest option is tol"),
        ({"solver": "qpasm"}, "is inner"),
        ({"Cuts": 2}, "are tol, time_limit"),
    ],
)
def test_any_other_is_ignored_with_a_warning_that_names_ours(given, advice):
    values, (warning,) = translate(given)
    assert values == {} and next(iter(given)) in warning and advice in warning


def test_the_table_leads_to_our_options_and_the_manual_lists_it():
    manual = (Path(__file__).parents[2] / "docs" / "adapters.md").read_text()
    assert RELATED.keys() | {ours for ours, _, _ in TRANSLATED} <= {*FIELDS, "verbose", "log_file"}
    assert [name for _, names, _ in TRANSLATED for name in names.split() if f"`{name}`" not in manual] == []


def test_any_switch_for_output_silences_and_an_option_overrides_the_host():
    assert settings_of({"output_flag": True}).streams == [sys.stdout]
    assert settings_of({"output_flag": False, "log_to_console": True}).streams == ()
    assert settings_of({"OutputFlag": 0}, [sys.stdout]).streams == ()


def test_the_summary_and_errors_have_the_hosts_names():
    def namer():
        return ["few", "many"], ["a", "b"]

    solver = Solver(build_model([1, 1], [[1, 1], [1, 1]], row_lower=[0, 2], row_upper=[1, 3]))
    result = run(solver, settings_of({}, [log := io.StringIO()]), namer)
    assert all("few" in text and "many" in text for text in (result.message, log.getvalue()))
    assert "\nconflict   few: a + b <= 1\n" in log.getvalue()
    solver.set_Q([[1, 0], [0, -1]])
    with pytest.raises(ValueError, match="column b"):
        run(solver, settings_of({}), namer)


def test_a_log_that_cannot_be_written_is_refused(tmp_path):
    with pytest.raises(FileError, match="absent"):
        run(Solver(build_model([1])), settings_of({"log_file": tmp_path / "absent" / "log"}))


def test_any_names_are_made_fit():
    assert fit_names(["x", "x", " two\nlines", "", "x#1"]) == ["x", "x#1", "two lines", "unnamed", "x#1#4"]
