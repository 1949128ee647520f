"""Names that follow a pattern."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agppa_cli import build_model, solve, write_solution
from agppa_cli.lp.names import Names, NumberedNames


@given(
    prefix=st.sampled_from(["", "x", "é_", "t0"]),
    count=st.sampled_from([1, 2, 11, 1200, 20_000]),
    first=st.sampled_from([0, 1, 9, 995, 10**14]),
)
def test_a_pattern_gives_the_names_that_it_stands_for(prefix, count, first):
    names, plain = NumberedNames(prefix, count, first), Names.of(f"{prefix}{first + k}" for k in range(count))
    assert (names[-1], names[:3], names.text_bytes) == (plain[-1], plain[:3], len(plain.packed))
    assert "packed" not in vars(names)
    assert pickle.loads(pickle.dumps(names)) == plain == plain.as_numbered()


@pytest.mark.parametrize("names", [[], ["x"], ["x1", "x3"], ["x1", "y2"], ["x1", "x23"], ["x09", "x10"]])
def test_other_names_have_no_pattern(names):
    assert Names.of(names).as_numbered() is None


@pytest.mark.parametrize("format", ["text", "json", "csv"])
def test_a_lean_model_is_written_alike_without_the_text_of_its_names(format, tmp_path):
    count = 150_000
    model = build_model(np.arange(count) % 7, column_names=[f"flow{k + 1}" for k in range(count)])
    result = solve(lean := model.lean())
    for name, each in (("plain", model), ("lean", lean)):
        write_solution(tmp_path / name, each, result, format=format)
    assert isinstance(lean.column_names, NumberedNames) and "packed" not in vars(lean.column_names)
    assert (tmp_path / "lean").read_bytes() == (tmp_path / "plain").read_bytes()
