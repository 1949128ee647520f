"""Numbers have the same bits as Python's float."""

import math
import random
import struct
from decimal import Decimal, localcontext

import numpy as np
import pytest

from agppa_cli.formats.mps.blocks import Block
from agppa_cli.formats.parsing.tables import new_table
from support.model_files import read, refusal

EDGES = [
    "0 -0 -0.0e5 1. .5 +2 1e3 1E+3 00012 0e999999999999999999999 inf -Infinity +INF 1e22 1e23 8.5e22",
    "9007199254740992 9007199254740993 9007199254740995 9007199254740993.0000000000000000001",
    "9999999999999999999 18446744073709551616 0.000000000000000000000000000000000000001234567890123456789",
    "4.9e-324 2.4e-324 1e-400 2.2250738585072014e-308 2.2250738585072011e-308 1e-99999999999999999999999",
    "1.7976931348623157e308 1.7976931348623159e308 1e309",
]


def parsed(words):
    block, values = Block(fixed=False), []
    for _ in block.each(iter(["".join(f" x {word}\n" for word in words).encode()])):
        for run in block.runs(0, block.line_count, 0, new_table()):
            values += run.lines.value[1 : 2 * block.line_count : 2].tolist()
    return np.array(values)


def assert_same_bits(words):
    expected = np.array([float(word) for word in words])
    wrong = np.flatnonzero(parsed(words).view(np.uint64) != expected.view(np.uint64))
    assert not wrong.size, words[wrong[0]]


def random_floats(rng, count):
    values = (struct.unpack("d", rng.randbytes(8))[0] for _ in range(count))
    return [value for value in values if math.isfinite(value)]


def test_the_edges_of_the_format():
    assert_same_bits([*" ".join(EDGES).split(), "0." + "0" * 5000 + "1e5001", "1" + "0" * 5000 + "e-5000"])


@pytest.mark.parametrize("form", ["{!r}", "{:.17g}", "{:.15g}", "{:.18e}", "{:.30e}"])
def test_printed_floats(form):
    rng = random.Random(1)
    values = random_floats(rng, 10_000) + [rng.gauss(0, 1) for _ in range(10_000)]
    assert_same_bits([form.format(value) for value in values])


def test_random_digits():
    rng, words = random.Random(2), []
    for _ in range(40_000):
        digits = "".join(rng.choices(rng.choice(["0123456789", "09", "0005"]), k=rng.randint(1, 28)))
        point = rng.randint(0, len(digits))
        words.append(f"{digits[:point]}.{digits[point:]}e{rng.randint(-40, 40) * rng.choice([0, 1, 9])}")
    assert_same_bits(words)


def test_halfway_between_two_floats():
    rng, words = random.Random(3), []
    with localcontext(prec=1200):
        for value in random_floats(rng, 1000) + [rng.uniform(1, 2) * 2.0 ** rng.randint(45, 70) for _ in range(5000)]:
            half = (Decimal(value) + Decimal(math.nextafter(value, 0))) / 2
            words += [f"{half:e}", f"{half:.18e}", f"{half:.19e}", f"{half.next_plus():e}"]
    assert_same_bits(words)


def test_fortran_exponents():
    words = ["1.5D+02", "1.5d-2", "9007199254740993.00000000000000000001D0", "1D-320"]
    assert parsed(words).tolist() == [float(word.lower().replace("d", "e")) for word in words]
    assert read("ROWS\n N c\nCOLUMNS\n x c -1.5D+02\nENDATA")[0].c.tolist() == [-150]


NO_NUMBERS = (
    "nan -NaN 1,5 1_000 0x10 1e 1e+ e5 . - +-1 --1 1.2.3 1e5.0 1f 1+3 .e1 infinit infinitxx infinity0 \uff11 1\xa0"
)


@pytest.mark.parametrize("word", NO_NUMBERS.split(" "))
@pytest.mark.parametrize("line", ["COLUMNS\n x r {}", "RHS\n b r {}", "RANGES\n b r {}", "BOUNDS\n UP b x {}"])
def test_other_text_is_refused(word, line):
    message = refusal(f"ROWS\n L r\n{line.format(word)}\nENDATA\n")
    assert message.startswith(f"line 4: '{word[:1]}") and "is not a number" in message
