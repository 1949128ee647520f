from dataclasses import replace

from click.testing import CliRunner

from benchmarks import sizes
from benchmarks.results import Results, Run


def run_of(instance, nonzeros, solver="agppa", ending="finished"):
    return Run(instance, solver, 1e-5, 60.0, "machine", "version", nonzeros, ending, seconds=2.0, e2=1e-6)


def test_the_picture_keeps_unsolved_models_and_leaves_out_other_runs(tmp_path):
    results, picture = Results(tmp_path / "results.jsonl"), tmp_path / "sizes.png"
    words = ["--results", str(results.path), "--picture", str(picture), "--page", str(tmp_path / "page.md")]
    results.add(run_of("cover-s-seed1.mps", 10**5))
    assert "no run of agppa on a structured model" in CliRunner().invoke(sizes.main, words).output
    large, small = run_of("heat-10m-seed1.mps", 10**7, ending="time_limit"), run_of("heat-1m-seed1.mps", 10**6)
    for run in (large, small, run_of("heat-1m-seed1.mps", 10**6, "ipm")):
        results.add(run)
    assert sizes.runs_by_kind(results) == {"heat": [small, large]}
    assert CliRunner().invoke(sizes.main, words).exit_code == 0
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert "| heat-10m | 10,000,000 | > 60 |" in (tmp_path / "page.md").read_text()


def test_the_table_names_the_fastest_peer_or_else_the_limit_of_each():
    small, large = "heat-1m-seed1.mps", "heat-10m-seed1.mps"
    runs = [
        replace(run_of(small, 10**6), peak_bytes=3e8, unused_seconds=0.5),
        replace(run_of(small, 10**6, "agppa --threads 2"), seconds=1.5),
        replace(run_of(small, 10**6, "ipm"), seconds=9.0),
        replace(run_of(small, 10**6, "hipo"), seconds=4.0, peak_bytes=2e9),
        replace(run_of(small, 10**6, "scs"), seconds=1.0, e2=1.0),
        run_of(large, 10**7),
        replace(run_of(large, 10**7, "hipo", "time_limit"), time_limit=100.0),
    ]
    assert sizes.size_table(sizes.runs_by_kind(runs), runs).splitlines()[2:] == [
        "| heat-1m | 1,000,000 | 2.00 | 300 | 25% | 1.50 | hipo 4.00 | 2,000 |",
        "| heat-10m | 10,000,000 | 2.00 | unknown |  |  | hipo > 100 | unknown |",
    ]
