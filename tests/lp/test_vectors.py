"""Long vectors in little memory."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agppa_cli.lp import vectors

NUMBERS = st.sampled_from([0.0, 0.0, 0.0, 0.0, 1.5, -2.0, np.inf, 5e-324])


@pytest.fixture(autouse=True)
def all_are_long(monkeypatch):
    monkeypatch.setattr(vectors, "LONG", 1)
    monkeypatch.setattr(vectors, "LOOK", 7)


@given(st.lists(NUMBERS, max_size=200))
def test_a_stowed_vector_comes_back_whole(numbers):
    stowed = vectors.Stowed.of(np.array(numbers))
    assert stowed.whole().tolist() == numbers
    assert stowed.bits is None or stowed.values.size == np.count_nonzero(numbers)


def test_only_a_vector_that_repeats_its_bits_is_broadcast():
    assert vectors.is_broadcast(lean := vectors.lean(np.full(20, -np.inf))) and lean.tolist() == [-np.inf] * 20
    assert not vectors.is_broadcast(vectors.lean(np.append(np.zeros(19), -0.0)))
    assert vectors.is_broadcast(vectors.entrywise(np.abs, lean))
    assert vectors.taken(lean, np.arange(20) < 3).tolist() == [-np.inf] * 3


@given(st.lists(st.booleans(), min_size=1, max_size=40))
def test_marked_entries_are_taken_in_slices(marks):
    mask, vector = np.array(marks), np.arange(len(marks)) / 2
    assert vectors.taken(vector, vectors.places_of(mask)).tolist() == vector[mask].tolist()
