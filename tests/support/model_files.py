"""Read model files from bytes, and compare models."""

import csv
import tempfile
from pathlib import Path
from unittest import mock

import highspy
import numpy as np
import pytest
import scipy.sparse as sp

from agppa_cli.errors import FileError
from agppa_cli.formats.files import source
from agppa_cli.formats.mps import forms
from agppa_cli.formats.reading import read_model_file
from agppa_cli.lp.model import Model
from agppa_cli.lp.names import Names
from support.reference import solve_with_highs

CASES = Path(__file__).parents[1] / "data" / "cases"
LP_CASES = CASES.with_name("lp-format")
VECTORS = ("c", "lower", "upper", "row_lower", "row_upper")


def read(content, chunk_bytes=None, **options):
    """The model and the warnings of a file with this content. Small chunks put borders everywhere."""
    warnings = []
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.object(source, "CHUNK_BYTES", chunk_bytes or source.CHUNK_BYTES),
        mock.patch.object(source, "HEAD_BYTES", 8 if chunk_bytes else source.HEAD_BYTES),
        mock.patch.object(forms, "SEARCHED_BYTES", 0 if chunk_bytes else forms.SEARCHED_BYTES),
    ):
        path = Path(folder, "model.mps")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        model = read_model_file(path, warn=warnings.append, **options)
    assert_well_formed(model)
    return model, warnings


def refusal(content, **options):
    """The message that refuses this content, without the file's name."""
    try:
        read(content, **options)
    except FileError as error:
        assert str(error).isprintable()
        return str(error).split("model.mps: ")[1]
    raise AssertionError("the file was accepted")


def assert_well_formed(model):
    A = model.A
    assert A.shape == (len(model.row_names), len(model.column_names)) == (model.row_lower.size, model.c.size)
    assert A.indices.dtype == A.indptr.dtype == np.int32
    A.check_format(full_check=True)
    summed = A.copy()
    summed.sum_duplicates()
    assert np.count_nonzero(A.data) == A.data.size == summed.nnz
    assert np.isfinite(A.data).all() and np.isfinite(model.c).all() and np.isfinite(model.offset)
    for array in (A.data, A.indices, A.indptr, *(getattr(model, name) for name in VECTORS)):
        assert array.flags.c_contiguous and array.flags.writeable and not np.isnan(array).any()
    model.row_names.packed.decode(), model.column_names.packed.decode()


def assert_same(model, expected):
    assert (list(model.row_names), list(model.column_names)) == (list(expected.row_names), list(expected.column_names))
    assert (model.offset, model.maximize) == (expected.offset, expected.maximize)
    assert (model.A != expected.A).nnz == 0
    for name in VECTORS:
        np.testing.assert_array_equal(getattr(model, name), getattr(expected, name), err_msg=name)


def read_with_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("small_matrix_value", 1e-12)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    lp = highs.getLp()
    matrix = lp.a_matrix_
    A = sp.csc_array((matrix.value_, matrix.index_, matrix.start_), shape=(lp.num_row_, lp.num_col_))
    vectors = map(np.array, (lp.col_cost_, lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_))
    maximize = lp.sense_ == highspy.ObjSense.kMaximize
    return Model(A, *vectors, Names.of(lp.row_names_), Names.of(lp.col_names_), lp.offset_, maximize)


def facts(model):
    return {
        "A": model.A.toarray().tolist(),
        "c": model.c.tolist(),
        "rows": list(model.row_names),
        "columns": list(model.column_names),
        "sides": list(zip(model.row_lower, model.row_upper, strict=True)),
        "bounds": list(zip(model.lower, model.upper, strict=True)),
        "offset": model.offset,
        "maximize": model.maximize,
        "name": model.name,
    }


def expected_cases(folder):
    with open(folder / "expected.tsv", newline="") as table:
        return list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))


def assert_as_expected(folder, case):
    content = (folder / case["file"]).read_bytes()
    if case["status"] == "refused":
        assert case["stderr_has"] in refusal(content)
        return
    model, warnings = read(content)
    answer = solve_with_highs(model)
    if case["status"] == "optimal":
        assert case["stderr_has"] in " ".join(warnings)
        assert (answer.objective if model.c.size else model.offset) == pytest.approx(float(case["objective"]))
    else:
        assert answer.status in case["status"].split("_or_")
