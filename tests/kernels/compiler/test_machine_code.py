"""The compiled entry of a kernel, loaded in both ways: by our own linker, and by LLVM as on other systems."""

import marshal
import math
from typing import NamedTuple

import numpy as np
import pytest

from agppa_kernels.compiler.backend import machine_code
from agppa_kernels.runtime import native, target
from agppa_kernels.runtime.arrays import Idx, Table, Vec
from agppa_kernels.runtime.building import all_kernels
from agppa_kernels.runtime.jit import helper, kernel

PRIMES = np.array([2.0, 3.0, 5.0, 7.0])


class Picks(NamedTuple):
    places: Idx
    factor: float


@helper
def picked(picks, k):
    return picks.factor * PRIMES[picks.places[k]]


@kernel
def sample(picks: Picks, table: Table, out: Vec, row: int, negate: bool) -> tuple[float, int, bool]:
    out[:] = 0.0
    for k in range(picks.places.size):
        out[k] = math.log(picked(picks, k)) + table[row, k]
    return -out[0] if negate else out[0], table.size - 2**40, row > 0


@pytest.fixture(scope="module", params=[True, False], ids=["linked", "object file"])
def function(request):
    return native.function_of(machine_code(sample, link=request.param), sample.function)


def arguments(**changes):
    picks, table = Picks(np.array([3, 0], np.uint32), 2), np.arange(6.0).reshape(3, 2)
    return list(
        ({"picks": picks, "table": table, "out": np.ones(40), "row": np.int32(2), "negate": 1} | changes).values()
    )


def test_arguments_and_results_of_every_kind_pass(function):
    given = arguments()
    assert function(*given) == (-math.log(14) - 4, 6 - 2**40, True)
    assert given[2].tolist() == [math.log(14) + 4, math.log(4) + 5, *38 * [0]]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"out": np.ones(40, np.float32)}, "array of float64 as out"),
        ({"out": np.ones(80)[::2]}, "contiguous"),
        ({"out": np.frombuffer(bytes(320))}, "writable"),
        ({"out": [1.0] * 40}, "as out"),
        ({"table": np.ones(6)}, "2-D"),
        ({"picks": Picks(np.array([0]), 1.0)}, "uint32 as picks.places"),
        ({"picks": (np.zeros(1, np.uint32),)}, "a Picks"),
        ({"picks": None}, "a Picks"),
        ({"row": None}, "a number as row"),
        ({"extra": 1}, "takes 5 arguments"),
    ],
)
def test_a_wrong_argument_is_named_and_nothing_runs(function, change, named):
    with pytest.raises(TypeError, match=named):
        function(*arguments(**change))


def test_no_kernel_needs_a_symbol_of_numba():
    for each in all_kernels():
        each.load()
        if not isinstance(stored := marshal.loads(each.stored_code()), bytes):
            assert not [symbol for _, symbol, _ in stored[2] if "numba" in symbol.lower() or "NRT" in symbol]


@pytest.mark.parametrize(("absent", "level"), [((), "x86-64-v3"), (("FMA3",), "x86-64-v2"), (("SSE42",), "x86-64")])
def test_the_level_is_the_best_whose_every_feature_is_there(monkeypatch, absent, level):
    names = {target.NUMPY_NAMES.get(name, name.upper()) for name in target.X86_LEVELS["x86-64-v3"]} | {"SSE2"}
    monkeypatch.setattr(target, "NUMPY_FEATURES", {name: name not in absent for name in names})
    assert target.target.__wrapped__().cpu == level
