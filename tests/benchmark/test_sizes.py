from click.testing import CliRunner

from benchmarks import sizes
from benchmarks.results import Results, Run


def run_of(instance, nonzeros, solver="agppa", ending="finished"):
    return Run(instance, solver, 1e-5, 60.0, "machine", "version", nonzeros, ending, seconds=2.0, e2=1e-6)


def test_the_picture_keeps_unsolved_models_and_leaves_out_other_runs(tmp_path):
    results, picture = Results(tmp_path / "results.jsonl"), tmp_path / "sizes.png"
    words = ["--results", str(results.path), "--picture", str(picture)]
    results.add(run_of("cover-s-seed1.mps", 10**5))
    assert "no run of agppa on a structured model" in CliRunner().invoke(sizes.main, words).output
    large, small = run_of("heat-10m-seed1.mps", 10**7, ending="time_limit"), run_of("heat-1m-seed1.mps", 10**6)
    for run in (large, small, run_of("heat-1m-seed1.mps", 10**6, "ipm")):
        results.add(run)
    assert sizes.runs_by_kind(results) == {"heat": [small, large]}
    assert CliRunner().invoke(sizes.main, words).exit_code == 0
    assert picture.read_bytes().startswith(b"\x89PNG")
