"""Each rule of docs/lp-format.md, on the smallest file that shows it. Lines are separated by | here."""

import gzip
import random
import re
from math import inf

import pytest

from agppa_cli.formats.lp_format import reader
from agppa_cli.formats.parsing import limits, line_ends
from support.model_files import (
    LP_CASES,
    assert_as_expected,
    assert_same,
    expected_cases,
    facts,
    read,
    read_with_highs,
    refusal,
)
from support.outside import MODELS, needs_models

TOP = "min|x + 2 y|st|"  # lines 1 to 3
BOUNDS = TOP + "bounds|"  # lines 1 to 4


def text(lines):
    return (lines + "|end|").replace("|", "\n")


ACCEPTED = [
    ("\\Problem name: plan|MAXIMUM", {"maximize": True, "columns": [], "name": "plan"}),
    ("min obj: 3|gen", {"offset": 3, "columns": []}),
    ("min 3 * x - 1 + - 2 + x +|bin", {"c": [4, 1], "offset": -3, "columns": ["x", "bin"]}),
    ("min 2e1y + 4eggs + 1.e + .5E-1 e1 + 3d1", {"c": [20, 4, 1, 0.05, 3], "columns": ["y", "eggs", "e", "e1", "d1"]}),
    ("min|semiconductors + user + lazy|st|max + st <= 1|user >= 2|st + lazy = 3", {"rows": ["R1", "R2", "R3"]}),
    (TOP + "R2: x < 1|x > 2|R_1: y = 3", {"rows": ["R2", "R__2", "R_1"], "sides": [(-inf, 1), (2, inf), (3, 3)]}),
    (
        TOP + "a: x <= 1 b[i:j]: y >= -inf c : x - x = 1e30",
        {"rows": ["a", "b[i:j]", "c"], "A": [[1, 0], [0, 1], [0, 0]]},
    ),
    (
        TOP + "a: -inf <= x <= 2|b: 1 <= 0 <= 2|c:|0|>=|0|d: 1 <= 2 x|<= 3",
        {"sides": [(-inf, 2), (1, 2), (0, inf), (1, 3)]},
    ),
    (TOP + "a:|end|+ x <= 1", {"columns": ["x", "y", "end"]}),
    (TOP + "lazy constraints 2 x <= 1|lazy  constraints 3|y <= 1", {"A": [[2, 0], [0, 1]]}),
    (TOP + "a: x[a(1,-2]] + q( <= 1", {"columns": ["x", "y", "x[a(1,-2]]", "q("]}),
    ("min free + end|bounds|free free end <= 2 1 <= end", {"bounds": [(-inf, inf), (1, 2)]}),
    (BOUNDS + "x <= -1|x >= -2|sos|pwl|general constraints", {"bounds": [(-2, -1), (0, inf)]}),
]
WARNED = [
    ("min x(a-b)", "line 1: 'x(a-b)' is read as one name", {"columns": ["x(a-b)"]}),
    ("min a-b+c", "'a-b+c' is split at its sign; some other solvers read it as one name (2 cases)", {"c": [1, -1, 1]}),
    ("min x|\\* constant term = -7 *\\", "constant '-7' is left out", {"offset": 0}),
    (TOP + "a: x < 1|R2: x < 2|a: y < 3", "label 'a' is used again", {"rows": ["a", "R2", "R_3"]}),
    (TOP + "y > 0|a: 1 <= x + 2 <= 5", "line 5: a constant on the left of row 'a'", {"sides": [(0, inf), (-1, 3)]}),
    (TOP + "1 <= 2", "of row number 1", {"sides": [(-inf, 1)]}),
    (
        TOP + "user cuts|k: x < 1|lazy constraints|x + y < 2",
        "cut that starts with 'k'",
        {"A": [[1, 1]], "rows": ["R1"]},
    ),
    (BOUNDS + "x <= 4|x free", "line 6: a bound of column 'x' is set twice", {"bounds": [(-inf, inf), (0, inf)]}),
    (BOUNDS + "y <= -1", "column 'y' has a negative upper bound", {"bounds": [(0, inf), (0, -1)]}),
    (BOUNDS + "z = 2", "line 5: column 'z' is in no row", {"columns": ["x", "y", "z"]}),
    (TOP + "bin x|y|bounds|-1 <= x <= 0.5", "integer column 'x'", {"bounds": [(0, 0.5), (0, 1)]}),
]
REFUSED = [
    ("max: 3x;", 1, "lp_solve"),
    ("\\ note||// lp_solve's comment", 3, "-wfmps"),
    ("min multi-objectives", 1, "several objectives"),
    ("min a: x|b: y", 2, "'b:' is out of place"),
    ("min x|x <= 1", 2, "'x' has no sign"),
    ("min x +|st|a: x > 1", 3, "'Subject To' is missing"),
    ("min 1e20 x", 1, "'1e20' is infinite"),
    ("min x - inf", 1, "'inf' is infinite"),
    ("min 9e19 x + 9e19 x", 1, "infinite"),
    ("min x * y", 1, "quadratic"),
    ("min x^2", 1, "quadratic"),
    ("min 2 * - x", 1, "a term is missing"),
    *((f"min {word} x", 1, f"'{word}'") for word in ("2,5", "5/2", "1D1", "1.5d+02", "NaN", "1.2.3", ".")),
    (TOP + "x\xa0+ y <= 1", 4, "no-break space"),
    (TOP + "\\ \u2212|x \u2212 y <= 1", 5, "U+2212"),
    (TOP + "x\u200b <= 1", 4, "invisible"),
    (TOP + "x\0 <= 1", 4, r"its '\x00'"),
    (TOP + "x\x1b[0m <= 1", 4, r"its '\x1b'"),
    (TOP + "x \u2264 1", 4, "write <="),
    (TOP + "a: x + y|b: y <= 1", 5, "starts on line 4"),
    (TOP + "9 >= x + y|bounds", 5, "needs a second comparison"),
    (TOP + "1 <= x >= 0", 4, "does not close the range"),
    (TOP + "1 = x = 1", 4, "does not close the range"),
    (TOP + "x <= y", 4, "columns belong on the left"),
    (TOP + "x <= 1 y <= 2", 4, "'y' follows the right side"),
    (TOP + "x <= 1;", 4, "lp_solve"),
    (TOP + "x <= 1|<= 2", 5, "a term is missing"),
    (TOP + "inf <= 3", 4, "infinite"),
    (TOP + "y = 1 <-> x <= 2", 4, "indicator"),
    (TOP + "s: S2:: x:1 y:2", 4, "SOS"),
    (TOP + "general constraints|g: y = MAX ( x )", 4, "'general constraints'"),
    *(
        (BOUNDS + bound, 5, "the bound goes wrong")
        for bound in ("2 x <= 8", "x + y <= 8", "x <=|8", "1 <= x >= 0", "x")
    ),
    (TOP + "gen x 3", 4, "'3' is not a name"),
    ("min 2 bin + x|gen|x|bin", 4, "'bin' could be a header or the column"),
    (TOP + "end|\\ fine|x", 6, "after End"),
]


