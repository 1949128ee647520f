"""Kernels do not check their indices, so tests of the readers and of every method run again with numba's checks on."""

import os
import subprocess
import sys
from pathlib import Path

TESTS = Path(__file__).parents[1]
READERS = [*TESTS.glob("formats/*/test_properties.py"), TESTS / "formats" / "nl" / "test_reader.py"]
SOLVES = TESTS / "solver" / "test_every_method.py"
OVERRUN = """
import numpy as np
from agppa_kernels.mps.fields import split_lines
split_lines(np.full(8, 10, np.uint8), 8, *(np.zeros(999, np.uint32) for _ in range(5)))
"""


def run_checked(*arguments):
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True, timeout=600)


def test_no_kernel_leaves_its_arrays():
    run = run_checked("-m", "pytest", "-q", "-x", "-p", "no:cacheprovider", *READERS, SOLVES)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "IndexError" in run_checked("-c", OVERRUN).stderr  # wide loads are checked too
