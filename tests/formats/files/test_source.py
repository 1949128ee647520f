"""Archives, encodings, pipes, limits and files that cannot be read."""

import bz2
import errno
import gzip
import io
import lzma
import os
import subprocess
import sys
import tarfile
import tempfile
import threading
import tracemalloc
import zipfile

import pytest

from agppa_cli.errors import FileError
from agppa_cli.formats.files import source
from agppa_cli.formats.parsing import limits, line_ends
from agppa_cli.formats.reading import read_model_file
from support.model_files import CASES, assert_same, read, refusal

FREE, FIXED = ((CASES / f"{name}.mps").read_bytes() for name in ("ranges", "fixed-blanks-in-names"))
COMPRESSORS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress}


def large_text(columns, last_name="last"):
    """In fixed columns. Only its last column's name decides whether it is free form too."""
    rows = "".join(f" L  r{i}\n" for i in range(1000))
    entries = (f"    {f'x{j}':10}{f'r{(7 * j + k) % 1000}':10}{k + 1}\n" for j in range(columns) for k in range(8))
    return f"ROWS\n N  c\n{rows}COLUMNS\n{''.join(entries)}    {last_name:10}c         1\nENDATA\n".encode()


@pytest.mark.parametrize("compress", COMPRESSORS.values())
def test_archives_of_several_members_or_layers(compress):
    expected, _ = read(FIXED)
    assert_same(read(compress(FIXED[:100]) + compress(FIXED[100:]))[0], expected)
    assert_same(read(gzip.compress(compress(FIXED)))[0], expected)


@pytest.mark.parametrize("name", COMPRESSORS)
def test_a_broken_archive_is_named_as_the_cause(name):
    archive = COMPRESSORS[name](large_text(3000))
    for length in (8, len(archive) // 2, len(archive) - 2):
        assert refusal(archive[:length]) == f"the {name} archive is cut short"
    for position in (len(archive) // 3, len(archive) // 2, len(archive) - 6):
        broken = archive[:position] + bytes([archive[position] ^ 0x55]) + archive[position + 1 :]
        assert refusal(broken).startswith(f"the {name} archive is c")


def test_other_archives_are_named():
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("model.mps", FREE)
    with tarfile.open(fileobj=tarred, mode="w:gz") as archive:
        archive.add(CASES / "ranges.mps", "model.mps")
    assert "zip archive" in refusal(zipped.getvalue()) and "tar archive" in refusal(tarred.getvalue())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_names_come_out_as_utf8(encoding):
    model, _ = read("NAME été\nROWS\n N c\n L année\nCOLUMNS\n blé année 1\nENDATA\n".encode(encoding), chunk_bytes=3)
    assert (model.name, model.row_names.packed, model.column_names[0]) == ("été", "année\n".encode(), "blé")


def test_broken_utf16_is_refused():
    assert "UTF-16 text is corrupt" in refusal(FREE.decode().encode("utf-16")[:-1])


def read_from_fifo(folder, content):
    fifo = folder / "pipe"
    os.mkfifo(fifo)
    writer = threading.Thread(target=fifo.write_bytes, args=[content], daemon=True)
    writer.start()
    try:
        return read_model_file(fifo, warn=pytest.fail)
    finally:
        writer.join()


@pytest.mark.parametrize("compress", [bytes, gzip.compress])
def test_a_long_pipe_is_read_again_as_fixed_form(tmp_path, monkeypatch, compress):
    monkeypatch.setattr(source, "SPOOL_MEMORY", 1000)
    model = read_from_fifo(tmp_path, compress(large_text(5000, "the last")))
    assert (model.A.nnz, model.column_names[-1]) == (40_000, "the last")


@pytest.mark.parametrize("last_name", ["last", "the last"])
def test_a_full_disk_matters_only_for_a_second_reading(tmp_path, monkeypatch, last_name):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "write", fail)
    if last_name == "last":
        assert read_from_fifo(tmp_path, large_text(5000)).A.nnz == 40_000
    else:
        with pytest.raises(FileError, match=r"not tried as fixed form.*No space"):
            read_from_fifo(tmp_path, large_text(5000, last_name))


def test_standard_input_is_read_from_where_it_stands(tmp_path, monkeypatch):
    (tmp_path / "input").write_bytes(b"ROWS\n" + FIXED)
    with open(tmp_path / "input") as file:
        file.buffer.readline()
        monkeypatch.setattr(sys, "stdin", file)
        assert_same(read_model_file("-", warn=pytest.fail), read(FIXED)[0])
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"ROWS\n?\n")))
    with pytest.raises(FileError, match="standard input: line 2"):
        read_model_file("-", warn=pytest.fail)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(FileError, match=r"absent\.mps: cannot be read: No such file"):
        read_model_file(tmp_path / "absent.mps", warn=pytest.fail)
    with pytest.raises(FileError, match="is a folder"):
        read_model_file(tmp_path, warn=pytest.fail)


def test_progress_counts_the_bytes_of_the_file():
    content, calls = large_text(5000), []
    read(content, progress=lambda done, total: calls.append((done, total)))
    assert len(calls) > 2 and calls == sorted(calls) and calls[-1] == (len(content), len(content))


def test_a_line_may_be_longer_than_a_chunk_up_to_the_limit(monkeypatch):
    rows = [f"row_{i}" for i in range(50_000)]
    content = "ROWS\n N c\n L " + "\n L ".join(rows) + "\nCOLUMNS\n x " + " 1 ".join(rows) + " 1\nENDATA\n"
    assert read(content)[0].A.nnz == len(rows)
    monkeypatch.setattr(line_ends, "MAX_LINE_BYTES", 1000)
    assert refusal(content).startswith("line 50004: the line is longer than the limit")


def test_the_limits_on_entries_and_memory(monkeypatch):
    monkeypatch.setattr(limits, "MAX_COUNT", 4000)
    assert "COLUMNS is past the limit of 4,000 entries" in refusal(large_text(5000))
    monkeypatch.setattr(limits, "MAX_COUNT", 20_000)  # which holds for the matrix's entries only if they need sorting
    assert read(large_text(5000))[0].matrix.nnz == 40_000
    assert "COLUMNS is past the limit of 20,000 entries" in refusal(large_text(5000, last_name="x0"))
    monkeypatch.setattr(limits, "UNCHECKED_BYTES", 0)
    monkeypatch.setattr(limits, "machine_bytes", lambda: 10 << 20)
    assert "out of memory: the model does not fit in the 10 MiB" in refusal(FREE)


OUT_OF_MEMORY = """
import resource, sys
from agppa_cli.errors import FileError
from agppa_cli.formats.reading import read_model_file
read_model_file(sys.argv[1], warn=print)
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + (20 << 20),) * 2)
try:
    read_model_file("/dev/zero", warn=print)
except FileError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_a_failed_allocation_is_a_message():
    run = subprocess.run([sys.executable, "-c", OUT_OF_MEMORY, CASES / "ranges.mps"], capture_output=True, text=True)
    assert run.stdout == "/dev/zero: out of memory while reading the model\n", run.stderr


def test_memory_grows_by_less_than_twice_the_model(tmp_path):
    def peak_and_size(columns):
        (tmp_path / "model.mps").write_bytes(large_text(columns))
        tracemalloc.start()
        model = read_model_file(tmp_path / "model.mps", warn=pytest.fail)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak, 12 * model.A.nnz + 28 * model.c.size + len(model.column_names.packed)

    read(large_text(5000))  # loads the kernels
    (small_peak, small), (large_peak, large) = peak_and_size(5000), peak_and_size(40_000)
    assert large_peak - small_peak < 2 * (large - small)