def assert_facts(model, expected):
    assert {key: facts(model)[key] for key in expected} == expected


@pytest.mark.parametrize(("lines", "expected"), ACCEPTED)
def test_accepted_without_a_word(lines, expected):
    model, warnings = read(text(lines))
    assert_facts(model, expected)
    assert warnings == []


@pytest.mark.parametrize("chunk_bytes", [None, 3])
@pytest.mark.parametrize(("lines", "warning", "expected"), WARNED)
def test_accepted_with_a_warning(lines, warning, expected, chunk_bytes):
    model, (given,) = read(text(lines), chunk_bytes)
    assert_facts(model, expected)
    assert warning in given


@pytest.mark.parametrize(("lines", "line", "cause"), REFUSED)
def test_refused_with_the_line_and_the_cause(lines, line, cause):
    message = refusal(text(lines))
    assert message.startswith(f"line {line}: ") and cause in message


@pytest.mark.parametrize("lines", ["min", TOP + "x <= 1|", TOP + "x <= 1|En", BOUNDS + "x <"])
def test_a_file_cut_short_names_end(lines):
    assert re.search("End.*cut short|cut short.*End", refusal(lines.replace("|", "\n")))


def test_the_content_tells_the_format():
    assert read("Maximize the profit\nNAME\nROWS\n N c\nCOLUMNS\n st c 1\nENDATA\n")[0].c.tolist() == [1]
    assert read("\\ note\n" * 100_000 + text("min x|st|2|ROWS|>= 1"))[0].A.toarray().tolist() == [[0, 2]]
    assert "'3x;'" in (message := refusal("\\ note\n3x;\n")) and "lp_solve" in message
    assert "pysmps reads only MPS" in refusal(text(TOP), reader="pysmps")
    assert not read(gzip.compress(text("max x").encode()), maximize=False)[0].maximize


