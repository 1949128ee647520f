"""Kernels do not check their indices, so the property tests run once more with numba's checks on."""

import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
PROPERTY_TESTS = [*HERE.glob("*/test_properties.py"), HERE / "nl" / "test_reader.py"]
OVERRUN = """
import numpy as np
from agppa_kernels.mps.lines import split_lines
split_lines(np.full(8, 10, np.uint8), 8, *(np.zeros(999, np.uint32) for _ in range(5)))
"""


def run_checked(*arguments):
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True, timeout=600)


def test_no_kernel_leaves_its_arrays():
    run = run_checked("-m", "pytest", "-q", "-x", "-p", "no:cacheprovider", *PROPERTY_TESTS)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "IndexError" in run_checked("-c", OVERRUN).stderr  # wide loads are checked too
