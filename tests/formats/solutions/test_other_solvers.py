"""Solutions and bases of sample.mps as glpsol 5.0, CPLEX, Gurobi and HiGHS wrote them, and as we do."""

import contextlib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import FileError, read_model, read_solution, solve
from support.results import SAMPLES, sample_model, written

OTHERS = SAMPLES / "others"
OPTIMAL_BASIS = (["basic", "basic", "lower"], ["upper", "lower"])


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("others") / "file"

    def read(data, warnings=None):
        path.write_bytes(data)
        return read_solution(path, sample_model(), on_warning=([] if warnings is None else warnings).append)

    return read


@pytest.mark.parametrize(
    ("name", "format", "has_duals"),
    [
        ("glpk.txt", "glpk", True),
        ("ipt.txt", "glpk", True),
        ("cplex.sol", "cplex", True),
        ("gurobi.json", "gurobi", False),
        ("gurobi-detail.json", "gurobi", True),
    ],
)
def test_their_solutions(read, name, format, has_duals):
    warnings = []
    stored = read((OTHERS / f"sample-{name}").read_bytes(), warnings)
    assert (stored.format, stored.status, stored.objective) == (format, "optimal", pytest.approx(0, abs=1e-7))
    assert stored.x == pytest.approx([3, 1, 0], abs=1e-7)
    assert stored.duals == pytest.approx([-3, 2]) if has_duals else stored.duals is None
    assert len(warnings) == (format == "glpk")  # of the constant's sign


@pytest.mark.parametrize("name", ["cplex", "gurobi", "highs"])
def test_their_bases_need_no_pivot(read, name):
    result = solve(sample_model(), warm_start=read((OTHERS / f"sample-{name}.bas").read_bytes()))
    assert (result.pivots, tuple(map(list, result.solution.basis))) == (0, OPTIMAL_BASIS)


@pytest.mark.parametrize("name", ["v1.bas", "v1-vertex.json", "v1-vertex.highs"])
def test_our_frozen_bases(read, name):
    assert tuple(map(list, read((SAMPLES / name).read_bytes()).basis)) == OPTIMAL_BASIS


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("glpk.txt", "bas 2 3", "bas 1 3", "glpsol solved 1 rows and 3 columns"),
        ("glpk.txt", "e o f", "", "cut short"),
        ("glpk.txt", "j 2 b 1", "j 2 b nan", "line 12: 'nan' is not a finite number"),
        ("cplex.sol", "</CPLEXSolution>", "", "not valid XML"),
        ("cplex.sol", "<CPLEXSolution", '<!DOCTYPE a [<!ENTITY b "c">]><CPLEXSolution', "no DOCTYPE"),
        ("cplex.sol", 'name="y"', 'name="w"', "no column 'w'"),
        ("gurobi.json", '"VarName"', '"VTag"', "without tags"),
        ("gurobi.json", '"ObjVal"', '"Other"', "holds no point"),
        ("gurobi.bas", "ENDATA", "", "no ENDATA"),
        ("gurobi.bas", " XL y", " ZZ y", "line 3: expected XU or XL"),
        ("gurobi.bas", " XL y", " XL x", "'x' is listed twice"),
        ("highs.bas", "x 1", "x 7", "7 is not a status"),
    ],
)
def test_refusals_name_the_cause(read, name, old, new, words):
    with pytest.raises(FileError, match=words):
        read((OTHERS / f"sample-{name}").read_text().replace(old, new).encode())


def test_a_report_is_refused_by_name(read):
    with pytest.raises(FileError, match="this is a report"):
        read(written("report", sample_model(), solve(sample_model())))


@settings(max_examples=400)
@given(
    st.sampled_from(sorted(OTHERS.iterdir())), st.floats(0, 1), st.integers(0, 12), st.text('"{}[]<> \n1x-', max_size=3)
)
def test_a_damaged_file_is_read_or_refused(read, path, place, length, filler):
    data = path.read_bytes()
    start = int(place * len(data))
    with contextlib.suppress(FileError):
        stored = read(data[:start] + filler.encode() + data[start + length :])
        assert (stored.basis.columns if stored.x is None else stored.x).size == 3


def test_glpsol_s_row_for_a_mathprog_objective_is_skipped():
    folder = Path(__file__).parents[2] / "data" / "solutions"
    stored = read_solution(folder / "shop-glpk.txt", read_model(folder / "shop.lp"))
    assert (stored.x.tolist(), stored.duals.tolist(), stored.objective) == ([6, 1], [2, 0, 1], 22)
