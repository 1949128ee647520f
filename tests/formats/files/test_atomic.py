"""Files that appear whole or not at all, on file systems with and without unnamed files."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from agppa_cli.errors import FileError
from agppa_cli.formats.files import atomic
from agppa_cli.formats.files.atomic import atomic_file, ensure_writable
from support.long_solve import obey_permissions

pytestmark = pytest.mark.usefixtures("small")

KILLED_WRITER = """
import os, sys
from agppa_cli.formats.files.atomic import atomic_file
if sys.argv[1] == "named":
    del os.O_TMPFILE
with atomic_file("x") as stream:
    stream.write(bytes(100_000))
    os.kill(os.getpid(), 9)
"""


@pytest.fixture(params=["unnamed", "named"])
def drafts(request, monkeypatch, small):
    small.unlink()
    if request.param == "named":
        monkeypatch.delattr(os, "O_TMPFILE")
    return request.param


def test_a_failure_keeps_the_earlier_file(drafts):
    Path("x").write_text("earlier")
    with pytest.raises(FileError, match="x: cannot write: disk on fire"), atomic_file("x") as stream:
        stream.write(b"half")
        raise OSError(5, "Disk on fire")
    assert (os.listdir(), Path("x").read_text()) == (["x"], "earlier")


def test_a_link_stays_a_link_and_the_file_keeps_its_mode(drafts):
    name = "é" * 127
    Path(name).touch(0o640)
    os.symlink(name, "link")
    with atomic_file("link") as stream:
        stream.write(b"new")
        assert Path(name).read_bytes() == b""
    assert (os.readlink("link"), Path(name).read_bytes(), os.stat(name).st_mode & 0o777) == (name, b"new", 0o640)


def test_a_killed_writer_leaves_nothing_that_the_next_run_does_not_clear(drafts):
    assert subprocess.run([sys.executable, "-c", KILLED_WRITER, drafts]).returncode == -signal.SIGKILL
    assert "x" not in os.listdir()
    assert os.listdir() or drafts == "unnamed"
    ensure_writable("x")
    assert os.listdir() == []


def test_a_live_draft_is_not_cleared(drafts):
    with atomic_file("x") as stream:
        stream.write(b"whole")
        ensure_writable("x")
    assert Path("x").read_bytes() == b"whole"


@pytest.mark.parametrize(
    ("path", "cause"),
    [("absent/x", "its folder does not exist"), ("new/", "is a directory"), ("small.mps/x", "not a directory")],
)
def test_refusals(path, cause):
    with pytest.raises(FileError, match=f"^{path}: cannot write: {cause}$"):
        ensure_writable(path)


def test_a_read_only_file_is_not_replaced(small):
    small.chmod(0o444)
    script = "from agppa_cli.formats.files.atomic import ensure_writable; ensure_writable('small.mps')"
    run = subprocess.run([sys.executable, "-c", script], preexec_fn=obey_permissions, capture_output=True, text=True)
    assert "small.mps: cannot write: permission denied" in run.stderr


def test_a_named_draft_survives_a_sweep_between_its_making_and_its_lock(tmp_path, monkeypatch):
    target, sweeps = tmp_path / "x.txt", []
    lock = atomic.try_lock

    def sweep_first(descriptor):
        if not sweeps and list(tmp_path.glob("*x.txt*")):
            sweeps.append(list(tmp_path.glob("*x.txt*")))
            atomic._remove_abandoned_drafts(str(target))
            assert not list(tmp_path.glob("*x.txt*"))
        return lock(descriptor)

    monkeypatch.setattr(atomic, "_open_unnamed", lambda _: None)
    monkeypatch.setattr(atomic, "try_lock", sweep_first)
    with atomic.atomic_file(target) as stream:
        stream.write(b"whole")
    assert sweeps and list(tmp_path.glob("*x.txt*")) == [target] and target.read_bytes() == b"whole"
