"""Linear .nl files read exactly, and all others are refused. test_bounds_checked.py runs these again."""

import random
from math import inf

import pytest
from hypothesis import given, settings

from support.damage import assert_one_outcome, damaged, seeds
from support.model_files import facts, read, refusal
from support.nl_files import SMALL_NL

INSERTS = [
    b" ",
    b"\n",
    b"\r",
    b"#",
    b"-",
    b"9",
    b"\nr\n",
    b"\nb\n",
    b"\nJ1 9\n",
    b"\nO0",
    b"\nk",
    b"1e400",
    b" 1" * 300,
]


@pytest.mark.parametrize(("line_end", "chunk_bytes"), [("\n", None), ("\r\n", 1), ("\r", 20)])
def test_a_linear_file(line_end, chunk_bytes):
    model, warnings = read(SMALL_NL.replace("\n", line_end).strip(), chunk_bytes)
    assert not warnings and facts(model) == {
        "A": [[1, 1], [1, -1]],
        "c": [3, 1],
        "rows": ["c0", "c1"],
        "columns": ["v0", "v1"],
        "sides": [(-1, 4), (1, 1)],
        "bounds": [(-inf, 9), (0, inf)],
        "offset": 10,
        "maximize": True,
        "name": "",
    }


def test_integers_and_further_objectives_get_warnings():
    text = SMALL_NL.replace(" 2 2 1 1", " 2 2 2 1").replace(" 0 0 0 0 0\n 4 2", " 1 0 0 0 0\n 4 3")
    model, (integers, objectives) = read(text + "O1 0\nn5\nG1 1\n0 8\n")
    assert (model.c.tolist(), model.offset, model.maximize) == ([3, 1], 10, True)
    assert "relaxation" in integers and "first of 2" in objectives


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("g3", "b3", 1, "binary .nl file"),
        (" 4 2\n", " 4 x\n", 8, "counts of a .nl header"),
        (" 4 2\n", " 4000000000 2\n", 2, "past the limit"),
        ("scaling_factor", "sosno", 11, "SOS"),
        ("n2\n", "o5\nv0\nn2\n", 14, "nonlinear"),
        ("C1\n", "V2 1 0\n", 16, "too few numbers"),
        ("C1\n", "C2\n", 15, "out of range"),
        ("n1e1", "n1e30", 18, "infinite"),
        ("4 1\n", "5 1 2\n", 25, "complementarity"),
        ("1 9\n", "1 9,5\n", 27, "no number"),
        ("J0 2\n", "J0 3\n", 34, "another length"),
        (" 4 2\n", " 3 2\n", 36, "more than the header declares"),
        ("G0 2\n0 3\n1 1\n", "", 36, "cut short"),
    ],
)
def test_refused_with_the_line_and_the_cause(old, new, line, cause):
    message = refusal(SMALL_NL.replace(old, new, 1))
    assert message.startswith(f"line {line}: ") and cause in message


@settings(max_examples=200)
@given(seeds)
def test_a_damaged_file_has_one_outcome_wherever_the_chunks_end(seed):
    rng = random.Random(seed)
    assert_one_outcome(damaged(SMALL_NL.encode(), rng, INSERTS), rng.randint(5, 99))
