"""The columns that the quadratic part of an objective names."""

from agppa_kernels.runtime.arrays import Bytes, Int32, Int64
from agppa_kernels.runtime.jit import kernel
from agppa_kernels.text.names import NameTable, find_or_add


@kernel
def number_names(names: NameTable, text: Bytes, starts: Int64, numbers: Int32) -> None:
    """Find or add each name text[starts[k] : starts[k + 1]], and write its number."""
    for k in range(numbers.size):
        numbers[k] = find_or_add(names, text, starts[k], starts[k + 1])[0]
