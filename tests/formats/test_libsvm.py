import bz2

import pytest
from hypothesis import given
from hypothesis import strategies as st

from agppa_cli.errors import FileError
from agppa_cli.formats.files import source
from agppa_cli.formats.libsvm import read_libsvm

TEXT = b"+1 1:0.5 3:-2e0 # a comment\n\n-1\t3:1 2:.25\n1.0\n"


@pytest.mark.parametrize(
    "content",
    [TEXT, TEXT.replace(b"\n", b"\r\n"), TEXT.replace(b"\n", b"\r"), TEXT.rstrip(), bz2.compress(TEXT)],
    ids=["plain", "crlf", "cr", "unended", "bzip2"],
)
def test_dialects(content, tmp_path):
    (tmp_path / "data").write_bytes(content)
    X, labels, classes = read_libsvm(tmp_path / "data")
    assert X.toarray().tolist() == [[0.5, 0, -2], [0, 0.25, 1], [0, 0, 0]]
    assert (labels.tolist(), classes) == ([1, 0, 1], 2)


def test_features_may_count_from_zero(tmp_path):
    (tmp_path / "data").write_text("1 0:1\n2 1:2\n")
    assert read_libsvm(tmp_path / "data").X.toarray().tolist() == [[1, 0], [0, 2]]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cat 1:1", "the label 'cat'"),
        ("0.5 1:1", "the label '0.5'"),
        ("1,2 1:1", "the label '1,2'"),
        ("1 1:nan", "'1:nan' is not index:value"),
        ("1 -1:2", "'-1:2' is not index:value"),
        ("1 7", "'7' is not index:value"),
        ("1 1:1e999", "the value in '1:1e999' is too large"),
        ("1 2:1 2:3", "feature 2 comes twice"),
    ],
)
def test_a_bad_line_is_named(line, cause, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 7)
    (tmp_path / "data").write_bytes(b"1 1:10\r\n" * 200 + line.encode())
    with pytest.raises(FileError, match=f"data: line 201: {cause}"):
        read_libsvm(tmp_path / "data")


@given(st.text("012:. -e#\n\x0c\x1c\0", max_size=20))
def test_any_text_gives_samples_or_a_refusal(tmp_path, text):
    (tmp_path / "data").write_text("1 1:1\n" + text)
    try:
        assert read_libsvm(tmp_path / "data").classes >= 2
    except FileError as error:
        assert "line" in str(error) or "one label" in str(error)