def test_numbers_get_the_bits_of_pythons_float():
    rng = random.Random(0)
    digits = ("".join(rng.choices("0123456789", k=rng.randint(1, 24))) for _ in range(3000))
    words = [f"{each[:cut]}.{each[cut:]}" for each in digits for cut in [rng.randint(0, min(len(each), 19))]]
    words += ["9007199254740993", "4.9e-324", "2.2250738585072011e-308", "1.00000000000000011102230246251565404236317"]
    model, _ = read(text("min " + " + ".join(f"{word} x{j}" for j, word in enumerate(words))))
    assert model.c.tolist() == list(map(float, words))


def test_the_limits(monkeypatch):
    many = text(TOP + "x + y <= 1|" * 50_000)
    assert "gzip archive is cut short" in refusal(gzip.compress(many.encode())[:-20])
    monkeypatch.setattr(reader, "MAX_HEADERS", 10)
    assert "line 13: the file is past the limit of 10 sections" in refusal(text(TOP + "bounds|" * 10))
    monkeypatch.setattr(line_ends, "MAX_LINE_BYTES", 1000)
    assert refusal(text(TOP + "+ x" * 100_000)).startswith("line 4: the line is longer than the limit")
    monkeypatch.setattr(limits, "MAX_COUNT", 20_000)
    assert "past the limit of 20,000 entries" in refusal(many)
    monkeypatch.setattr(limits, "UNCHECKED_BYTES", 0)
    monkeypatch.setattr(limits, "machine_bytes", lambda: 10 << 20)
    assert "out of memory" in refusal(text(TOP))


@pytest.mark.parametrize("case", expected_cases(LP_CASES), ids=lambda case: case["file"])
def test_the_sample_files(case):
    assert_as_expected(LP_CASES, case)


@needs_models
def test_a_file_from_pypsa_reads_as_in_highs():
    path = MODELS / "field" / "pypsa-model-energy.lp.gz"
    assert_same(read(path.read_bytes())[0], read_with_highs(path))


GUROBI = "\\ Model shop|\\ LP format - for model browsing. Use MPS format to capture full model detail.|"


@pytest.mark.parametrize("chunk_bytes", [None, 16])
def test_in_a_file_of_gurobi_s_a_word_is_a_number_or_one_name(chunk_bytes):
    rows = (
        "max|2a - 3 2a_b + 1e1 a-b + .5x[1,2]|st|13[0]: 2a + 1e-1 2e >= -1e+02|bounds|2a <= 4|-infinity <= 2e <= 1|end"
    )
    model, warnings = read((GUROBI + rows).replace("|", "\n"), chunk_bytes)
    assert (list(model.column_names), warnings) == (["2a", "2a_b", "a-b", ".5x[1,2]", "2e"], [])
    assert (model.c.tolist(), model.A.toarray().tolist()) == ([1, -3, 10, 1, 0], [[1, 0, 0, 0, 0.1]])
    assert (model.upper[[0, 4]].tolist(), model.row_lower.tolist()) == ([4, 1], [-100])
    assert read(("max 2a|" + GUROBI + "end").replace("|", "\n"), chunk_bytes)[0].c.tolist() == [2]


@pytest.mark.parametrize(
    "opening",
    ["/* A plan */|set PLANTS;", "# A plan|param n := 3;", "var x{i in 1..3} >= 0;", "/* one */ var x, >= 0;"],
)
def test_mathprog_is_named_with_its_own_remedy(opening):
    message = refusal(f"{opening}|minimize cost: x;|end;|".replace("|", "\n"))
    assert "MathProg" in message and "glpsol" in message and "lp_solve" not in message
