"""The binary model file holds a model to the last bit, and is mapped rather than copied."""

import gzip
import io
import json
import mmap
import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import Solver, build_model, read_model, solve, write_model
from agppa_cli.errors import FileError
from agppa_cli.formats.checkpoint import model_digest
from agppa_cli.formats.mps.stream_writer import write_mps
from agppa_cli.formats.npz import writer
from agppa_cli.generators import sparse, svm
from agppa_cli.generators.samples import synthetic_text
from agppa_cli.lp.building.stream import ColumnBlock, ProgramStream
from agppa_cli.lp.products import passes
from support.command import run_agppa
from support.model_files import assert_same, assert_well_formed, read
from support.random_lp import solvable_model
from support.random_qp import planted
from support.reference import solve_with_highs

DATA = Path(__file__).parents[2] / "data"
TEXTS = sorted(path for folder in ("cases", "lp-format", "qp") for path in (DATA / folder).iterdir())


def assert_identical(model, expected):
    assert_well_formed(model)
    assert_same(model, expected)
    assert (model.name, model_digest(model)) == (expected.name, model_digest(expected))
    assert np.array_equal(model.integers, expected.integers)


def through_file(model, folder):
    write_model(folder / "m.npz", model, on_warning=pytest.fail)
    return read_model(folder / "m.npz", on_warning=lambda _: None)


def is_mapped(array):
    while isinstance(array, np.ndarray):
        array = array.base
    return isinstance(array, memoryview) and isinstance(array.obj, mmap.mmap)


def test_every_sample_that_is_accepted_as_text_comes_back_the_same(tmp_path):
    accepted = 0
    for path in TEXTS:
        try:
            model = read_model(path, on_warning=lambda _: None)
        except FileError:
            continue
        assert_identical(through_file(model, tmp_path), model)
        accepted += 1
    assert accepted > 50


@settings(max_examples=25)
@given(seed=st.integers(0, 2**32), rows=st.integers(1, 9), columns=st.integers(1, 9), maximize=st.booleans())
def test_random_models_come_back_the_same(tmp_path, seed, rows, columns, maximize):
    for model in (solvable_model(seed, rows, columns, maximize=maximize), planted(seed, maximize=maximize)[0]):
        assert_identical(through_file(model, tmp_path), model)


@pytest.mark.parametrize(
    "model",
    [
        build_model([]),
        build_model([0.0, -0.0], upper=3, name="naïve\n", column_names=["é 1", "x"]),
        build_model([1, 1, 1], np.ones((2, 3)), row_names=["t09", "t010"], column_names=["x9", "x10", "x11"]),
    ],
)
def test_corners(model, tmp_path):
    assert_identical(through_file(model, tmp_path), model)


def test_the_arrays_are_mapped_and_edits_never_reach_the_file(tmp_path):
    model = through_file(original := solvable_model(0), tmp_path)
    assert all(map(is_mapped, (model.matrix.data, model.matrix.indices, model.matrix.indptr, model.c, model.upper)))
    assert is_mapped(model.minimization().A.columns.value)
    content = (tmp_path / "m.npz").read_bytes()
    write_model(tmp_path / "m.npz", model)  # over the file that it is mapped from
    assert Solver(model).solve().solution.objective == pytest.approx(solve_with_highs(original).objective)
    model.c[:] = 0
    assert (tmp_path / "m.npz").read_bytes() == content


