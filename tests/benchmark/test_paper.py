from click.testing import CliRunner

from agppa_cli import write_model
from benchmarks import paper
from support.random_lp import solvable_model


def test_every_row_stays_whether_it_is_solved_unsolved_or_not_run(tmp_path, monkeypatch):
    monkeypatch.setitem(paper.GENERATED, "C1", "covering --rows 50 --columns 200 --density 0.2")
    write_model(tmp_path / "NUG_12.npz", solvable_model(0))
    files = ["--results", tmp_path / "results.jsonl", "--page", tmp_path / "page.md", "--models", tmp_path]

    def row_after(name, *flags):
        assert CliRunner().invoke(paper.main, [name, *map(str, files), *flags]).exit_code == 0
        lines = (tmp_path / "page.md").read_text().splitlines()
        rows = {cells[0]: cells for cells in (line.strip("| ").split(" | ") for line in lines)}
        assert rows.keys() >= paper.PAPER.keys() and rows["M6"][2] == "not run"
        return rows[name]

    _, _, seconds, theirs, peak, _, share = row_after("C1")
    assert (float(seconds) < 60, theirs) == (True, "398") and abs(int(peak) / 1400 - float(share)) < 0.01
    assert row_after("NUG_12", "--time-limit", "1e-9")[2].startswith("E2 ")
