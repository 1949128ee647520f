"""What machine code is compiled for: this Python, and the highest level of CPU that this machine fully supports."""

import functools
import os
import sys
from contextlib import suppress
from importlib.machinery import EXTENSION_SUFFIXES
from typing import NamedTuple

from numpy._core._multiarray_umath import __cpu_features__ as NUMPY_FEATURES

# LLVM's name for each level, best first, and the features that its code may use, under Linux's names.
_V2 = ("pni", "ssse3", "sse4_1", "sse4_2", "popcnt")
X86_LEVELS = {
    "x86-64-v3": (*_V2, "avx", "avx2", "fma", "f16c", "bmi1", "bmi2", "abm", "movbe"),
    "x86-64-v2": _V2,
    "x86-64": (),
}
NUMPY_NAMES = {"pni": "SSE3", "sse4_1": "SSE41", "sse4_2": "SSE42", "fma": "FMA3", "bmi1": "BMI", "abm": "LZCNT"}
HIDDEN_FEATURES = "AGPPA_DISABLE_CPU_FEATURES"


class Target(NamedTuple):
    cpu: str  # LLVM's name
    checks_bounds: bool = False  # for debugging

    @property
    def name(self) -> str:
        """As a folder's name, such as cpython-311-x86_64-linux-gnu.x86-64-v3."""
        return f"{python_name()}.{self.cpu}{'.checked' if self.checks_bounds else ''}"


def python_name() -> str:
    """The interpreter's version and platform, as the names of its extension modules give them."""
    return max((suffix.split(".")[1] for suffix in EXTENSION_SUFFIXES), key=len, default=sys.platform)


@functools.cache
def target() -> Target:
    is_x86 = NUMPY_FEATURES.get("SSE2") and sys.maxsize > 2**32
    cpu = next(level for level in X86_LEVELS if not missing_features(level)) if is_x86 else "generic"
    return Target(cpu, os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0"))


def missing_features(level: str) -> list[str]:
    """The features that code for ``level`` may use and this CPU lacks, or that the user has hidden."""
    hidden = os.environ.get(HIDDEN_FEATURES, "").lower().replace(",", " ").split()
    return [feature for feature in X86_LEVELS.get(level, ()) if feature in hidden or not _is_present(feature)]


def _is_present(feature: str) -> bool:
    """NumPy has asked the CPU and the operating system already, but its older versions leave some features out."""
    answer = NUMPY_FEATURES.get(NUMPY_NAMES.get(feature, feature.upper()))
    return feature in _linux_features() if answer is None else bool(answer)


@functools.cache
def _linux_features() -> list[str]:
    with suppress(OSError), open("/proc/cpuinfo") as lines:
        return next((line.split() for line in lines if line.startswith("flags")), [])
    return []