def test_what_repeats_is_stored_once_and_a_large_matrix_stays_so(tmp_path, monkeypatch):
    monkeypatch.setattr(passes, "LARGE", 100)
    A = sp.random_array((30, 60), density=0.2, rng=np.random.default_rng(0)) > 0
    model = through_file(original := build_model(np.arange(1, 61), A, row_lower=1), tmp_path)
    with np.load(tmp_path / "m.npz", allow_pickle=False) as arrays:
        assert [arrays[name].tolist() for name in ("A_data", "row_lower", "column_first")] == [[1], [1], 0]
        assert "row_names" not in arrays and np.array_equal(arrays["A_indices"], original.A.indices)
    assert model.matrix.data.strides == (0,) and model_digest(model) == model_digest(original)
    assert solve(model).solution.objective == pytest.approx(solve_with_highs(original).objective)
    for name in ("m.mps", "m.lp", "again.npz"):
        write_model(tmp_path / name, model)
        assert_same(read_model(tmp_path / name), original)


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
@pytest.mark.parametrize("order", "<>")
def test_numpy_can_write_one(save, order, tmp_path):
    through_file(model := planted(1)[0], tmp_path)
    with np.load(tmp_path / "m.npz") as arrays:
        wide = {name: each.astype(f"{order}{each.dtype.kind}8") for name, each in arrays.items() if each.itemsize > 1}
        save(content := io.BytesIO(), **dict(arrays) | wide)
    assert_identical(read(content.getvalue())[0], model)


def test_the_sample_of_version_1_opens():
    model, warnings = read((DATA / "npz" / "version-1.npz").read_bytes())
    assert (model.name, model.offset, model.maximize) == ("sample", 10, True)
    assert (list(model.row_names), list(model.column_names)) == (["r1", "r2"], ["bread", "crème", "pie"])
    assert model.A.toarray().tolist() == [[1, 1, 1], [0, 1, 1]] and model.Q.diagonal().tolist() == [-2, 0, 0]
    assert warnings[0].endswith("the integer column 'pie' is taken as continuous: this is the LP relaxation (1 case)")
    # 3 x - x^2 + y - z + 10 with x + y + z <= 4 is greatest at (1, 3, 0).
    assert solve(model).solution.objective == pytest.approx(15)


def rising_program():
    """Its values are all alike at first."""
    blocks = (ColumnBlock(sp.csc_array(np.full((2, 3), value)), np.ones(3)) for value in (1.0, 1.0, 0.0, 2.0, 1.0))
    return ProgramStream("rising", (2, 15), 24, "G", free=False, blocks=blocks, b=lambda: np.ones(2))


@pytest.mark.parametrize(
    "program",
    [
        lambda: sparse.covering_program(40, 90, 0.05, 1),
        lambda: sparse.random_program(90, 40, 0.03, 1),
        lambda: svm.l1svm_program(synthetic_text(12, 70, 3, 1)),
        rising_program,
    ],
)
def test_a_generated_model_is_the_same_in_both_formats(program, tmp_path, monkeypatch):
    for module, size in ((sparse, "BLOCK_NONZEROS"), (svm, "BLOCK_NONZEROS"), (writer, "LOOK")):
        monkeypatch.setattr(module, size, 7)
    write_mps(tmp_path / "m.mps", program())
    writer.write_npz_stream(tmp_path / "m.npz", program())
    assert_identical(read_model(tmp_path / "m.npz"), read_model(tmp_path / "m.mps"))


def test_the_commands_write_and_read_it(small):
    assert run_agppa("convert", small, "m.npz").returncode == 0
    content = Path("m.npz").read_bytes()
    assert run_agppa("convert", small, "-", "--to", "npz", text=False).stdout == content
    piped = run_agppa("solve", "-", "--format", "json", input=gzip.compress(content), text=False)
    assert json.loads(piped.stdout)["columns"]["values"] == [3, 1, 0]
    assert run_agppa("batch", "m.npz", "--out", ".", "--format", "npz").returncode == 0
    assert Path("m.npz").read_bytes() == content and run_agppa("check", "m.npz", "m.npz.npz").returncode == 0
    assert "it holds a solution" in run_agppa("info", "m.npz.npz").stderr
    assert read_model("m.npz", maximize=True).maximize


def test_a_checkpoint_of_the_text_serves_for_the_binary_file(small):
    for name in ("m.mps", "m.npz"):
        assert (
            run_agppa("generate", "random", "--rows", 300, "--columns", 60, "--density", 0.1, "-o", name).returncode
            == 0
        )
    shutil.move("m.npz", "without-an-ending")
    assert run_agppa("solve", "m.mps", "--checkpoint", "state", "--max-iter", 3).returncode == 3
    run = run_agppa("solve", "without-an-ending", "--checkpoint", "state")
    assert run.returncode == 0 and "resum" in run.stderr
