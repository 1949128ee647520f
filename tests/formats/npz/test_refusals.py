"""A binary model file that is damaged or inconsistent gets one message."""

import io
import random
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

from agppa_cli.formats.checkpoint import model_digest
from support.damage import damaged, read_or_refuse, seeds
from support.model_files import assert_same, read, refusal

SAMPLE = (Path(__file__).parents[2] / "data" / "npz" / "version-1.npz").read_bytes()


def text(content):
    return np.frombuffer(content, np.uint8)


def sample_with(**changes):
    with np.load(io.BytesIO(SAMPLE)) as arrays:
        kept = {name: array for name, array in (dict(arrays) | changes).items() if array is not None}
    np.savez(content := io.BytesIO(), **kept)
    return content.getvalue()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"agppa_model_version": 2}, "has version 2 of the format, and this agppa reads 1"),
        ({"agppa_model_version": None}, "it is a zip archive"),
        ({"c": None}, "'c' is missing"),
        ({"c": [1.0, 2.0]}, "'c' has the shape (2,), but must be a vector of length 3"),
        ({"c": [[1.0, 2.0, 3.0]]}, "'c' has the shape (1, 3)"),
        ({"c": [1.0, np.inf, 0.0]}, "'c' has an entry that is not a finite number"),
        ({"c": np.array([1, "a", None], object)}, "its array 'c' cannot be read"),
        ({"upper": [np.nan]}, "'upper' has an entry that is not a number"),
        ({"offset": np.nan}, "'offset' is not a finite number"),
        ({"shape": [-1, 3]}, "'shape' must hold two numbers from 0"),
        ({"shape": [2 * 10**9, 2 * 10**9]}, "out of memory"),
        ({"A_indices": [0.0, 0, 1, 0, 1]}, "'A_indices' holds float64"),
        ({"A_indices": [0, 0, 2, 0, 1]}, "'A' has a row index outside its 2 rows"),
        ({"A_indices": np.array([0, 0, -1, 0, 1], np.int32)}, "'A' has a row index outside"),
        ({"A_indices": [0, 0, 2**32 + 1, 0, 1]}, "'A_indices' must hold numbers from 0"),
        ({"A_indices": [0, 1, 0, 1, 1]}, "'A' has two entries in one row of column 2"),
        ({"A_indptr": [0, 3, 1, 5]}, "'A' has column starts that do not rise"),
        ({"A_indptr": [0, 1, 3, 6]}, "'A' has column starts that do not rise"),
        ({"A_indptr": [1, 1, 3, 5]}, "'A' has column starts that do not rise"),
        ({"A_data": [1, 1, 0, 1, 1]}, "'A' stores a zero"),
        ({"A_data": [np.nan]}, "'A' has an entry that is not a finite number"),
        ({"Q_indices": [1]}, "'Q' is not symmetric"),
        ({"Q_indptr": None}, "'Q_indptr' is missing"),
        ({"integers": None, "integer": [True] * 3}, "'integer' has no place in this model"),
        ({"integers": [True]}, "'integers' has the shape (1,)"),
        ({"column_names": text(b"a\nb\n")}, "must hold 3 names"),
        ({"column_names": text(b"a\nb\nc\nd")}, "must hold 3 names"),
        ({"column_names": text(b"a\n\nc\n")}, "has an empty name"),
        ({"column_names": text(b"a long name\nb\na long name\n")}, "holds 'a long name' twice"),
        ({"column_names": text(b"a\nb\n\xe9\n")}, "is not the bytes of a text in UTF-8"),
        ({"row_prefix": text(b"a\nb")}, "'row_prefix' must be one line"),
        ({"row_first": -1}, "'row_first' must be from 0"),
    ],
)
def test_an_inconsistent_model(changes, message):
    assert message in refusal(sample_with(**changes))


def test_a_huge_bound_is_infinite_and_entries_may_come_in_any_order():
    model = read(sample_with(upper=[1e20, 5, 1e30], A_indices=[0, 1, 0, 1, 0]))[0]
    assert model.upper.tolist() == [np.inf, 5, np.inf] and (model.A != read(SAMPLE)[0].A).nnz == 0


def test_a_file_that_is_cut_short_or_has_a_wrong_number():
    assert "cut short" in refusal(SAMPLE[:-30])
    assert "its array 'c' cannot be read" in refusal(SAMPLE.replace(np.float64(3).tobytes(), np.float64(7).tobytes()))


def assert_refused_or_intact(content):
    if not isinstance(model := read_or_refuse(content), str):
        assert_same(model, whole := read(SAMPLE)[0])
        assert model_digest(model) == model_digest(whole) and model.is_relaxation


@settings(max_examples=300)
@given(seed=seeds)
def test_no_damage_gives_another_model(seed):
    rng = random.Random(seed)
    assert_refused_or_intact(damaged(SAMPLE, rng, [b"PK\x03\x04", b"\xff" * 4, b"\0" * 8]))
    flipped = bytearray(SAMPLE)
    flipped[rng.randrange(len(flipped))] ^= 1 << rng.randrange(8)
    assert_refused_or_intact(bytes(flipped))
