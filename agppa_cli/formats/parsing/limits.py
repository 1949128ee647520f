"""How large a model may grow while it is read."""

from functools import cached_property

from agppa_cli.formats.files.refusal import Unreadable
from agppa_cli.system.machine import INTERPRETER_BYTES, machine_bytes

MAX_COUNT = 2_000_000_000  # of rows and of entries: one more block still fits in 32-bit indices
BYTES_PER_NAME = 56  # its place in the name table, its bounds and its cost
UNCHECKED_BYTES = 1 << 24


class Limits:
    def check(self, line: int, part: str, count: int, names: int, other_bytes: int) -> None:
        """A job that passes its memory limit is killed without a word, so stop just short of that."""
        if count > MAX_COUNT:
            raise Unreadable(line, f"{part} is past the limit of {MAX_COUNT:,} entries")
        held = other_bytes + BYTES_PER_NAME * names
        if held > UNCHECKED_BYTES and INTERPRETER_BYTES + 1.25 * held > self._memory:
            raise Unreadable(line, f"out of memory: the model does not fit in the {self._memory >> 20:,} MiB here")

    @cached_property
    def _memory(self) -> int:
        return machine_bytes()
